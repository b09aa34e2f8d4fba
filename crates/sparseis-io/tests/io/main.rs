//! Tests of files, geometry and streaming.

mod faults;
mod geometry;
mod series;
mod shared;
mod signal;
mod streaming;
mod support;
