//! Adding up overlapping windows.

use sparseis_core::simd::{LANES, Reals};
use sparseis_core::vector;

/// Where only the tapered ends of windows reach, they are raised by no more than its inverse root.
const LEAST_COVER: f32 = 0.05;

/// Weighted sums of windows, for some traces.
pub(super) struct Sums {
    samples: usize,
    /// Per sample, of the windows' squared tapers, of their weights alone, and of the estimate.
    planes: [Vec<f32>; 3],
    /// Of all power, of that which is missed, and of the missed power that a guide explains.
    powers: [f64; 3],
}

impl Sums {
    pub(super) fn new(traces: usize, samples: usize) -> Self {
        Self { samples, planes: [(); 3].map(|()| vec![0.0; traces * samples]), powers: [0.0; 3] }
    }

    /// Adds a window of a trace, whose `values` lie in the lane `trace % LANES`.
    #[inline(always)]
    pub(super) fn add_window(
        &mut self,
        trace: usize,
        start: isize,
        values: &[Reals],
        taper: &[f32],
        weight: f32,
    ) {
        let skipped = (-start).clamp(0, taper.len() as isize) as usize;
        let (values, taper) = (&values[skipped..], &taper[skipped..]);
        let first = start.clamp(0, self.samples as isize) as usize;
        let place = trace * self.samples + first..(trace + 1) * self.samples;
        let [covers, weights, sums] = self.planes.each_mut().map(|plane| &mut plane[place.clone()]);
        for ((sum, value), taper) in sums.iter_mut().zip(values).zip(taper) {
            *sum += weight * taper * value.0[trace % LANES];
        }
        for ((cover, total), taper) in covers.iter_mut().zip(weights).zip(taper) {
            *cover += weight * taper * taper;
            *total += weight;
        }
    }

    /// Adds the traces of `other` to these `traces`.
    pub(super) fn add(&mut self, other: &Self, traces: impl Iterator<Item = usize>) {
        for (index, trace) in traces.enumerate() {
            for (sums, values) in self.planes.iter_mut().zip(&other.planes) {
                let [own, other] =
                    [trace, index].map(|at| at * self.samples..(at + 1) * self.samples);
                vector::add_scaled(&mut sums[own], 1.0, &values[other]);
            }
        }
        self.add_powers(other.powers);
    }

    pub(super) fn add_powers(&mut self, powers: [f64; 3]) {
        self.powers.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power);
    }

    /// Writes the estimate of one trace.
    pub(super) fn write_mean(&self, trace: usize, mean: &mut [f32]) {
        let [covers, weights, sums] =
            self.planes.each_ref().map(|plane| &plane[trace * self.samples..][..self.samples]);
        for (((mean, sum), cover), weight) in mean.iter_mut().zip(sums).zip(covers).zip(weights) {
            *mean = sum / (cover.max(LEAST_COVER * weight) + 1e-20);
        }
    }

    /// The share of the power that is missed, and the share of that which a guide explains.
    pub(super) fn shares(&self) -> [f32; 2] {
        [1, 2].map(|part| (self.powers[part] / (self.powers[part - 1] + f64::MIN_POSITIVE)) as f32)
    }
}
