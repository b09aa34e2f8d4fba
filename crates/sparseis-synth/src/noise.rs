//! Seeded noise, returned apart from the data so that a test knows both.

use ndarray::{Array, Array2, ArrayRef, Dimension, s};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng, seq::index};
use rand_distr::StandardNormal;

use crate::error::{Error, require, require_shape};

/// Where erratic noise strikes. Each `share` lies between 0 and 1, and is rounded up to a count.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Erratic {
    /// Single samples.
    Spikes {
        /// The share of all samples.
        share: f64,
    },
    /// One stretch of each of some traces.
    Bursts {
        /// The share of the traces.
        share: f64,
        /// The length of a burst.
        samples: usize,
    },
    /// Whole traces.
    Traces {
        /// The share of the traces.
        share: f64,
    },
}

/// White Gaussian noise of the shape of `signal`, exactly `snr_db` below it in energy.
///
/// # Errors
/// If the signal is empty, or it or the ratio is not finite.
pub fn gaussian_noise<D: Dimension>(
    signal: &ArrayRef<f32, D>,
    snr_db: f64,
    seed: u64,
) -> Result<Array<f32, D>, Error> {
    erratic_noise(signal, Erratic::Traces { share: 1.0 }, snr_db, seed)
}

/// Noise of the shape of `signal` that is Gaussian where it strikes and zero elsewhere, exactly
/// `snr_db` below the signal in energy (a negative ratio makes it the stronger).
///
/// # Errors
/// If the signal is empty, it or the ratio is not finite, or the noise would strike nowhere.
pub fn erratic_noise<D: Dimension>(
    signal: &ArrayRef<f32, D>,
    kind: Erratic,
    snr_db: f64,
    seed: u64,
) -> Result<Array<f32, D>, Error> {
    require_shape(signal.shape())?;
    let samples = signal.shape().last().copied().unwrap_or(1);
    let noise = strike(signal.len() / samples, samples, kind, seed)?;
    let gain = (energy(signal.iter()) / energy(noise.iter())).sqrt() * 10f64.powf(-snr_db / 20.0);
    require(gain.is_finite(), "signal or SNR", "both must be finite")?;
    let scaled = noise.iter().map(|&value| (f64::from(value) * gain) as f32).collect();
    Ok(Array::from_shape_vec(signal.raw_dim(), scaled).expect("the noise has the signal's length"))
}

fn strike(traces: usize, samples: usize, kind: Erratic, seed: u64) -> Result<Array2<f32>, Error> {
    let (share, rows, row_len, stretch) = match kind {
        Erratic::Spikes { share } => (share, traces * samples, 1, 1),
        Erratic::Bursts { share, samples: burst } => (share, traces, samples, burst.min(samples)),
        Erratic::Traces { share } => (share, traces, samples, samples),
    };
    require(share > 0.0 && share <= 1.0, "share", "it must be above 0 and at most 1")?;
    require(stretch > 0, "burst", "it must be at least one sample long")?;

    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut noise = Array2::zeros((rows, row_len));
    for row in index::sample(&mut random, rows, (share * rows as f64).ceil() as usize) {
        let start = random.random_range(0..=row_len - stretch);
        let mut struck = noise.slice_mut(s![row, start..start + stretch]);
        struck.map_inplace(|sample| *sample = random.sample(StandardNormal));
    }
    Ok(noise)
}

fn energy<'a>(values: impl Iterator<Item = &'a f32>) -> f64 {
    values.map(|&value| f64::from(value).powi(2)).sum()
}
