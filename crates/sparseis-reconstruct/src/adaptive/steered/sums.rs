//! Adding up overlapping windows.

use sparseis_core::simd::{LANES, Reals};

/// Where only the tapered ends of windows reach, they are raised by no more than its inverse root.
const LEAST_COVER: f32 = 0.05;

/// Weighted sums of windows, for some traces.
pub(super) struct Sums {
    samples: usize,
    /// Per sample, of the windows' values, their squared tapers, and their weights alone.
    values: Vec<[f32; 3]>,
    /// Of all power, of that which is missed, and of the power times the size of its slope.
    powers: [f64; 3],
}

impl Sums {
    pub(super) fn new(traces: usize, samples: usize) -> Self {
        Self { samples, values: vec![[0.0; 3]; traces * samples], powers: [0.0; 3] }
    }

    #[inline(always)]
    pub(super) fn add_window(
        &mut self,
        trace: usize,
        start: isize,
        values: &[Reals],
        taper: &[f32],
        weight: f32,
    ) {
        let sums = self.values[trace * self.samples..][..self.samples].iter_mut();
        let window = values.iter().zip(taper).skip((-start).max(0) as usize);
        for (sum, (value, &taper)) in sums.skip(start.max(0) as usize).zip(window) {
            sum[0] += weight * taper * value.0[trace % LANES];
            sum[1] += weight * taper * taper;
            sum[2] += weight;
        }
    }

    /// Adds the traces of `other` to these `traces`.
    pub(super) fn add(&mut self, other: &Self, traces: impl Iterator<Item = usize>) {
        for (trace, values) in traces.zip(other.values.chunks_exact(self.samples)) {
            let sums = self.values[trace * self.samples..].as_flattened_mut();
            sums.iter_mut().zip(values.as_flattened()).for_each(|(sum, value)| *sum += value);
        }
        self.add_powers(other.powers);
    }

    pub(super) fn add_powers(&mut self, powers: [f64; 3]) {
        self.powers.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power);
    }

    pub(super) fn means(&self) -> Vec<f32> {
        let mean =
            |&[sum, cover, weight]: &[f32; 3]| sum / (cover.max(LEAST_COVER * weight) + 1e-20);
        self.values.iter().map(mean).collect()
    }

    /// The share of the power that is missed, and its mean slope.
    pub(super) fn misfit_and_slope(&self) -> [f32; 2] {
        [1, 2].map(|which| (self.powers[which] / (self.powers[0] + f64::MIN_POSITIVE)) as f32)
    }
}
