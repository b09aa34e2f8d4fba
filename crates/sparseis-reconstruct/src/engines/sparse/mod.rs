//! Interpolation by a general sparse solver in a chosen transform, as the literature has it.

mod frames;

use sparseis_core::ndarray::{Array1, ArrayD};
use sparseis_core::num_complex::Complex32;
use sparseis_core::progress::Progress;
use sparseis_core::{LinearOperator, OperatorExt};
use sparseis_solvers::sparseis_prox::{Smooth, Threshold};
use sparseis_solvers::{
    IrlsOptions, PocsOptions, Problem, SmoothOptions, Spgl1Options, ThresholdingOptions, Weight,
    fista, irls, ist, pocs, smooth_descent, spgl1,
};

pub(crate) use self::frames::Domain;
use self::frames::Frame;
use crate::Error;
use crate::engines::choices::Choices;
use crate::engines::solving::solve;
use crate::volume::embedding::Embedding;
use crate::volume::period::dominant_period;
use crate::volume::{Volume, positions};

/// Every solver gets about this many applications of the transform each way.
const ITERATIONS: usize = 90;
/// The first and last cut-off, as shares of the largest coefficient.
const FIRST: f64 = 0.5;
const LAST: f64 = 0.002;
const COOLING: Weight = Weight::Geometric { first: FIRST, last: LAST };
/// With uneven positions, a projection takes this many iterations.
const PROJECTION: usize = 3;
/// Their even grid has at most this many nodes for each cell.
const MOST_NODES: usize = 3;
/// IRLS spends its iterations on this many weightings.
const REWEIGHTINGS: usize = 6;
/// SPGL1 widens its ball once a step gains less than this share, as its iterations are few.
const STALL: f64 = 0.03;

#[derive(Clone, Copy)]
pub(crate) enum Solver {
    /// The unknown is the signal.
    Pocs,
    /// The unknowns are its coefficients.
    Synthesis(Synthesis),
}

#[derive(Clone, Copy)]
pub(crate) enum Synthesis {
    Ist(Threshold),
    Fista,
    Spgl1,
    Smooth(Smooth),
    Irls,
}

/// Returns a model of the whole volume.
pub(crate) fn fill(
    observed: &Volume,
    places: &[Vec<f64>],
    solver: Solver,
    domain: Domain,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    let nodes =
        |own: &Vec<f64>| (own[own.len() - 1].ceil() as usize + 1).min(MOST_NODES * own.len());
    let nodes = Vec::from_iter(places.iter().map(nodes));
    let shape = [&nodes[..], &[observed.samples]].concat();
    let Frame { analysis, window } = Frame::new(domain, &shape, dominant_period(observed))?;
    let shape = analysis.domain_shape();
    let model = if places.iter().all(|own| positions::is_even(own)) {
        let embedding = Embedding::new(observed, shape, 0.5);
        let (mask, known) = embedding.measurement(observed)?;
        embedding.crop(&signal((&mask, &known), &*analysis, solver, domain, progress)?)
    } else {
        // The frame's grid is even, and a sinc reads the traces off it.
        let cells = Vec::from_iter(0..observed.cells());
        let (reading, traces) =
            (positions::sampling(shape, (places, &nodes), &cells)?, observed.pick(&cells));
        let embedding = Embedding::new(&traces, reading.range_shape(), 0.5);
        let (mask, known) = embedding.measurement(&traces)?;
        let signal =
            signal((&(&reading).then(mask)?, &known), &*analysis, solver, domain, progress)?;
        observed.with_values(embedding.crop(&reading.forward(&signal)?).values)
    };
    Ok((model, Choices { window, ..Choices::default() }))
}

/// The signal whose measurement by `mask` is `known`.
fn signal(
    (mask, known): (&dyn LinearOperator<Domain = f32, Range = f32>, &Array1<f32>),
    analysis: &dyn LinearOperator<Domain = f32, Range = Complex32>,
    solver: Solver,
    domain: Domain,
    progress: Progress,
) -> Result<ArrayD<f32>, Error> {
    Ok(match solver {
        Solver::Pocs => {
            let mut options = PocsOptions::default().with_inner_iterations(PROJECTION);
            (options.iterations, options.momentum, options.weight) = (ITERATIONS, true, COOLING);
            // Few events are sparse in one large Fourier transform, and there the convex rule wins.
            let rule = if domain == Domain::Fourier { Threshold::Soft } else { Threshold::Half };
            let solver = |problem| pocs(problem, analysis, &rule, &options);
            solve(Problem::new(mask, known)?, ITERATIONS, progress, solver)?
        }
        Solver::Synthesis(solver) => {
            let operator = analysis.into_adjoint().then(mask)?;
            analysis.adjoint(&coefficients(Problem::new(&operator, known)?, solver, progress)?)?
        }
    })
}

fn coefficients<'a>(
    problem: Problem<'a, Complex32, f32>,
    solver: Synthesis,
    progress: Progress<'a>,
) -> Result<ArrayD<Complex32>, Error> {
    let iterations = if matches!(solver, Synthesis::Irls) { REWEIGHTINGS } else { ITERATIONS };
    let mut cooled = ThresholdingOptions::default();
    (cooled.iterations, cooled.weight) = (iterations, COOLING);
    solve(problem, iterations, progress, |problem| match solver {
        Synthesis::Ist(rule) => ist(problem, &rule, &cooled),
        Synthesis::Fista => fista(problem, &Threshold::Soft, &cooled),
        Synthesis::Smooth(norm) => {
            let mut options = SmoothOptions::default().with_inner_iterations(PROJECTION);
            (options.iterations, options.first_width, options.last_width) =
                (iterations, FIRST, LAST);
            smooth_descent(problem, norm, &options)
        }
        Synthesis::Spgl1 => {
            let mut options = Spgl1Options::default();
            (options.iterations, options.stall) = (iterations, Some(STALL));
            spgl1(problem, &options)
        }
        Synthesis::Irls => {
            let mut options = IrlsOptions::default();
            (options.iterations, options.inner_iterations) = (iterations, ITERATIONS / iterations);
            irls(problem, &options)
        }
    })
}
