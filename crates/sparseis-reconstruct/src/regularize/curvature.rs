//! The moveout that is left in a patch, as a parabola in offset.
//!
//! A curved event spreads over many wavenumbers, and the coarse offsets of a survey alias those. So
//! the patch is shifted by its mean curvature, and each window's phase by what remains in it.

use std::collections::BTreeMap;

use sparseis_core::simd::{Complexes, LANES, Reals};
use sparseis_operators::fft::phasor;

use super::cells::Cells;
use super::slices::Slices;

/// Curvatures are tried up to this slope at the far offset, in periods per cell.
const STEEPEST: f64 = 1.2;
/// From one to the next, the moveout across the patch grows by this many periods.
const STEP: f64 = 0.15;
const MOST_STEPS: usize = 64;

pub(super) struct Curvature {
    /// The squared distances of the traces and of the targets, less the mean of the traces'.
    pub(super) squares: [Vec<f64>; 2],
    /// The traces of each midpoint.
    gathers: Vec<Vec<usize>>,
    /// In samples for each unit of those squares, from zero outwards.
    candidates: Vec<f64>,
    period: f64,
}

impl Curvature {
    pub(super) fn new(cells: &Cells, [positions, targets]: [&[[f64; 4]]; 2], period: f64) -> Self {
        let square = |own: &[f64; 4]| own[2] * own[2] + own[3] * own[3];
        let of_traces = || positions.iter().map(square);
        let mean = of_traces().sum::<f64>() / positions.len() as f64;
        let (least, most) = (of_traces().fold(f64::MAX, f64::min), of_traces().fold(0.0, f64::max));
        let offsets = cells.axes.iter().filter(|&&axis| axis >= 2);
        let cell = offsets.map(|&axis| cells.spacing[axis]).fold(f64::INFINITY, f64::min);
        let step = STEP * period / (most - least);
        let steps =
            ((STEEPEST * period / (2.0 * most.sqrt() * cell) / step) as usize).min(MOST_STEPS);
        let sides =
            (1..=steps).flat_map(|index| [1.0, -1.0].map(|side| side * step * index as f64));

        // Along a line, one shot alone has no two traces in a cell.
        let width = if cells.counts()[0] == 1 { 2.0 } else { 1.0 };
        let mut gathers = BTreeMap::<_, Vec<usize>>::new();
        for (trace, own) in positions.iter().enumerate() {
            let bin = |axis: usize| {
                ((own[axis] - positions[0][axis]) / (width * cells.spacing[axis]) + 0.4).floor()
                    as i64
            };
            gathers.entry([bin(0), bin(1)]).or_default().push(trace);
        }
        Self {
            squares: [positions, targets]
                .map(|all| all.iter().map(|own| square(own) - mean).collect()),
            gathers: gathers.into_values().filter(|gather| gather.len() > 1).collect(),
            candidates: [0.0].into_iter().chain(sides).collect(),
            period,
        }
    }

    /// The curvature at which the midpoints stack best: in the whole patch, and in each window.
    pub(super) fn best(&self, slices: &Slices) -> (f64, Vec<f64>) {
        let powers: Vec<Vec<f32>> =
            self.candidates.iter().map(|&own| self.stacked(slices, own)).collect();
        let best = |power: &dyn Fn(&[f32]) -> f32| {
            let better = |best: usize, own: usize| {
                if power(&powers[own]) > power(&powers[best]) { own } else { best }
            };
            self.candidates[(0..powers.len()).fold(0, better)]
        };
        let windows = (0..slices.windows()).map(|window| best(&|powers| powers[window]));
        (best(&|powers| powers.iter().sum()), windows.collect())
    }

    /// The power of the stacks in each window, up to twice the dominant frequency.
    fn stacked(&self, slices: &Slices, curvature: f64) -> Vec<f32> {
        let mut powers = vec![Reals::default(); slices.windows()];
        let bins = ((2.0 * slices.len() as f64 / self.period) as usize).min(slices.bins());
        for slice in 0..bins.div_ceil(LANES) {
            let turn = |&square: &f64| {
                let cycles = |bin: usize| -slices.frequency(bin) * curvature * square;
                let (mut own, step) =
                    (phasor(cycles(slice * LANES)), phasor(cycles(1) - cycles(0)));
                Complexes::from_fn(|_| {
                    let next = own * step;
                    std::mem::replace(&mut own, next)
                })
            };
            let turns: Vec<Complexes> = self.squares[0].iter().map(turn).collect();
            for (window, power) in powers.iter_mut().enumerate() {
                let values = slices.slice(window, slice);
                for gather in &self.gathers {
                    let add = |sum: Complexes, &trace: &usize| sum + values[trace] * turns[trace];
                    *power += gather.iter().fold(Complexes::default(), add).power();
                }
            }
        }
        powers.into_iter().map(Reals::total).collect()
    }
}
