//! Synthetic data against closed formulas.

mod models;
mod noise;
mod wavelets;
