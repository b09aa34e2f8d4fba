//! Jobs from file to file, on a small line of shots.

mod cluster;
mod denoise;
mod interpolate;
mod memory;
mod prestack;
mod regularize;
mod support;
