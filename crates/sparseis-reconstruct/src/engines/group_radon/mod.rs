//! Robust group-sparse Radon inversion (Li and Trad), in windows so that curved events work.
//!
//! Each window is fitted in ℓ1 by a few plane waves, each with a spectrum of its own, that group
//! OMP picks from the [`slownesses`] found in the data. Time counts in samples and distance in
//! usual trace spacings, so no result depends on units.

mod slownesses;

use sparseis_core::ndarray::ArrayD;
use sparseis_core::progress::Progress;
use sparseis_core::{Diagonal, LinearOperator, OperatorExt};
use sparseis_operators::{FrequencyRadon, RadonTime};
use sparseis_solvers::{GroupOmpOptions, Misfit, Problem, Weight, group_omp_restricted};

use super::windows::Windows;
use crate::Error;
use crate::denoise::erratic;
use crate::engines::choices::Choices;
use crate::volume::input::at_unit_scale;
use crate::volume::period::dominant_period;
use crate::volume::{Volume, positions};

/// The live traces in a window of a line and of a cube.
const LIVE_TRACES: [f64; 2] = [10.0, 36.0];
/// Missing traces widen a window by at most this factor.
const MOST_WIDENING: f64 = 10.0;
/// A window's length in time, in dominant periods.
const PERIODS: f64 = 6.0;
/// The most plane waves in a window, for each spatial axis.
const GROUPS_PER_AXIS: usize = 8;
/// The ADMM iterations after each new plane wave. Few will do, as each refit continues the last.
const INNER_ITERATIONS: usize = 10;
/// The share of the weight that would zero a window's model.
const WEIGHT: f64 = 0.05;

/// Fills the unknown samples of data in which some erratic noise may be left.
pub(crate) fn fill_robustly(
    observed: &Volume,
    positions: &[Vec<f64>],
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    fill(observed, positions, Misfit::L1, progress)
}

/// A copy without the erratic noise that this model shows. Samples of which nothing is left are unknown.
pub(crate) fn without_bursts(
    observed: &Volume,
    positions: &[Vec<f64>],
    progress: Progress,
) -> Result<Volume, Error> {
    check_axes(observed)?;
    let everywhere = |volume: &Volume, _, progress: Progress| {
        Ok(model(volume, positions, Misfit::L1, |_| true, progress)?.0)
    };
    erratic::remove(observed, 1, &everywhere, progress)
}

/// Fills the missing traces of data without erratic noise.
pub(crate) fn interpolate(
    observed: &Volume,
    positions: &[Vec<f64>],
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    fill(observed, positions, Misfit::L2, progress)
}

/// Fills the unknown samples, and keeps the known ones exactly.
fn fill(
    observed: &Volume,
    positions: &[Vec<f64>],
    misfit: Misfit,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    check_axes(observed)?;
    let has_gaps = |part: &Volume| part.values.iter().any(|value| value.is_nan());
    let (model, choices) =
        at_unit_scale(observed, |scaled| model(scaled, positions, misfit, has_gaps, progress))?;
    Ok((observed.filled_from(&model), choices))
}

fn check_axes(volume: &Volume) -> Result<(), Error> {
    match volume.grid.len() {
        ..=2 => Ok(()),
        axes => Err(Error::invalid(
            "method",
            format!("Radon takes one or two spatial axes, not {axes}"),
        )),
    }
}

/// The blend of the fits to the windows that are `wanted`.
fn model(
    volume: &Volume,
    positions: &[Vec<f64>],
    misfit: Misfit,
    wanted: fn(&Volume) -> bool,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    let (period, places) = (dominant_period(volume), positions::in_steps(positions, &volume.grid));
    let windows = windows(volume, &places, period);
    let slownesses = slownesses::find(&windows, period)?;
    let model = windows.blend(progress, |part, offsets, _| {
        wanted(part).then(|| fit(part, offsets, &slownesses, misfit)).transpose()
    })?;
    Ok((model, Choices { window: Some(windows.sides), ..Choices::default() }))
}

/// Half-overlapping windows that hold enough live traces for a majority to outvote the noise.
fn windows<'a>(volume: &'a Volume, places: &'a [Vec<f64>], period: f64) -> Windows<'a> {
    let live = volume.live().iter().filter(|&&live| live).count().max(1);
    let widening = (volume.cells() as f64 / live as f64).min(MOST_WIDENING);
    let mut cells = LIVE_TRACES[volume.grid.len() - 1] * widening;
    // A short axis leaves the rest of its share to the other.
    let (mut axes, mut sides) = (Vec::from_iter(0..volume.grid.len()), volume.shape());
    axes.sort_by_key(|&axis| volume.grid[axis]);
    for (done, &axis) in axes.iter().enumerate() {
        let side = cells.powf(((axes.len() - done) as f64).recip()).round() as usize;
        sides[axis] = side.clamp(1, volume.grid[axis]);
        cells /= sides[axis] as f64;
    }
    sides[axes.len()] = ((PERIODS * period) as usize).min(volume.samples);
    let hops = Vec::from_iter(sides.iter().map(|side| side.div_ceil(2)));
    Windows::new(volume, places, sides, &hops)
}

fn fit(
    part: &Volume,
    offsets: &[Vec<f64>],
    slownesses: &[Vec<f64>],
    misfit: Misfit,
) -> Result<Vec<f32>, Error> {
    let time = RadonTime::new(part.samples, 1.0);
    let radon = match (offsets, slownesses) {
        ([x, y], [px, py]) => FrequencyRadon::linear_3d([x, y], [px, py], time),
        _ => FrequencyRadon::linear(&offsets[0], &slownesses[0], time),
    }?;
    let array = |volume: Volume| {
        ArrayD::from_shape_vec(radon.range_shape(), volume.values).expect("the window's shape")
    };
    let known = array(part.map(|value| if value.is_nan() { 0.0 } else { 1.0 }));
    let mask = Diagonal::new(&known)?;
    let sampled = (&radon).then(&mask)?;
    let problem = Problem::new(&sampled, &array(part.zero_filled()))?;

    let mut options = GroupOmpOptions::default();
    options.iterations = GROUPS_PER_AXIS * offsets.len();
    options.inner_iterations = INNER_ITERATIONS;
    options.weight = Weight::Relative(WEIGHT);
    options.misfit = misfit;
    let restrict = |groups: &[usize]| radon.restricted(groups)?.then(&mask);
    let solution = group_omp_restricted(problem, restrict, &options)?;
    Ok(radon.forward(&solution.x)?.into_raw_vec_and_offset().0)
}
