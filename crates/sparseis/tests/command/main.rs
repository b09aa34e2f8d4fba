//! The binary, run as users run it.

mod bad_input;
mod deconvolve;
mod demo;
mod field;
mod files;
mod impedance;
mod jobs;
mod noise;
#[cfg(unix)]
mod prestack;
mod regularize;
mod signals;
mod support;
