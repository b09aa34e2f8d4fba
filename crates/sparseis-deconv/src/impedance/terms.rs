//! The parts of the objective that no public map or operator is.

use num_complex::Complex32;
use sparseis_core::{Hints, LinearOperator, RealOf};
use sparseis_prox::Prox;

/// The map of `‖z + s‖₁`, where `s` holds the background's own steps, or nothing.
pub(super) struct ShiftedNorm(pub(super) Vec<f32>);

impl Prox<f32> for ShiftedNorm {
    fn apply_with(&self, z: &mut [f32], weight: f64, _: &mut [f32]) {
        let weight = weight as f32;
        let shrink = |z: &mut f32, step: f32| *z -= (*z + step).max(-weight).min(weight);
        if self.0.is_empty() {
            z.iter_mut().for_each(|z| shrink(z, 0.0));
        } else {
            z.iter_mut().zip(&self.0).for_each(|(z, &step)| shrink(z, step));
        }
    }
}

/// The map of `½Σ cₖ|uₖ|²`.
pub(super) struct Damping(pub(super) Vec<f32>);

impl Prox<Complex32> for Damping {
    fn apply_with(&self, u: &mut [Complex32], weight: f64, _: &mut [f32]) {
        let weight = weight as f32;
        u.iter_mut().zip(&self.0).for_each(|(u, c)| *u *= (1.0 + weight * c).recip());
    }
}

/// A product of operators with its true norm, which is far below the product of theirs.
pub(super) struct Bounded<A>(pub(super) A, pub(super) f64);

impl<A: LinearOperator> LinearOperator for Bounded<A> {
    type Domain = A::Domain;
    type Range = A::Range;

    fn domain_shape(&self) -> &[usize] {
        self.0.domain_shape()
    }
    fn range_shape(&self) -> &[usize] {
        self.0.range_shape()
    }
    fn forward_into(&self, x: &[A::Domain], y: &mut [A::Range], scratch: &mut [RealOf<A>]) {
        self.0.forward_into(x, y, scratch);
    }
    fn adjoint_into(&self, y: &[A::Range], x: &mut [A::Domain], scratch: &mut [RealOf<A>]) {
        self.0.adjoint_into(y, x, scratch);
    }
    fn scratch_len(&self) -> usize {
        self.0.scratch_len()
    }
    fn hints(&self) -> Hints {
        Hints::default().with_norm_bound(self.1)
    }
}
