//! Shrinkage in local Fourier windows, for one or two spatial axes.

use sparseis_core::progress::Progress;
use sparseis_operators::LocalFourier;
use sparseis_operators::fft::side_near;
use sparseis_solvers::sparseis_prox::PooledWiener;
use sparseis_solvers::{CooledOptions, Problem, cooled};

use super::tuning::{LOCAL_COOLING, LOCAL_PERIODS, LOCAL_SIDES};
use crate::Error;
use crate::engines::solving::solve;
use crate::volume::Volume;
use crate::volume::embedding::Embedding;
use crate::volume::short_time::Span;

/// The sparse model of the stronger events, beginning with `start`.
pub(super) fn model(
    observed: &Volume,
    start: &Volume,
    period: f64,
    progress: Progress,
) -> Result<Volume, Error> {
    if !observed.live().contains(&true) {
        return Ok(start.clone());
    }
    // A window far longer than the grid would hold mostly margin.
    let traces = LOCAL_SIDES[observed.grid.len() - 1];
    let side = |&len: &usize| LocalFourier::side(side_near(traces.min(1.5 * len as f64)));
    let sides = Vec::from_iter(observed.grid.iter().map(side));
    let grid = observed
        .grid
        .iter()
        .zip(&sides)
        .map(|(&len, &side)| LocalFourier::len_with_margin(len, side));
    let shape = Vec::from_iter(grid.chain([observed.samples]));
    let embedding = Embedding::new(observed, &shape, 0.0);
    let (mask, known) = embedding.measurement(observed)?;

    let mut frame = match Span::near(LOCAL_PERIODS * period, observed.samples) {
        Span::Tapered(len) => LocalFourier::new(&shape, &[&sides[..], &[len]].concat()),
        Span::Whole => LocalFourier::of_whole_traces(&shape, &sides),
    }?;
    if sides.len() == 1 {
        frame = frame.with_bends(period)?;
    }
    // The margin holds little energy, and must not lower the level.
    let dilution = shape.iter().product::<usize>() as f64 / observed.values.len() as f64;
    let (steps, first, last) = LOCAL_COOLING;
    let options = CooledOptions::default()
        .with_iterations(steps)
        .with_first(first)
        .with_last(last * dilution.sqrt())
        .with_exact(false);
    let problem =
        Problem::new(&mask, &known)?.starting_at(&embedding.place(start, |value| value))?;
    let solver = |problem| cooled(problem, &mut frame, &PooledWiener::default(), &options);
    Ok(embedding.crop(&solve(problem, steps, progress, solver)?))
}
