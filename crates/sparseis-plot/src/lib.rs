#![doc = include_str!("../README.md")]

mod axes;
mod canvas;
mod colour;
mod curves;
mod error;
mod figure;
mod fk;
mod image;
mod resample;
mod spectra;
mod text;

pub use curves::Curves;
pub use error::Error;
pub use figure::Figure;
pub use image::Image;
pub use ndarray;
