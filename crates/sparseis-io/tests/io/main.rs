//! Tests of files, geometry and streaming.

mod conditioning;
mod faults;
mod formats;
mod geometry;
mod kill;
mod neighbours;
mod raw;
mod roles;
mod series;
mod shared;
mod standard;
mod streaming;
mod stretches;
mod support;
mod tables;
mod wells;
