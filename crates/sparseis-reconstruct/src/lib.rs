#![doc = include_str!("../README.md")]

mod adaptive;
mod balance;
mod bursts;
mod change;
mod channels;
mod choices;
mod deblend;
mod demultiple;
mod denoise;
mod difference;
mod embedding;
mod error;
mod fill;
mod first_breaks;
mod gaps;
mod grid;
mod ground_roll;
mod group_radon;
mod holdout;
mod input;
mod interpolate;
mod linear;
mod mirror;
mod mutes;
mod neighbours;
mod pattern;
mod period;
mod random;
mod regrid;
mod robust;
mod scattered;
mod short_time;
mod smoothing;
mod solving;
mod sparse;
mod stretches;
mod validation;
mod volume;

pub use change::{ChangeReason, TraceChange};
pub use deblend::{DeblendOptions, DeblendReport, Deblending, deblend, deblend_with_progress};
pub use demultiple::{
    DemultipleMethod, DemultipleOptions, DemultipleOutcome, DemultipleReport, Demultipled,
    RadonPanel, demultiple, demultiple_with_progress,
};
pub use denoise::{
    DenoiseMethod, DenoiseOptions, DenoiseReport, Denoising, Noise, denoise, denoise_with_progress,
};
pub use difference::{residual, snr};
pub use error::Error;
pub use ground_roll::GroundRoll;
pub use interpolate::{
    InterpolateMethod, InterpolateOptions, InterpolateReport, Interpolation, Transform,
    interpolate, interpolate_with_progress,
};
pub use random::RandomNoise;
pub use scattered::{Patch, Regularization, patches, regularize_patch};
pub use sparseis_core::ndarray;
pub use validation::{TraceConfidence, Validation};
