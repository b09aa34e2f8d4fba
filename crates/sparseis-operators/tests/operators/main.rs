//! Every operator against the conformance check and an independent formula.

mod convolution;
mod curvelet;
mod fourier;
mod mask;
mod radon;
mod sampling;
mod threads;
