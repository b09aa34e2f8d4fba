//! The job of making traces on a grid, or at given places, from traces at their true positions.
//!
//! Its blocks are patches of scattered traces and its output has other traces than its input, so it
//! has a run of its own beside [`Run`](crate::Run).

mod curved;
mod findings;
mod grid;
mod headers;
mod layout;
mod lines;
mod moveout;
mod options;
mod patch;
mod plan;
mod position;
mod run;
mod shared;
mod sums;
mod support;
mod views;
mod writing;

pub use self::findings::Regularized;
pub use self::grid::Binning;
pub use self::options::Regularize;
pub use self::run::{RegularizeRun, Scattered};
pub use self::views::Views;
