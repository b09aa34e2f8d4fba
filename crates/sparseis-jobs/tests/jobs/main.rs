//! Jobs from file to file, on a small line of shots.

mod denoise;
mod interpolate;
mod prestack;
mod regularize;
mod support;
