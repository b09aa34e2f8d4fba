#![doc = include_str!("../README.md")]

mod blending;
mod error;
mod events;
mod folds;
mod ground_roll;
mod layers;
mod noise;
mod wavelet;

pub use blending::{blend, firing_times};
pub use error::Error;
pub use events::{Event, gather, regular_axis};
pub use folds::folded_reflectivity;
pub use ground_roll::ground_roll;
pub use layers::{Layer, layered_shot, six_layer_shot};
pub use ndarray;
pub use noise::{Erratic, erratic_noise, gaussian_noise};
pub use wavelet::Wavelet;
