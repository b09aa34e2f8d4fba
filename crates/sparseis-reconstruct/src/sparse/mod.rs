//! Interpolation by a general sparse solver in a chosen transform, as the literature has it.

mod frames;
mod known;

use std::ops::ControlFlow;

use sparseis_core::ndarray::ArrayD;
use sparseis_core::num_complex::Complex32;
use sparseis_core::{OperatorExt, Scalar};
use sparseis_solvers::sparseis_prox::{Smooth, Threshold};
use sparseis_solvers::{
    IrlsOptions, PocsOptions, Problem, SmoothOptions, Solution, Spgl1Options, Stop,
    ThresholdingOptions, Weight,
};

use crate::choices::Choices;
use crate::progress::Progress;
use crate::volume::Volume;
use crate::{Error, InterpolateMethod, Transform};
use frames::Frame;
use known::Known;

const ITERATIONS: usize = 90;
/// The first and last cut-off, as shares of the largest coefficient.
const FIRST: f64 = 0.5;
const LAST: f64 = 0.002;
const COOLING: Weight = Weight::Geometric { first: FIRST, last: LAST };

/// Returns a model of the whole volume.
pub(crate) fn fill(
    observed: &Volume,
    method: InterpolateMethod,
    transform: Transform,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    let Frame { analysis, window } = Frame::new(transform, observed)?;
    let (known, data) = Known::new(observed, analysis.domain_shape());
    let method = match (method, transform) {
        (InterpolateMethod::Auto, Transform::Fourier) => InterpolateMethod::Spgl1,
        (InterpolateMethod::Auto, _) => InterpolateMethod::Pocs,
        _ => method,
    };
    let signal = match method {
        InterpolateMethod::Pocs => {
            let mut options = PocsOptions::default();
            (options.iterations, options.momentum) = (ITERATIONS, true);
            options.weight = COOLING;
            // Few events are sparse in one large Fourier transform, and there the convex rule wins.
            let rule =
                if transform == Transform::Fourier { Threshold::Soft } else { Threshold::Half };
            finished(Problem::new(&known, &data).and_then(|problem| {
                let problem = watched(problem, ITERATIONS, progress);
                sparseis_solvers::pocs(problem, &analysis, &rule, &options)
            }))?
        }
        _ => {
            let operator = (&analysis).into_adjoint().then(&known).expect("one shape");
            let solution = Problem::new(&operator, &data)
                .and_then(|problem| coefficients(problem, method, progress));
            analysis.adjoint(&finished(solution)?).expect("the solver keeps the shape")
        }
    };
    let model = known.crop(signal.as_slice().expect("row-major"), observed);
    Ok((model, Choices::of_window(window)))
}

fn coefficients<'a>(
    problem: Problem<'a, Complex32, f32>,
    method: InterpolateMethod,
    progress: Progress<'a>,
) -> Result<Solution<Complex32>, sparseis_solvers::Error> {
    const REWEIGHTINGS: usize = 6;
    let iterations = if method == InterpolateMethod::Irls { REWEIGHTINGS } else { ITERATIONS };
    let problem = watched(problem, iterations, progress);
    let mut cooled = ThresholdingOptions::default();
    (cooled.iterations, cooled.weight) = (iterations, COOLING);
    let mut smooth = SmoothOptions::default();
    (smooth.iterations, smooth.first_width, smooth.last_width) = (iterations, FIRST, LAST);
    match method {
        InterpolateMethod::Soft => sparseis_solvers::ist(problem, &Threshold::Soft, &cooled),
        InterpolateMethod::Hard => sparseis_solvers::ist(problem, &Threshold::Hard, &cooled),
        InterpolateMethod::Half => sparseis_solvers::ist(problem, &Threshold::Half, &cooled),
        InterpolateMethod::SmoothL0 => {
            sparseis_solvers::smooth_descent(problem, Smooth::Rational, &smooth)
        }
        InterpolateMethod::SmoothL1 => {
            sparseis_solvers::smooth_descent(problem, Smooth::Root, &smooth)
        }
        InterpolateMethod::Spgl1 => {
            let mut options = Spgl1Options::default();
            (options.iterations, options.stall) = (iterations, Some(0.03));
            sparseis_solvers::spgl1(problem, &options)
        }
        InterpolateMethod::Irls => {
            let mut options = IrlsOptions::default();
            (options.iterations, options.inner_iterations) = (iterations, ITERATIONS / iterations);
            sparseis_solvers::irls(problem, &options)
        }
        _ => sparseis_solvers::fista(problem, &Threshold::Soft, &cooled),
    }
}

fn watched<'a, X: Scalar<Real = f32>>(
    problem: Problem<'a, X, f32>,
    iterations: usize,
    progress: Progress<'a>,
) -> Problem<'a, X, f32> {
    problem.observed_by(move |iterate| {
        match progress.step(iterate.iterations - 1, iterations).finish() {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    })
}

fn finished<X>(solution: Result<Solution<X>, sparseis_solvers::Error>) -> Result<ArrayD<X>, Error> {
    let solution = solution?;
    match solution.report.stop {
        Stop::Cancelled => Err(Error::Cancelled),
        Stop::NotFinite => Err(Error::invalid("method", "its iteration diverged on this data")),
        _ => Ok(solution.x),
    }
}
