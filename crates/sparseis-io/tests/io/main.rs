//! Tests of files, geometry and streaming.

mod shared;
