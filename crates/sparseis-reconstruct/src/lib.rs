#![doc = include_str!("../README.md")]

mod adaptive;
mod bursts;
mod channels;
mod denoise;
mod difference;
mod error;
mod grid;
mod group_radon;
mod holdout;
mod input;
mod interpolate;
mod progress;
mod regrid;
mod robust;
mod sparse;
mod volume;

pub use denoise::{
    ChangeReason, DenoiseMethod, DenoiseOptions, DenoiseReport, Denoising, TraceChange, denoise,
    denoise_with_progress,
};
pub use difference::{residual, snr};
pub use error::Error;
pub use interpolate::{
    InterpolateMethod, InterpolateOptions, InterpolateReport, Interpolation, TraceConfidence,
    Transform, Validation, interpolate, interpolate_with_progress,
};
pub use sparseis_core::ndarray;
