//! How much random noise there was, and how far to trust its removal.

use serde::Serialize;

use super::level::Level;
use crate::volume::Volume;

/// Correlations are taken over this many traces in a row, and this many periods.
const AROUND: (usize, f64) = (8, 4.0);
/// An estimate beyond these limits, in decibels, says only that one of the two is too weak to measure.
const SNR_LIMITS: [f64; 2] = [-20.0, 60.0];

/// What was found of random noise, in the recorded samples outside the mutes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RandomNoise {
    /// The estimated SNR of the input in decibels, from −20 to 60.
    pub input_snr_db: f64,
    /// The share of the energy that was removed.
    pub removed: f64,
    /// The mean local correlation of what was removed with what was kept, from −1 to 1. It grows as
    /// signal leaks into what was removed.
    pub leakage: f64,
    /// Where the noise was measured.
    pub source: NoiseSource,
    /// Whether neighbouring traces seem to share noise that was not measured, and so stays.
    pub looks_shared: bool,
}

/// Where random noise was measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NoiseSource {
    /// At the wavenumbers that the signal leaves free. That shows only what differs from trace to trace.
    Floors,
    /// In the given window or record of noise.
    Quiet,
    /// Before the first arrivals.
    BeforeArrivals,
}

impl RandomNoise {
    pub(super) fn of(
        recorded: &Volume,
        signal: &Volume,
        (level, source): (&Level, NoiseSource),
        strength: f32,
    ) -> Self {
        let len = (AROUND.1 * level.period).ceil() as usize;
        let blocks = recorded.samples.div_ceil(len);
        let mut sums = vec![[0.0; 3]; recorded.cells().div_ceil(AROUND.0) * blocks];
        let (mut energy, mut noise) = (f64::MIN_POSITIVE, f64::MIN_POSITIVE);
        for (cell, trace) in recorded.traces().enumerate() {
            let (mut expected, mut taken) = (0.0, 0.0);
            let own = trace.chunks(len).zip(signal.trace(cell).chunks(len));
            let parts = own.zip(level.amplitude.trace(cell).chunks(len));
            for (((input, kept), amplitudes), sums) in
                parts.zip(&mut sums[cell / AROUND.0 * blocks..])
            {
                for ((&input, &kept), &amplitude) in input.iter().zip(kept).zip(amplitudes) {
                    if !input.is_nan() {
                        let (removed, kept) = (f64::from(input - kept), f64::from(kept));
                        *sums = [
                            sums[0] + removed * kept,
                            sums[1] + removed * removed,
                            sums[2] + kept * kept,
                        ];
                        energy += f64::from(input).powi(2);
                        expected += f64::from(amplitude).powi(2);
                        taken += removed * removed;
                    }
                }
            }
            // The level is smooth, and misses a trace that is noisier than those around it.
            let expected = expected * f64::from(level.variance());
            noise += if strength <= 1.0 { expected.max(taken) } else { expected };
        }
        let total = |term: fn(&[f64; 3]) -> f64| sums.iter().map(term).sum::<f64>();
        let ratio = energy / noise - 1.0;
        Self {
            input_snr_db: (10.0 * ratio.max(0.0).log10()).clamp(SNR_LIMITS[0], SNR_LIMITS[1]),
            removed: total(|sums| sums[1]) / energy,
            leakage: total(|sums| sums[0])
                / (total(|sums| (sums[1] * sums[2]).sqrt()) + f64::MIN_POSITIVE),
            source,
            looks_shared: false,
        }
    }
}
