//! Tests of the public API.

mod attenuation;
mod blind;
mod continuity;
mod contract;
mod fixtures;
mod known;
mod phase;
mod wavelets;
mod window;
