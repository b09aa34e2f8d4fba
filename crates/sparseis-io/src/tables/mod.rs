//! Small files that people type or export: wavelets, well logs, checkshots, velocities and firing times.
//!
//! `text` decodes a file, `table` finds its rows of numbers, and `titles` what its columns are
//! called. `doubts` looks for signs of a misreading. Each public type gives the columns their
//! meaning.

mod doubts;
mod fields;
mod firing_times;
mod labels;
mod linear;
mod petrel;
mod picks;
mod sampling;
mod series;
mod table;
mod text;
mod titles;
mod velocities;
mod well;

pub use firing_times::FiringTimes;
pub use series::Series;
pub use velocities::Velocities;
pub use well::{LogOptions, WellLog};
