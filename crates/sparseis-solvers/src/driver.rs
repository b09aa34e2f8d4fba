//! The loop that all solvers share.

use sparseis_core::ndarray::ArrayD;
use sparseis_core::{Scalar, vector};

use crate::arithmetic::ratio;
use crate::system::System;
use crate::{Iterate, Problem, Report, Solution, Stop};

/// A solver's buffers, made before the loop.
pub(crate) trait State<X: Scalar, Y: Scalar<Real = X::Real>> {
    /// Improves `x` by iteration `index`, counted from 0. Only group OMP allocates here.
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], index: usize) -> Outcome;

    /// The largest `‖Ax − b‖` that may be called converged, relative to `‖b‖`.
    fn feasible_residual(&self) -> f64 {
        f64::INFINITY
    }
}

/// What one step achieved.
pub(crate) struct Outcome {
    /// `‖Ax − b‖`, as far as it is known without a further application.
    pub(crate) residual: f64,
    /// Whether further steps are of no use.
    pub(crate) done: bool,
}

/// Steps until the state is done, `iterations` are used, or the observer cancels.
pub(crate) fn drive<X: Scalar, Y: Scalar<Real = X::Real>>(
    problem: Problem<X, Y>,
    state: &mut dyn State<X, Y>,
    iterations: usize,
) -> Solution<X> {
    let Problem { mut system, mut x, mut observer } = problem;
    let (mut done, mut stop) = (0, Stop::Limit);
    if system.data_norm == 0.0 {
        x.fill(X::zero());
        stop = Stop::Converged;
    }
    while stop == Stop::Limit && done < iterations {
        let outcome = state.step(&mut system, &mut x, done);
        done += 1;
        let residual = outcome.residual / system.data_norm;
        let iterate =
            Iterate { iterations: done, applications: system.applications, residual, x: &x };
        let cancelled = observer.as_mut().is_some_and(|observe| observe(&iterate).is_break());
        if !residual.is_finite() {
            stop = Stop::NotFinite;
        } else if outcome.done {
            stop = Stop::Converged;
        } else if cancelled {
            stop = Stop::Cancelled;
        }
    }
    // Running residuals drift, so the verdict rests on a fresh one.
    let residual = ratio(vector::norm(&system.first_residual(&x)), system.data_norm);
    if !residual.is_finite() {
        stop = Stop::NotFinite;
    } else if stop == Stop::Converged && residual > state.feasible_residual() {
        stop = Stop::Limit;
    }
    let report = Report { iterations: done, applications: system.applications, residual, stop };
    let x = ArrayD::from_shape_vec(system.operator.domain_shape(), x).expect("the domain's length");
    Solution { x, report }
}
