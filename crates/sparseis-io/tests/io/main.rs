//! Tests of files, geometry and streaming.

mod series;
mod shared;
