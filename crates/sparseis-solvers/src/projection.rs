//! Projection on the solutions of `Ax = b`.

use num_traits::Float;
use sparseis_core::{Real, Scalar, vector};

use crate::cgls::Cgls;
use crate::system::System;

/// `x ← x + Aᴴ(AAᴴ)⁻¹(b − Ax)`, for operators without a projection of their own.
pub(crate) enum Projection<X: Scalar, Y> {
    /// For `AAᴴ = gram·I`.
    Direct {
        gram: f64,
        residual: Vec<Y>,
        correction: Vec<X>,
    },
    Iterative {
        cgls: Cgls<X, Y>,
        iterations: usize,
        goal: f64,
    },
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> Projection<X, Y> {
    pub(crate) fn new(system: &System<X, Y>, iterations: usize, tolerance: f64) -> Self {
        match system.operator.hints().range_gram().filter(|&gram| gram > 0.0) {
            Some(gram) => Self::Direct {
                gram,
                residual: system.range_zeros(),
                correction: system.domain_zeros(),
            },
            None => {
                let goal = 0.1 * feasible_residual::<X>(tolerance) * system.data_norm;
                Self::Iterative { cgls: Cgls::new(system, 0.0), iterations, goal }
            }
        }
    }

    /// Returns `‖b − Ax‖` from before.
    pub(crate) fn apply(&mut self, system: &mut System<X, Y>, x: &mut [X]) -> f64 {
        if let Some(before) = system.project(x) {
            return before;
        }
        match self {
            Self::Direct { gram, residual, correction } => {
                let before = system.residual(x, residual);
                system.adjoint(residual, correction);
                vector::add_scaled(x, Real::of(gram.recip()), correction);
                before
            }
            Self::Iterative { cgls, iterations, goal } => {
                let before = system.residual(x, &mut cgls.residual);
                cgls.solve(system, x, *iterations, *goal);
                before
            }
        }
    }
}

/// The relative residual at which `Ax = b` counts as met: the tolerance, if rounding allows it.
pub(crate) fn feasible_residual<X: Scalar>(tolerance: f64) -> f64 {
    tolerance.max(32.0 * X::Real::epsilon().as_f64())
}
