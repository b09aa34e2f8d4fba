//! Running a solver as a stage of a job.

use std::ops::ControlFlow;

use sparseis_core::Scalar;
use sparseis_core::ndarray::ArrayD;
use sparseis_core::progress::Progress;
use sparseis_solvers::{Problem, Solution, Stop};

use crate::Error;

/// The result of `solver`, which tells `progress` of each of its `iterations`.
pub(crate) fn solve<'a, X: Scalar<Real = f32>>(
    problem: Problem<'a, X, f32>,
    iterations: usize,
    progress: Progress<'a>,
    solver: impl FnOnce(Problem<'a, X, f32>) -> Result<Solution<X>, sparseis_solvers::Error>,
) -> Result<ArrayD<X>, Error> {
    let solution = solver(problem.observed_by(move |iterate| {
        let told = progress.report(iterate.iterations as f64 / iterations as f64);
        told.map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }))?;
    match solution.report.stop {
        Stop::Cancelled => Err(Error::Cancelled),
        Stop::NotFinite => Err(Error::invalid("method", "its iteration diverged on this data")),
        _ => Ok(solution.x),
    }
}
