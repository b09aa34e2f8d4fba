//! Jobs from file to file, on a small line of shots.

mod account;
mod cluster;
mod denoise;
mod interpolate;
mod memory;
mod noise_record;
mod prestack;
mod regularize;
mod support;
