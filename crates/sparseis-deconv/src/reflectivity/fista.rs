//! The paper's two reflectivity steps, by FISTA.

use ndarray::aview1;
use sparseis_prox::Prox;
use sparseis_solvers::{Problem, ThresholdingOptions, Weight, fista};

use super::{Effort, Operator};
use crate::Error;

/// Iterates from `start` with a fixed step and no restart, as Algorithm 2 does.
pub(super) fn solve(
    operator: &Operator,
    trace: &[f64],
    start: &[f64],
    (shrink, weight): (&dyn Prox<f64>, f64),
    effort: Effort,
) -> Result<Vec<f64>, Error> {
    let mut options = ThresholdingOptions::default();
    (options.weight, options.tolerance, options.restart) = (Weight::Fixed(weight), 1e-5, false);
    options.iterations = match effort {
        Effort::Full => 500,
        Effort::Update => 60,
    };
    let problem =
        Problem::new(&operator, &aview1(trace)).and_then(|p| p.starting_at(&aview1(start)));
    let solution = problem.and_then(|problem| fista(problem, shrink, &options));
    Ok(solution?.x.into_raw_vec_and_offset().0)
}
