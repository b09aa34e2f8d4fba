//! The powers of a shot by trace, time window and frequency, and those that reflections alone would have.
//!
//! Ground roll lacks high frequencies, so they tell how loud the reflections are in each window, whatever
//! the gain and the coupling. The usual spectrum of the shot carries that level to the low ones.

use sparseis_core::ndarray::{Array, Array2, Array3, Axis, Dimension, Slice, s};

use super::arrivals::Arrivals;
use crate::volume::Volume;
use crate::volume::robust::{lower_median, quantile};
use crate::volume::short_time::{spectra, window_len};

/// The length of a window, in periods.
const PERIODS: f64 = 7.0;
/// A window with less than this share of its trace's peak power is a mute.
const MUTED: f32 = 1e-9;
/// The quantile of the windows that gives the usual spectrum.
const USUAL: f32 = 0.4;

pub(super) struct Powers {
    /// The samples of a window. The middle of window `w` is at sample `w·len/2`.
    pub(super) len: usize,
    /// By cell, window and frequency.
    pub(super) values: Array3<f32>,
    /// The cells and windows from the first arrivals on that are not muted.
    pub(super) arrived: Vec<(usize, usize)>,
}

/// The power of the reflections is the product of these.
pub(super) struct Usual {
    /// By cell and window.
    pub(super) levels: Array2<f32>,
    pub(super) spectrum: Vec<f32>,
}

impl Powers {
    pub(super) fn of(shot: &Volume, arrivals: &Arrivals) -> Self {
        let len = window_len(PERIODS * arrivals.period, shot.samples);
        let spectra = spectra(&shot.zero_filled(), len);
        let values = Vec::from_iter(spectra.iter().flatten().map(|value| value.norm_sqr()));
        let shape = (shot.cells(), spectra[0].len() / (len / 2), len / 2);
        let values = Array3::from_shape_vec(shape, values).expect("whole windows");
        let mut arrived = Vec::new();
        for (cell, totals) in values.sum_axis(Axis(2)).outer_iter().enumerate() {
            let Some(time) = arrivals.onsets[cell] else { continue };
            let least = MUTED * totals.fold(0.0, |peak, &own| own.max(peak));
            let windows = 2 * time / len..totals.len();
            arrived.extend(windows.filter(|&w| totals[w] > least).map(|w| (cell, w)));
        }
        Self { len, values, arrived }
    }

    /// The first bin above this share of the power of a typical window.
    pub(super) fn bin_above(&self, share: f32) -> usize {
        let totals = self.values.sum_axis(Axis(2));
        let mut sums = vec![0.0];
        for powers in self.values.axis_iter(Axis(2)) {
            let shares = self.arrived.iter().map(|&at| powers[at] / totals[at]);
            sums.push(sums[sums.len() - 1] + lower_median(shares).unwrap_or(0.0));
        }
        sums.partition_point(|&sum| sum < share * sums[sums.len() - 1]).clamp(1, self.len / 2 - 1)
    }

    /// What is usual, by the frequencies from bin `high` on.
    pub(super) fn usual(&self, high: usize) -> Usual {
        let levels = smoothed(self.values.slice(s![.., .., high..]).sum_axis(Axis(2))) + 1e-25;
        let spectrum = self.values.axis_iter(Axis(2)).map(|powers| {
            quantile(self.arrived.iter().map(|&at| powers[at] / levels[at]), USUAL).unwrap_or(0.0)
        });
        Usual { spectrum: spectrum.collect(), levels }
    }
}

/// Along the first axis, each value trades a quarter of itself with each neighbour.
pub(super) fn smoothed<D: Dimension>(mut values: Array<f32, D>) -> Array<f32, D> {
    let (axis, earlier, later) = (Axis(0), Slice::from(..-1), Slice::from(1..));
    let steps = &values.slice_axis(axis, later) - &values.slice_axis(axis, earlier);
    values.slice_axis_mut(axis, earlier).scaled_add(0.25, &steps);
    values.slice_axis_mut(axis, later).scaled_add(-0.25, &steps);
    values
}
