#![doc = include_str!("../README.md")]

mod attenuation;
mod blind;
mod continuity;
mod error;
mod estimate;
mod job;
mod options;
mod reflectivity;
mod signal;
mod statistics;
mod survey;
mod traces;
mod wavelet;
mod well;
mod window;

pub use attenuation::Absorption;
pub use blind::Phase;
pub use error::Error;
pub use estimate::{Estimate, Settings, estimate_wavelet, estimate_wavelet_with_progress};
pub use job::{Deconvolution, DeconvolveReport, deconvolve, deconvolve_with_progress};
pub use ndarray;
pub use options::{DeconvolveMethod, DeconvolveOptions, Polarity, Quality, WaveletPhase};
pub use survey::Deconvolver;
pub use wavelet::Wavelet;
pub use well::{Sampled, well_correlation};
