#![doc = include_str!("../README.md")]

mod array;
mod changes;
mod deblend;
mod deconvolve;
mod demultiple;
mod denoise;
mod error;
mod impedance;
mod interpolate;
mod job;
mod known;
mod observer;
mod regularize;
mod report;
mod residual;
mod run;
mod well;
mod worker;

pub use array::{ArrayOptions, run_array};
pub use deblend::{Deblend, Times};
pub use deconvolve::Deconvolve;
pub use demultiple::Demultiple;
pub use denoise::Denoise;
pub use error::Error;
pub use impedance::{Background, Impedance};
pub use interpolate::Interpolate;
pub use job::{BlockNotes, BlockResult, Job};
pub use ndarray;
pub use observer::{Observer, Silent};
pub use regularize::{
    Binning, PatchPlan, Regularize, RegularizeRun, Regularized, Scattered, Views,
};
pub use report::{
    ChangedTrace, Fills, Fit, Inverted, Multiples, Part, Removal, Report, Scaling, Separation, Tie,
    TiePicture,
};
pub use residual::Residual;
pub use run::Run;
pub use sparseis_deconv as deconv;
pub use sparseis_io as io;
pub use sparseis_reconstruct as reconstruct;
pub use well::{Well, WellPlace};
pub use worker::Worker;
