#![doc = include_str!("../README.md")]

mod convolution;
mod curvelet;
mod fourier;
mod lanes;
mod mask;
mod panel;
mod plans;
mod radon;
mod sampling;
mod windows;
mod workers;

pub use convolution::{Convolution, WaveletConvolution};
pub use curvelet::{Curvelet, CurveletOptions, Finest, Wedge};
pub use fourier::Fourier;
pub use mask::{Restriction, TraceMask};
pub use radon::{FrequencyRadon, HyperbolicRadon, RadonTime, TauPRadon};
pub use sampling::{Sampling, SamplingOptions, largest_gap, sampling_mask};
pub use sparseis_core::Error;
pub use windows::Windows;
pub use {ndarray, num_complex, sparseis_core};
