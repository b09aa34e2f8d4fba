//! Synthetic data against closed formulas.

mod ground_roll;
mod models;
mod noise;
mod wavelets;
