//! The binary, run as users run it.

mod bad_input;
mod deconvolve;
mod demo;
mod field;
mod files;
mod help;
mod impedance;
mod jobs;
mod noise;
mod prestack;
mod regularize;
#[cfg(unix)]
mod signals;
mod support;
