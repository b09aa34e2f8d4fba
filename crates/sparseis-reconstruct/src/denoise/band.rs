//! A band-pass filter of zero phase.

use std::f64::consts::FRAC_PI_2;

use sparseis_core::OperatorExt;
use sparseis_core::ndarray::{Array1, Array2};
use sparseis_operators::Fourier;

use crate::Error;
use crate::volume::input::at_unit_scale;
use crate::volume::{Volume, mutes};

/// The gain falls to zero at these multiples of the band's ends.
const STOPS: [f64; 2] = [0.6, 1.2];

/// What lies in the `band`, which is in cycles per sample. Unknown samples are taken for zeros, and
/// mutes stay.
pub(super) fn pass(volume: &Volume, band: [f64; 2]) -> Result<Volume, Error> {
    let (passed, ()) = at_unit_scale(volume, |scaled| {
        // Each trace goes on in its mirror image, so that its ends neither meet nor make a step.
        let (known, len) = (scaled.zero_filled(), 2 * scaled.samples);
        let mirrored = Array2::from_shape_fn((known.cells(), len), |(cell, t)| {
            known.trace(cell)[t.min(len - 1 - t)]
        });
        let fourier = Fourier::padded(mirrored.shape(), &[len])?;
        let gains = Array1::from_shape_fn(len / 2 + 1, |bin| gain(bin as f64 / len as f64, band));
        let passed = fourier.adjoint(&(fourier.forward(&mirrored)? * &gains))?;
        let halves = passed.as_slice().expect("row-major").chunks(len / 2).step_by(2);
        Ok((known.with_values(Vec::from_iter(halves).concat()), ()))
    })?;
    Ok(mutes::kept(volume, &passed))
}

fn gain(frequency: f64, [low, high]: [f64; 2]) -> f32 {
    let taper = |end: f64, stop: f64| {
        let way = (frequency / end - stop) / (1.0 - stop);
        (FRAC_PI_2 * way.clamp(0.0, 1.0)).sin().powi(2) as f32
    };
    match frequency {
        _ if frequency < low => taper(low, STOPS[0]),
        _ if frequency > high => taper(high, STOPS[1]),
        _ => 1.0,
    }
}
