#![doc = include_str!("../README.md")]

mod aligned;
mod convolution;
mod curvelet;
pub mod fft;
mod fourier;
mod local_fourier;
mod mask;
mod radon;
mod restriction;
mod sampling;
mod windows;
mod workers;

pub use convolution::{Convolution, WaveletConvolution};
pub use curvelet::{Curvelet, CurveletOptions, Finest, Wedge};
pub use fourier::Fourier;
pub use local_fourier::LocalFourier;
pub use mask::TraceMask;
pub use radon::{FrequencyRadon, HyperbolicRadon, RadonTime, TauPRadon};
pub use restriction::Restriction;
pub use sampling::{Sampling, SamplingOptions, largest_gap, sampling_mask};
pub use sparseis_core::Error;
pub use windows::Windows;
pub use {ndarray, num_complex, sparseis_core};
