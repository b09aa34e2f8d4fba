//! The entries of the kernels' tables.

use std::f64::consts::{PI, TAU};

use num_complex::Complex32;

/// `exp(−2πi·turns)`, computed in double precision.
pub fn phasor(turns: f64) -> Complex32 {
    let (sin, cos) = (-TAU * turns).sin_cos();
    Complex32::new(cos as f32, sin as f32)
}

/// `sin(π(index + ½)/len)`. Where such tapers overlap by half, their squares sum to one.
pub fn sine_taper(index: usize, len: usize) -> f32 {
    (PI * (index as f64 + 0.5) / len as f64).sin() as f32
}
