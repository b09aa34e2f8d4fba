#![doc = include_str!("../README.md")]

mod basic;
mod combinators;
pub mod conformance;
mod error;
mod ext;
mod frame;
mod hints;
mod norm;
mod operator;
pub mod progress;
mod random;
pub mod require;
mod scalar;
pub mod scratch;
mod setters;
pub mod simd;
#[cfg(feature = "proptest")]
pub mod strategies;
pub mod vector;

pub use basic::{Diagonal, FnOperator, Identity, Matrix};
pub use combinators::{Adjoint, BlockDiagonal, Product, Scaled, Stack, Sum};
pub use error::Error;
pub use ext::OperatorExt;
pub use frame::{Cutoff, Frame, Shrinkage};
pub use hints::Hints;
pub use operator::{LinearOperator, RealOf};
#[cfg(feature = "proptest")]
pub use proptest;
pub use scalar::{Real, Scalar};
pub use {ndarray, num_complex};
