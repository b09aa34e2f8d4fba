//! Small files that people type or export: wavelets, logs, velocities and firing times.
//!
//! `text` decodes a file, `table` finds its rows of numbers, and `titles` what its columns are
//! called. Each public type gives the columns their meaning.

mod fields;
mod firing_times;
mod picks;
mod sampling;
mod series;
mod table;
mod text;
mod titles;
mod velocities;

pub use firing_times::FiringTimes;
pub use series::Series;
pub use velocities::Velocities;
