#![doc = include_str!("../README.md")]

mod blending;
mod convolution;
mod curvelet;
mod difference;
pub mod fft;
mod fourier;
mod layout;
mod local_fourier;
mod mask;
mod non_uniform;
mod radon;
mod restriction;
mod sampling;
mod sinc;
mod slopes;
mod windows;
mod workers;

pub use blending::Blending;
pub use convolution::{
    Attenuation, ConstantQ, Convolution, VaryingConvolution, WaveletConvolution,
};
pub use curvelet::{Curvelet, CurveletOptions, Finest, Wedge};
pub use difference::{Difference, Gradient, Laplacian};
pub use fourier::Fourier;
pub use layout::{AlongAxis, Crop, Pad, Reshape, Transpose};
pub use local_fourier::{Filtered, LocalFourier};
pub use mask::TraceMask;
pub use non_uniform::NonUniformFourier;
pub use radon::{FrequencyRadon, HyperbolicRadon, PlaneWaves, RadonTime, TauPRadon};
pub use restriction::Restriction;
pub use sampling::{Sampling, SamplingOptions, largest_gap, sampling_mask};
pub use sinc::{MoveoutOptions, NormalMoveout, SincSampling, TimeShift};
pub use slopes::{Aperture, EventPath, Flattening, SlopeDifference, SlopeScan, Slopes};
pub use sparseis_core::Error;
pub use windows::Windows;
pub use {ndarray, num_complex, sparseis_core};
