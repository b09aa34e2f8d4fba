//! Tests of files, geometry and streaming.

mod faults;
mod geometry;
mod series;
mod shared;
mod streaming;
mod support;
