//! Tests of the public interface, on synthetics whose truth is known.

mod band;
mod common_mode;
mod contract;
mod deblending;
mod default_denoising;
mod default_interpolation;
mod fixtures;
mod ground_roll;
mod group_radon;
mod hum;
mod multiples;
mod neighbours;
mod plan;
mod random_noise;
mod raw_records;
mod safe_denoising;
mod shared_noise;
mod sparse_methods;
mod validation;
