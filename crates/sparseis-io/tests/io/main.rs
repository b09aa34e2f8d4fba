//! Tests of files, geometry and streaming.

mod faults;
mod geometry;
mod kill;
mod neighbours;
mod series;
mod shared;
mod streaming;
mod support;
