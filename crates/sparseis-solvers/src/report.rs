//! What a solver tells during and after its run.

use sparseis_core::ndarray::ArrayD;

/// Why a solver stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The tolerance was reached, and any constraint is met.
    Converged,
    /// The iterations ran out, or no further step was possible.
    Limit,
    /// The observer asked to stop.
    Cancelled,
    /// The iterate became NaN or infinite, as with too long a fixed step.
    NotFinite,
}

/// How a run went.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The iterations done.
    pub iterations: usize,
    /// The applications of operators, forward and adjoint counted apart, setting up included.
    pub applications: usize,
    /// `‖Ax − b‖ / ‖b‖` of the solution.
    pub residual: f64,
    /// Why it stopped.
    pub stop: Stop,
}

/// The result of a solver.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution<X> {
    /// The last iterate, in the shape of the operator's domain.
    pub x: ArrayD<X>,
    /// How the run went.
    pub report: Report,
}

/// What an [observer](crate::Problem::observed_by) sees after each iteration.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Iterate<'a, X> {
    /// The iterations done, from 1.
    pub iterations: usize,
    /// The operator applications so far.
    pub applications: usize,
    /// The solver's running figure for `‖Ax − b‖ / ‖b‖`. Solvers that project on `Ax = b` give it
    /// from before the projection.
    pub residual: f64,
    /// The iterate, row-major.
    pub x: &'a [X],
}
