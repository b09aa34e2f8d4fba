//! Shots that are fired before the earlier ones have ended.

use std::f64::consts::TAU;

use ndarray::{Array, ArrayRef, Dimension};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rustfft::num_complex::Complex64;

use crate::error::{Error, is_positive, require, require_shape};
use crate::wavelet::{fft, inverse_fft};

/// The times of `count` shots, in seconds: one each `interval`, delayed by a random time from zero to
/// `dither`.
///
/// # Errors
/// If `interval` or `dither` is negative or not finite, or `count` is not from 1 to 2³².
pub fn firing_times(
    count: usize,
    interval: f64,
    dither: f64,
    seed: u64,
) -> Result<Vec<f64>, Error> {
    require_shape(&[count])?;
    for (name, value) in [("interval", interval), ("dither", dither)] {
        require(value == 0.0 || is_positive(value), name, "it must be finite and not negative")?;
    }
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    Ok((0..count).map(|shot| shot as f64 * interval + dither * random.random::<f64>()).collect())
}

/// One receiver's `shots` as they are combed from a continuous record: each trace also holds all
/// others that overlap it, `yᵢ(t) = Σⱼ xⱼ(t + tᵢ − tⱼ)`. There is a time in seconds for each trace in
/// row-major order, and it may fall between the samples, which are `dt` apart.
///
/// ```
/// use sparseis_synth::{blend, ndarray::array};
///
/// let combed = blend(&array![[1.0, 2.0, 3.0], [10.0, 20.0, 30.0]], &[0.0, 0.008], 0.004)?;
/// let error = combed - array![[1.0, 2.0, 13.0], [13.0, 20.0, 30.0]];
/// assert!(error.iter().all(|error| error.abs() < 1e-5));
/// # Ok::<(), sparseis_synth::Error>(())
/// ```
///
/// # Errors
/// If there is no sample, `dt` is not positive, or the times are not one finite number for each trace.
pub fn blend<D: Dimension>(
    shots: &ArrayRef<f32, D>,
    times: &[f64],
    dt: f64,
) -> Result<Array<f32, D>, Error> {
    require_shape(shots.shape())?;
    require(is_positive(dt), "dt", "it must be positive")?;
    let samples = shots.shape().last().copied().unwrap_or(1);
    let fits = times.len() == shots.len() / samples && times.iter().all(|time| time.is_finite());
    require(fits, "times", "each trace needs one that is finite")?;

    // A shot that starts up to a trace's length away must not wrap into the trace.
    let len = (2 * samples + 1).next_power_of_two();
    let mut spectra = vec![Complex64::ZERO; times.len() * len];
    for (spectrum, shot) in spectra.chunks_mut(len).zip(shots.rows()) {
        spectrum.iter_mut().zip(shot).for_each(|(bin, &sample)| bin.re = sample.into());
        fft(spectrum);
    }

    let mut combed = shots.to_owned();
    for (own, mut trace) in combed.rows_mut().into_iter().enumerate() {
        let mut others = vec![Complex64::ZERO; len];
        for (other, spectrum) in spectra.chunks(len).enumerate() {
            let delay = (times[other] - times[own]) / dt;
            if other == own || delay.abs() >= samples as f64 - 0.5 {
                continue;
            }
            let (mut phase, turn) = (Complex64::ONE, Complex64::cis(-TAU * delay / len as f64));
            for (bin, (sum, value)) in others.iter_mut().zip(&spectrum[..=len / 2]).enumerate() {
                // The real part of the result stands for the negative frequencies too.
                *sum += value * phase * if bin % (len / 2) == 0 { 1.0 } else { 2.0 };
                phase *= turn;
            }
        }
        inverse_fft(&mut others);
        trace.iter_mut().zip(others).for_each(|(sample, sum)| *sample += sum.re as f32);
    }
    Ok(combed)
}
