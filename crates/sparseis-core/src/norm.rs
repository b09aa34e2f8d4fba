//! The spectral norm by power iteration.

use crate::random::Probes;
use crate::{LinearOperator, Real, RealOf, vector};

const MOST_ITERATIONS: usize = 200;
const TOLERANCE: f64 = 1e-5;

pub(crate) fn estimate<A: LinearOperator + ?Sized>(operator: &A, seed: u64) -> f64 {
    let mut x = Probes::new(seed).vector::<A::Domain>(operator.domain_len());
    let mut y = vec![A::Range::default(); operator.range_len()];
    let mut scratch = vec![RealOf::<A>::default(); operator.scratch_len()];
    let mut length = vector::norm(&x);
    let mut estimate = 0.0;
    for _ in 0..MOST_ITERATIONS {
        // Normalising after each half step keeps the square of an extreme norm out of `f32`.
        vector::scale(&mut x, Real::of(length.recip()));
        operator.forward_into(&x, &mut y, &mut scratch);
        length = vector::norm(&y);
        if !length.is_normal() {
            return length;
        }
        vector::scale(&mut y, Real::of(length.recip()));
        operator.adjoint_into(&y, &mut x, &mut scratch);
        length = vector::norm(&x);
        if length - estimate <= TOLERANCE * length {
            return length;
        }
        estimate = length;
    }
    estimate
}
