//! The signal and the noise of a window, by frequency.

use std::f32::consts::LN_2;

use sparseis_core::OperatorExt;
use sparseis_core::ndarray::Axis;
use sparseis_core::num_complex::Complex32;
use sparseis_operators::Fourier;
use sparseis_operators::fft::fast_len;

use crate::Error;
use crate::engines::shrinkage::tuning::LOUD;
use crate::volume::Volume;
use crate::volume::robust::lower_median;
use crate::volume::smoothing::{gaussian, smoothed};

/// What the wavenumbers of a window show, by frequency.
pub(super) struct Levels {
    /// The length to which the traces are padded.
    pub(super) padded: usize,
    /// The mean power of a cell's noise, and how far the signal stands out, in units of that.
    pub(super) noise: Vec<f32>,
    pub(super) signal: Vec<f32>,
}

impl Levels {
    pub(super) fn of(part: &Volume) -> Result<Self, Error> {
        let padded = 2 * fast_len(part.samples.max(16) * 3 / 4);
        let fourier = Fourier::padded(&part.shape(), &[&part.grid[..], &[padded]].concat())?;
        let (waves, time) = (fourier.forward(&part.zero_filled().view())?, Axis(part.grid.len()));
        let powers = Vec::from_iter(
            waves.axis_iter(time).map(|bin| Vec::from_iter(bin.iter().map(Complex32::norm_sqr))),
        );
        // Signal fills few wavenumbers, so their median is noise.
        let least = 1e-6 * powers.iter().flatten().sum::<f32>() / waves.len() as f32 + 1e-30;
        let median =
            |bin: &Vec<f32>| lower_median(bin.iter().copied()).unwrap_or(0.0) / LN_2 + least;
        let noise = smooth(&Vec::from_iter(powers.iter().map(median)));
        // Of noise, the mean excess over a multiple of its power is known.
        let excess = |(bin, noise): (&Vec<f32>, &f32)| {
            let sum: f32 = bin.iter().map(|power| (power / noise - LOUD).max(0.0)).sum();
            sum / bin.len() as f32 - (-LOUD).exp()
        };
        let signal = smooth(&Vec::from_iter(powers.iter().zip(&noise).map(excess)));
        Ok(Self { padded, noise, signal })
    }
}

/// The local mean of a spectrum.
fn smooth(values: &[f32]) -> Vec<f32> {
    let [sums, weights] =
        [values, &vec![1.0; values.len()]].map(|own| smoothed(own, &gaussian(2.0), 1));
    sums.iter().zip(weights).map(|(sum, weight)| sum / weight).collect()
}
