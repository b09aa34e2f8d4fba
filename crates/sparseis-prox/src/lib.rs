#![doc = include_str!("../README.md")]

mod ball;
mod bounds;
mod each_trace;
mod fan;
mod fused;
mod group;
mod isotropic;
mod keep;
pub mod magnitude;
mod parts;
mod pooled;
mod prox;
mod simd;
mod smooth;
mod threshold;
mod weighted;

pub use ball::L1Ball;
pub use bounds::Bounds;
pub use each_trace::EachTrace;
pub use fan::Fan;
pub use fused::FusedLasso;
pub use group::GroupLasso;
pub use isotropic::{IsotropicBall, IsotropicNorm};
pub use keep::{KSparse, Keep};
pub use pooled::{PooledGarrote, PooledWiener};
pub use prox::Prox;
pub use smooth::Smooth;
pub use sparseis_core::{self, Error, num_complex};
pub use threshold::Threshold;
pub use weighted::WeightedL1;
