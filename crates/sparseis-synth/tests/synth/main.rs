//! Synthetic data against closed formulas.

mod blending;
mod ground_roll;
mod models;
mod noise;
mod wavelets;
