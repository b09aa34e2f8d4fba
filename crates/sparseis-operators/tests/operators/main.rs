//! Every operator against the conformance check and an independent formula.

mod convolution;
mod mask;
mod radon;
