//! Local Fourier with one cut-off for all times.

use sparseis_core::num_complex::Complex32;
use sparseis_core::{Cutoff, Frame, Hints, LinearOperator, Shrinkage};
use sparseis_operators::LocalFourier;

/// Takes a relative cut-off as a share of `level`. By itself the frame refers it to each time window's
/// own level, and would keep the other shots where they are all there is, as before the first arrival.
pub(super) struct OneLevel {
    pub(super) frame: LocalFourier,
    pub(super) level: f64,
}

impl LinearOperator for OneLevel {
    type Domain = f32;
    type Range = Complex32;

    fn domain_shape(&self) -> &[usize] {
        self.frame.domain_shape()
    }
    fn range_shape(&self) -> &[usize] {
        self.frame.range_shape()
    }
    fn forward_into(&self, x: &[f32], y: &mut [Complex32], scratch: &mut [f32]) {
        self.frame.forward_into(x, y, scratch);
    }
    fn adjoint_into(&self, y: &[Complex32], x: &mut [f32], scratch: &mut [f32]) {
        self.frame.adjoint_into(y, x, scratch);
    }
    fn scratch_len(&self) -> usize {
        self.frame.scratch_len()
    }
    fn hints(&self) -> Hints {
        self.frame.hints()
    }
}

impl Frame for OneLevel {
    fn work_len(&self) -> usize {
        self.frame.work_len()
    }
    fn shrink(&self, x: &mut [f32], rule: &dyn Shrinkage<f32>, cutoff: Cutoff, work: &mut [f32]) {
        let cutoff = match cutoff {
            Cutoff::Relative(share) => Cutoff::Absolute(share * self.level),
            absolute => absolute,
        };
        self.frame.shrink(x, rule, cutoff, work);
    }
    fn crest(&self, x: &[f32], work: &mut [f32]) -> f64 {
        self.frame.crest(x, work)
    }
    fn advance(&mut self, step: usize, x: &[f32], work: &mut [f32]) {
        self.frame.advance(step, x, work);
    }
}
