//! Overlapping windows in which events are nearly planar, and the blend of their fits.

use std::f32::consts::PI;

use sparseis_core::ndarray::ArrayD;

use crate::volume::{Volume, grid};

/// The live traces in a window of a line and of a cube.
const LIVE_TRACES: [f64; 2] = [10.0, 36.0];
/// Missing traces widen a window by at most this factor.
const MOST_WIDENING: f64 = 10.0;
/// A window's length in time, in dominant periods.
const PERIODS: f64 = 6.0;

/// Where a window starts, along each spatial axis and along time.
pub(super) type Window = Vec<usize>;

pub(super) struct Windows {
    pub(super) all: Vec<Window>,
    /// The size of every window, along each spatial axis and along time.
    pub(super) sides: Vec<usize>,
    shape: Vec<usize>,
    /// Per spatial axis, in mean trace spacings.
    positions: Vec<Vec<f64>>,
}

impl Windows {
    /// Half-overlapping windows that hold enough live traces for a majority to outvote the noise.
    pub(super) fn new(volume: &Volume, positions: &[Vec<f64>], period: f64) -> Self {
        let shape = [&volume.grid[..], &[volume.samples]].concat();
        let live = volume.live().iter().filter(|&&live| live).count().max(1);
        let widening = (volume.cells() as f64 / live as f64).min(MOST_WIDENING);
        let mut cells = LIVE_TRACES[volume.grid.len() - 1] * widening;
        // A short axis leaves the rest of its share to the other.
        let mut axes: Vec<usize> = (0..volume.grid.len()).collect();
        axes.sort_by_key(|&axis| shape[axis]);
        let mut sides = shape.clone();
        for (done, &axis) in axes.iter().enumerate() {
            let side = cells.powf(((axes.len() - done) as f64).recip()).round() as usize;
            sides[axis] = side.clamp(1, shape[axis]);
            cells /= sides[axis] as f64;
        }
        sides[axes.len()] = ((PERIODS * period) as usize).min(volume.samples);

        let slack = |axis: usize| shape[axis] - sides[axis];
        let hops: Vec<usize> =
            (0..shape.len()).map(|a| slack(a).div_ceil(sides[a].div_ceil(2))).collect();
        let counts: Vec<usize> = hops.iter().map(|hops| hops + 1).collect();
        let start = |index, a| grid::coordinate(&counts, a, index) * slack(a) / hops[a].max(1);
        let all =
            (0..counts.iter().product()).map(|i| (0..shape.len()).map(|a| start(i, a)).collect());
        let in_spacings =
            |(axis, &len): (usize, &usize)| match positions.get(axis).map(Vec::as_slice) {
                Some(list @ [first, .., last]) => {
                    list.iter().map(|x| (x - first) / (last - first) * (len - 1) as f64).collect()
                }
                _ => (0..len).map(|i| i as f64).collect(),
            };
        let positions = volume.grid.iter().enumerate().map(in_spacings).collect();
        Self { all: all.collect(), sides, shape, positions }
    }

    pub(super) fn cut(&self, volume: &Volume, window: &Window) -> Volume {
        let time = volume.grid.len();
        let times = window[time]..window[time] + self.sides[time];
        volume.select(&self.sides[..time], |axis, i| window[axis] + i, times)
    }

    /// Per spatial axis, the positions of a window's cells from its middle.
    pub(super) fn offsets(&self, window: &Window) -> Vec<Vec<f64>> {
        let along = |(axis, positions): (usize, &Vec<f64>)| {
            let positions = &positions[window[axis]..][..self.sides[axis]];
            let middle = positions[0].midpoint(positions[positions.len() - 1]);
            positions.iter().map(|x| x - middle).collect()
        };
        self.positions.iter().enumerate().map(along).collect()
    }

    pub(super) fn blend(&self) -> Blend {
        let taper = |i: usize, side: usize| (PI * (i as f32 + 0.5) / side as f32).sin().powi(2);
        Blend {
            places: grid::places(&self.sides, &self.shape, |_, i| i),
            tapers: grid::table(&self.sides, 1.0, |weight, a, i| weight * taper(i, self.sides[a])),
            totals: vec![(0.0, 0.0); self.shape.iter().product()],
            shape: self.shape.clone(),
        }
    }
}

/// A tapered mean over the windows.
pub(super) struct Blend {
    places: Vec<usize>,
    tapers: Vec<f32>,
    /// Per sample, the sums of weighted values and of weights.
    totals: Vec<(f32, f32)>,
    shape: Vec<usize>,
}

impl Blend {
    pub(super) fn add(&mut self, window: &Window, fit: &ArrayD<f32>) {
        let origin = window.iter().zip(&self.shape).fold(0, |row, (start, len)| row * len + start);
        for ((place, taper), value) in self.places.iter().zip(&self.tapers).zip(fit) {
            let (sum, weight) = &mut self.totals[origin + place];
            *sum += taper * value;
            *weight += taper;
        }
    }

    /// Samples that no window reached are zero.
    pub(super) fn finish(self) -> Vec<f32> {
        self.totals.iter().map(|(sum, weight)| sum / weight.max(f32::MIN_POSITIVE)).collect()
    }
}
