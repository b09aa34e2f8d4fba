//! Tests of the public API.

mod attenuation;
mod blind;
mod continuity;
mod contract;
mod fixtures;
mod impedance;
mod known;
mod phase;
mod wavelets;
mod window;
