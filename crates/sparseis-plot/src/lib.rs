#![doc = include_str!("../README.md")]

mod axes;
mod canvas;
mod colour;
mod curves;
mod error;
mod figure;
mod fk;
mod gain;
mod glyphs;
mod image;
mod percentile;
mod resample;
mod spectra;
mod text;

pub use curves::Curves;
pub use error::Error;
pub use figure::Figure;
pub use gain::{Gain, GainMethod};
pub use image::Image;
pub use ndarray;
pub use percentile::USUAL_CLIP;
