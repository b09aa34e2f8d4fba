//! Every operator against the conformance check and an independent formula.

mod blending;
mod convolution;
mod curvelet;
mod difference;
mod fft;
mod fourier;
mod layout;
mod local_fourier;
mod mask;
mod non_uniform;
mod plane_waves;
mod radon;
mod sampling;
mod sinc;
mod slope_scan;
mod slopes;
mod threads;
mod twin;
mod vectors;
