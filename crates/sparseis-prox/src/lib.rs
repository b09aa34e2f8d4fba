#![doc = include_str!("../README.md")]

mod ball;
mod fused;
mod group;
mod keep;
pub mod magnitude;
mod prox;
mod simd;
mod smooth;
mod threshold;
mod wiener;

pub use ball::L1Ball;
pub use fused::FusedLasso;
pub use group::GroupLasso;
pub use keep::{KSparse, Keep};
pub use prox::Prox;
pub use smooth::Smooth;
pub use sparseis_core::{self, Error, num_complex};
pub use threshold::Threshold;
pub use wiener::PooledWiener;
