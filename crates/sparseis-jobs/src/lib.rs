#![doc = include_str!("../README.md")]

mod account;
mod array;
mod basis;
mod changes;
#[doc(hidden)]
pub mod cluster;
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
mod velocities;
mod well;

pub use array::{ArrayOptions, run_array};
pub use deblend::{Deblend, Times};
pub use deconvolve::Deconvolve;
pub use demultiple::Demultiple;
pub use denoise::{Denoise, NoiseRecord};
pub use error::Error;
pub use impedance::{Background, Impedance};
pub use interpolate::Interpolate;
pub use job::Job;
pub use ndarray;
pub use observer::{Observer, Silent};
pub use regularize::{Binning, Regularize, RegularizeRun, Regularized, Scattered};
pub use report::{
    Account, ChangedTrace, Fills, Fit, Inverted, Multiples, Part, Removal, Report, Scaling,
    Separation, Tie, TimeWindow,
};
pub use residual::Residual;
pub use run::Run;
pub use sparseis_deconv as deconv;
pub use sparseis_io as io;
pub use sparseis_reconstruct as reconstruct;
pub use well::{Well, WellPlace};
// Internal: only the command uses these, for its pictures, and they may change in any release.
#[doc(hidden)]
pub use {regularize::Views, report::TiePicture};
