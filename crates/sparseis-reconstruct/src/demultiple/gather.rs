//! A corrected gather as it is fitted: gained, with its band and its aperture.

use sparseis_core::OperatorExt;
use sparseis_core::ndarray::{Array2, Axis, Ix2};
use sparseis_operators::Fourier;
use sparseis_operators::fft::fast_len;

use crate::Error;
use crate::difference::decibels;
use crate::volume::Volume;
use crate::volume::period::dominant_period;
use crate::volume::smoothing::{gaussian, smoothed};

/// The gain is smoothed over this many periods, so that it changes little along a multiple.
const GAIN_PERIODS: f32 = 12.0;
/// No time is raised above this share of the greatest power.
const QUIETEST: f32 = 1e-5;
/// The frequency that has this share of the energy below it, times that factor, is the top of the band.
const BAND: (f64, f64) = (0.999, 1.3);
/// The least and the most that the top is, over the median frequency.
const WIDTHS: [f64; 2] = [1.5, 4.0];
/// The longest dominant period, in samples.
const LONGEST_PERIOD: f64 = 200.0;
/// A smaller share of the far offset's square tells nothing about curvature.
const LEAST_APERTURE: f64 = 0.02;

/// Time counts in samples.
pub(super) struct Gather {
    /// Times the gain, and zero where they are not known.
    pub(super) traces: Array2<f32>,
    pub(super) known: Array2<bool>,
    pub(super) gain: Vec<f32>,
    /// The squared offsets in units of the largest, less the smallest. They rise.
    pub(super) squares: Vec<f64>,
    /// That of the median frequency.
    pub(super) period: f64,
    /// The top of the band, in cycles per sample.
    pub(super) top: f64,
}

impl Gather {
    /// `distances` rise, and are those of the traces.
    pub(super) fn new(observed: &Volume, distances: &[f64]) -> Result<Self, Error> {
        let (shape, gain) = ((observed.cells(), observed.samples), gain(observed));
        let sample = |(cell, t): (usize, usize)| observed.values[cell * shape.1 + t] * gain[t];
        let mut traces = Array2::from_shape_fn(shape, sample);
        let known = traces.mapv(|sample| !sample.is_nan());
        traces.mapv_inplace(|sample| if sample.is_nan() { 0.0 } else { sample });

        let len = 16 * fast_len(shape.1.div_ceil(16));
        let spectra = Fourier::<f32>::padded(traces.shape(), &[len])?.forward(&traces)?;
        let spectra = spectra.into_dimensionality::<Ix2>().expect("traces by frequencies");
        let mut below = spectra.mapv(|bin| f64::from(bin.norm_sqr())).sum_axis(Axis(0)).to_vec();
        (1..below.len()).for_each(|bin| below[bin] += below[bin - 1]);
        let frequency = |share: f64| {
            below.partition_point(|&energy| energy < share * below[len / 2]) as f64 / len as f64
        };
        let median = frequency(0.5).max(LONGEST_PERIOD.recip());
        let top =
            (BAND.1 * frequency(BAND.0)).clamp(WIDTHS[0] * median, WIDTHS[1] * median).min(0.5);

        let square = |distance: &f64| (distance / distances[shape.0 - 1]).powi(2);
        let squares = distances.iter().map(|x| square(x) - square(&distances[0])).collect();
        Ok(Self { traces, known, gain, squares, period: median.recip(), top })
    }

    /// The range of the squares of the traces that are known at this time. An event's moveout over the
    /// live traces is this share of that at the far offset.
    pub(super) fn aperture(&self, time: f64) -> f64 {
        let known = self.known.column((time as usize).min(self.known.ncols() - 1));
        let ends = known.iter().position(|&k| k).zip(known.iter().rposition(|&k| k));
        ends.map_or(0.0, |(near, far)| self.squares[far] - self.squares[near]).max(LEAST_APERTURE)
    }

    /// The share of the energy that a `model` of the traces explains.
    pub(super) fn explained_by(&self, model: &Array2<f32>) -> f64 {
        let samples = self.traces.iter().zip(model).zip(&self.known).filter(|(_, known)| **known);
        let decibels = decibels(samples.map(|((&own, &model), _)| (own, model)));
        1.0 - 10f64.powf(-0.1 * decibels)
    }
}

/// One gain for all traces, so that flat events keep their amplitudes along the offset.
fn gain(observed: &Volume) -> Vec<f32> {
    let block = dominant_period(observed) as usize;
    let mut sums = vec![[0.0; 2]; observed.samples.div_ceil(block)];
    for trace in observed.traces() {
        for ([energy, count], piece) in sums.iter_mut().zip(trace.chunks(block)) {
            for sample in piece.iter().filter(|sample| !sample.is_nan()) {
                (*energy, *count) = (*energy + sample * sample, *count + 1.0);
            }
        }
    }
    let sums = smoothed(sums.as_flattened(), &gaussian(GAIN_PERIODS), 2);
    let power = |&[energy, count]: &[f32; 2]| energy / count.max(f32::MIN_POSITIVE);
    let powers: Vec<f32> = sums.as_chunks().0.iter().map(power).collect();
    let loudest = powers.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let gains: Vec<f64> =
        powers.iter().map(|power| f64::from(power / loudest + QUIETEST).sqrt().recip()).collect();
    (0..observed.samples).map(|t| between(&gains, t as f64 / block as f64) as f32).collect()
}

/// The values at the middles of cells of length one, linearly interpolated.
pub(super) fn between(values: &[f64], position: f64) -> f64 {
    let at = (position - 0.5).clamp(0.0, (values.len() - 1) as f64);
    let (before, after) = (values[at as usize], values[at.ceil() as usize]);
    before + at.fract() * (after - before)
}
