//! Operators that read between samples, all through one tapered sinc.

mod kernel;
mod moveout;
mod sampling;
mod shift;
mod warp;

pub use moveout::{MoveoutOptions, NormalMoveout};
pub use sampling::SincSampling;
pub use shift::TimeShift;
pub(crate) use warp::{Ends, MUTED, Warp};
