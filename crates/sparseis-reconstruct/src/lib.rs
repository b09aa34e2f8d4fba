#![doc = include_str!("../README.md")]

mod account;
mod deblend;
mod demultiple;
mod denoise;
mod difference;
mod engines;
mod error;
mod filling;
mod interpolate;
mod regularize;
mod volume;

#[doc(hidden)]
pub use account::{TIME_WINDOWS, gained_energies, time_windows};
pub use deblend::{DeblendOptions, DeblendReport, Deblending, deblend, deblend_with_progress};
pub use demultiple::{
    DemultipleMethod, DemultipleOptions, DemultipleOutcome, DemultipleReport, Demultipled,
    RadonPanel, demultiple, demultiple_with_progress,
};
pub use denoise::change::{ChangeReason, TraceChange};
pub use denoise::ground_roll::GroundRoll;
pub use denoise::hum::Hum;
pub use denoise::random::{NoiseSource, RandomNoise};
pub use denoise::{
    DenoiseMethod, DenoiseOptions, DenoiseReport, Denoising, Noise, denoise, denoise_with_progress,
};
pub use difference::{residual, snr};
pub use engines::plan::Engine;
pub use error::Error;
pub use interpolate::validation::{TraceConfidence, Validation};
pub use interpolate::{
    InterpolateMethod, InterpolateOptions, InterpolateReport, Interpolation, Transform,
    interpolate, interpolate_with_progress,
};
pub use regularize::{Patch, Regularization, patches, regularize_patch};
pub use sparseis_core::ndarray;
