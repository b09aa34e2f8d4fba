//! Plane waves fitted at the true positions, and summed at the targets.
//!
//! Each frequency is fitted twice. The first fit leaves out some traces, and what it misses of them
//! is the noise of the second. Both teach the [`Spectrum`].

use sparseis_core::ndarray::{Array, Array2, ArrayD, Dimension};
use sparseis_core::num_complex::Complex32;
use sparseis_core::progress::Progress;
use sparseis_core::simd::{Complexes, LANES, Reals};
use sparseis_core::{LinearOperator, OperatorExt};
use sparseis_operators::NonUniformFourier;
use sparseis_solvers::{Problem, WienerOptions, wiener};

use super::cells::{Cells, extent};
use super::spectrum::Spectrum;
use super::windows::Windows;
use crate::Error;

/// The waves repeat after this many times the patch, and a cell, so that its two ends do not meet.
const PADDING: f64 = 1.3;
/// With three or four axes, the error that is allowed on each, which gives a kernel of three cells and
/// halves the time. Only the highest wavenumbers reach it, and little power is there.
const ROUGH: f64 = 0.16;
const MOST_WAVES: usize = 1 << 20;
/// Frequencies under this share of their window's strongest are left out.
const FAINT: f32 = 1e-5;
/// The first fit leaves out one in so many traces: of a small patch, and of a large one.
const HIDDEN: [usize; 2] = [6, 12];
/// The iterations of the two fits, at a strong frequency that is free of noise.
const ITERATIONS: [f32; 2] = [6.0, 13.0];
/// The share of the power that is first taken to be unpredictable, and the least that ever is.
const NOISE: (f32, f32) = (0.3, 3e-4);

pub(super) struct Fit<'a> {
    /// At the traces and at the targets.
    synthesis: [NonUniformFourier<f32>; 2],
    axes: Vec<(usize, f64)>,
    cells: &'a Cells,
    period: f64,
}

impl<'a> Fit<'a> {
    pub(super) fn new(
        cells: &'a Cells,
        places: [&[[f64; 4]]; 2],
        period: f64,
    ) -> Result<Self, Error> {
        let along = if cells.axes.is_empty() { &[0] } else { &cells.axes[..] };
        let length = |&axis: &usize| {
            let [[a, b], [c, d]] = places.map(|all| extent(all, axis));
            PADDING * (b.max(d) - a.min(c)) / cells.spacing[axis] + 1.0
        };
        let waves = |axis: &usize| (cells.band(*axis) * length(axis)).round() as usize | 1;
        let axes: Vec<(usize, f64)> =
            along.iter().map(|axis| (waves(axis), length(axis))).collect();
        if axes.iter().map(|axis| axis.0 as f64).product::<f64>() > MOST_WAVES as f64 {
            return Err(Error::invalid("positions", "they span too many cells for one patch"));
        }
        let shape = Vec::from_iter(axes.iter().map(|axis| axis.0).chain([LANES]));
        let tolerance = if cells.is_small() { 0.03 } else { (ROUGH * along.len() as f64).exp_m1() };
        let [traces, targets] = places.map(|all| {
            let in_periods = |(row, column): (usize, usize)| {
                let axis = along[column];
                (all[row][axis] - places[0][0][axis]) / (cells.spacing[axis] * axes[column].1)
            };
            NonUniformFourier::new(
                &shape,
                &Array2::from_shape_fn((all.len(), along.len()), in_periods),
                tolerance,
            )
        });
        Ok(Self { synthesis: [traces?, targets?], axes, cells, period })
    }

    /// Writes the windows' part of the targets' spectra. It gives the energy that the first fits
    /// missed of a hidden trace, and that of a trace.
    pub(super) fn run(
        &self,
        windows: &Windows,
        made: &mut [Complexes],
        progress: Progress,
    ) -> Result<[f64; 2], Error> {
        let powers = windows.powers();
        let peaks = powers.iter().fold(Reals::default(), |peak, &power| peak.max(power));
        let peaks = peaks + Reals::splat(0.01 * peaks.largest() + 1e-20);
        let (traces, stride) = (windows.doubts.len(), HIDDEN[usize::from(!self.cells.is_small())]);
        let mut spectrum = Spectrum::new(&self.axes, self.cells.sharpness());
        let (mut missed, mut energies) = (Reals::splat(NOISE.0), [0.0; 2]);
        for (bin, &power) in powers.iter().enumerate() {
            progress.report(bin as f64 / powers.len() as f64)?;
            let strength = (power / peaks).largest();
            if strength < FAINT {
                continue;
            }
            spectrum.rise_to((windows.frequency(bin) * self.period) as f32);
            let data = windows.flattened(bin, power);
            let [first, second] = ITERATIONS.map(|count| count * (1.0 + 0.15 * strength.log10()));

            let is_hidden = |trace: usize| {
                ((trace.wrapping_mul(2_654_435_761) >> 7) + 5 * bin).is_multiple_of(stride)
            };
            let waves =
                self.solve(&data, &spectrum, (missed, &windows.doubts, &is_hidden), first)?;
            if (0..traces).any(is_hidden) {
                let errors = self.synthesis[0].forward(&waves)? - &data;
                let [error, all] = [by_row(&errors), by_row(&data)]
                    .map(|rows| windows.mean_power(rows, &is_hidden));
                // A few hidden traces tell little, so lower frequencies keep a say.
                let say = (0.4 + traces as f32 / (100 * stride) as f32).min(1.0);
                missed = (error / all).map(|share| share.min(1.0)) * say + missed * (1.0 - say);
            }
            energies[0] += f64::from((missed * power).total());
            energies[1] += f64::from(power.total());
            spectrum.learn(by_row(&waves), Reals::splat(1.0) - missed);

            let waves =
                self.solve(&data, &spectrum, (missed, &windows.doubts, &|_| false), second)?;
            spectrum.learn(by_row(&waves), Reals::splat(1.0) - missed);
            windows.restore(bin, power, by_row(&self.synthesis[1].forward(&waves)?), made);
        }
        Ok(energies)
    }

    /// The waves of data of unit power, of which the share `missed` could not be predicted.
    fn solve(
        &self,
        data: &Array2<Complex32>,
        spectrum: &Spectrum,
        (missed, doubts, is_hidden): (Reals, &[Reals], &dyn Fn(usize) -> bool),
        iterations: f32,
    ) -> Result<ArrayD<Complex32>, Error> {
        let (operator, signal) = (&self.synthesis[0], missed.map(|share| (1.0 - share).max(0.02)));
        let variances = ArrayD::from_shape_vec(operator.domain_shape(), spectrum.variances(signal));
        // Of a small error, most is that of interpolation, which the trace itself does not have.
        let noise = missed.map(|share| (share * (0.3 + 0.7 * share.sqrt())).max(NOISE.1));
        let precision = |(trace, lane): (usize, usize)| match is_hidden(trace) {
            true => 0.0,
            false => (noise.0[lane] + doubts[trace].0[lane]).recip(),
        };
        let precisions = Array2::from_shape_fn(data.dim(), precision);
        // Noise damps the problem, and then it needs fewer.
        let iterations = (iterations * signal.largest().sqrt()).ceil().max(2.0) as usize;
        let options =
            WienerOptions::default().with_iterations(iterations).with_separate_columns(true);
        let problem = Problem::new(operator, data)?;
        Ok(wiener(problem, &variances.expect("one for each wave"), &precisions, &options)?.x)
    }
}

fn by_row<D: Dimension>(values: &Array<Complex32, D>) -> &[[Complex32; LANES]] {
    values.as_slice().expect("it is new").as_chunks().0
}
