//! Wells, for the jobs that work on stacks.

mod check;
mod place;

pub(crate) use check::{Site, WellCheck, sampled};
pub use place::{Well, WellPlace};
