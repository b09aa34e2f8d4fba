//! The shrinkage of a τ-q panel, which stops at its noise.

use sparseis_core::Shrinkage;
use sparseis_solvers::sparseis_prox::{PooledWiener, Prox};

/// Power is pooled over this many periods to each side.
const POOLED_PERIODS: f64 = 0.4;
/// The noise is measured in stretches of this many periods.
const STRETCH_PERIODS: f64 = 8.0;

/// [`PooledWiener`] along the time of each curve. Few curves have an event at any time, so the median
/// magnitude there is that of what the model has not explained. The cut-off stays a multiple of it,
/// and so noise stays out of the model.
pub(super) struct AboveNoise {
    samples: usize,
    stretch: usize,
    wiener: PooledWiener,
    above_median: f32,
}

impl AboveNoise {
    /// For curves of so many `samples`, of which a `period` has so many.
    pub(super) fn new(samples: usize, period: f64, above_median: f32) -> Self {
        let stretches = (samples as f64 / (STRETCH_PERIODS * period)).ceil() as usize;
        let wiener = PooledWiener::new((POOLED_PERIODS * period).round() as usize);
        Self { samples, stretch: samples.div_ceil(stretches), wiener, above_median }
    }

    /// The median magnitude of the stretch from `start`, from one sample in five.
    fn noise(&self, panel: &[f32], start: usize, room: &mut [f32]) -> f32 {
        let mut count = 0;
        for curve in panel.chunks_exact(self.samples) {
            for value in curve[start..].iter().take(self.stretch).step_by(5) {
                (room[count], count) = (value.abs(), count + 1);
            }
        }
        *room[..count].select_nth_unstable_by_key(count / 2, |value| value.to_bits()).1
    }
}

impl Prox<f32> for AboveNoise {
    fn apply_with(&self, panel: &mut [f32], weight: f64, scratch: &mut [f32]) {
        let (scales, scratch) = scratch.split_at_mut(self.samples);
        for (index, scales) in scales.chunks_mut(self.stretch).enumerate() {
            let floor = self.above_median * self.noise(panel, index * self.stretch, scratch);
            scales.fill(floor.max(weight as f32).max(f32::MIN_POSITIVE).recip());
        }
        let (powers, gains) = scratch[..2 * self.samples].split_at_mut(self.samples);
        for curve in panel.chunks_exact_mut(self.samples) {
            for ((power, value), scale) in powers.iter_mut().zip(&*curve).zip(&*scales) {
                *power = (value * scale).powi(2);
            }
            self.wiener.gains(powers, &[self.samples], gains);
            curve.iter_mut().zip(&*gains).for_each(|(value, gain)| *value *= gain);
        }
    }

    fn scratch_len(&self, len: usize) -> usize {
        3 * self.samples + len
    }
}
