//! Every operator against the conformance check and an independent formula.

mod convolution;
mod curvelet;
mod fft;
mod fourier;
mod local_fourier;
mod mask;
mod radon;
mod sampling;
mod threads;
mod vectors;
