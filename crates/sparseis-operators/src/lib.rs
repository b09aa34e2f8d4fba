#![doc = include_str!("../README.md")]

mod convolution;
mod mask;
#[allow(dead_code)]
mod plans;
mod radon;

pub use convolution::{Convolution, WaveletConvolution};
pub use mask::{Restriction, TraceMask};
pub use radon::{FrequencyRadon, HyperbolicRadon, RadonTime, TauPRadon};
pub use sparseis_core::Error;
pub use {ndarray, num_complex, sparseis_core};
