//! A mask, local Fourier, the pooled Wiener shrinkage and the cooled iteration.

use sparseis_core::ndarray::ArrayD;
use sparseis_core::progress::Progress;
use sparseis_operators::LocalFourier;
use sparseis_solvers::sparseis_prox::PooledWiener;
use sparseis_solvers::{CooledOptions, Problem, cooled};

use super::window::Window;
use crate::Error;
use crate::engines::solving::solve;
use crate::volume::embedding::Embedding;
use crate::volume::{Volume, grid};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cooling {
    pub(crate) steps: usize,
    /// The first cutoff, as a share of the largest squared coefficient.
    pub(crate) first: f32,
    /// The last cutoff, as a share of the mean squared coefficient.
    pub(crate) last: f32,
    /// Whether the result holds the sparse model in place of the known samples, too.
    pub(crate) model_everywhere: bool,
}

/// Fills a volume of one or two spatial axes, beginning with `start`.
pub(crate) fn fill(
    observed: &Volume,
    start: &Volume,
    window: &Window,
    period: f64,
    cooling: Cooling,
    progress: Progress,
) -> Result<Volume, Error> {
    if !observed.live().contains(&true) {
        return Ok(start.clone());
    }
    let axes = observed.grid.iter().zip(&window.space);
    let grid: Vec<_> = axes.map(|(&len, &side)| LocalFourier::len_with_margin(len, side)).collect();
    let shape = [&grid[..], &[observed.samples]].concat();
    let embedding = Embedding::new(observed, &shape, 0.0);
    let (mask, known) = embedding.measurement(observed)?;

    let mut frame = window.frame(&shape)?;
    if grid.len() == 1 {
        frame = frame.with_bends(period)?;
    }
    if !cooling.model_everywhere {
        frame = frame.only_for(&wanted(observed, &grid))?;
    }

    // The margin holds little energy, and must not lower the level.
    let dilution = grid.iter().product::<usize>() as f64 / observed.cells() as f64;
    let options = CooledOptions::default()
        .with_iterations(cooling.steps)
        .with_first(f64::from(cooling.first).sqrt())
        .with_last((f64::from(cooling.last) * dilution).sqrt())
        .with_exact(!cooling.model_everywhere);

    let problem =
        Problem::new(&mask, &known)?.starting_at(&embedding.place(start, |value| value))?;
    let solver = |problem| cooled(problem, &mut frame, &PooledWiener::default(), &options);
    Ok(embedding.crop(&solve(problem, cooling.steps, progress, solver)?, observed))
}

/// The cells with an unknown sample, on a larger `grid`.
fn wanted(observed: &Volume, grid: &[usize]) -> ArrayD<bool> {
    let mut wanted = ArrayD::from_elem(grid, true);
    let cells = wanted.as_slice_mut().expect("row-major");
    let places = grid::places(&observed.grid, grid, |_, i| i);
    places.into_iter().zip(observed.wanted()).for_each(|(cell, has_gap)| cells[cell] = has_gap);
    wanted
}
