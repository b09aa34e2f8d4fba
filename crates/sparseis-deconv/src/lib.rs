#![doc = include_str!("../README.md")]

mod attenuation;
mod blind;
mod continuity;
mod error;
mod estimate;
mod impedance;
mod job;
mod options;
mod reflectivity;
mod signal;
mod statistics;
mod survey;
mod tie;
mod traces;
mod wavelet;
mod well;
mod window;

pub use attenuation::Absorption;
pub use blind::Phase;
pub use error::Error;
pub use estimate::{Estimate, Settings, estimate_wavelet, estimate_wavelet_with_progress};
pub use impedance::{Impedance, ImpedanceOptions, Inversion};
pub use job::{Deconvolution, DeconvolveReport, deconvolve, deconvolve_with_progress};
pub use ndarray;
pub use options::{DeconvolveMethod, DeconvolveOptions, Polarity, Quality, WaveletPhase};
pub use survey::Deconvolver;
pub use tie::{WellTie, well_tie};
pub use wavelet::Wavelet;
pub use well::{Sampled, well_correlation};
