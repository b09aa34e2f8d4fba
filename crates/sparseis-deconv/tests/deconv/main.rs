//! Tests of the public API.

mod blind;
mod contract;
mod fixtures;
mod known;
mod wavelets;
