//! Separating shots that overlap: blending, local Fourier, Wiener shrinkage and the cooled
//! iteration. In a receiver's gather its own shots line up, and dithered ones that overlap them do not.

mod one_level;
mod record;
mod schedule;
mod sharing;
mod trial;

use std::ops::ControlFlow;

use serde::Serialize;
use sparseis_core::ndarray::{Array, ArrayD, ArrayRef, Dimension};
use sparseis_core::progress::Progress;
use sparseis_core::{LinearOperator, OperatorExt, require};
use sparseis_operators::{Blending, LocalFourier};
use sparseis_solvers::sparseis_prox::PooledWiener;
use sparseis_solvers::{CooledOptions, Problem, cooled};

use self::one_level::OneLevel;
use self::record::Record;
use self::schedule::Schedule;
use crate::Error;
use crate::account::TIME_WINDOWS;
use crate::difference::removed_share;
use crate::engines::solving::solve;
use crate::volume::embedding::Embedding;
use crate::volume::input::{Input, at_unit_scale, in_pool};
use crate::volume::period::dominant_period;
use crate::volume::{Volume, grid};

/// The side of a window in shots, on one axis and on two.
const SIDES: [usize; 2] = [48, 16];
/// Its length in dominant periods.
const PERIODS: f64 = 5.0;
/// The first cut-off, as a share of the largest coefficient, and the last, of their mean amplitude.
const CUTOFFS: [f64; 2] = [0.1, 0.03];
const MOMENTUM: f64 = 0.7;
/// The iterations for no overlap, those for each shot that overlaps, and the most.
const ITERATIONS: (f64, f64, f64) = (24.0, 6.0, 200.0);
/// The trial of what stays takes one iteration for this many. More change its figures little.
const TRIAL: usize = 4;
/// Traces that agree less than this were not cut from one record at the given times.
const LEAST_AGREEMENT: f64 = 0.5;

/// Options of [`deblend`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DeblendOptions {
    /// The iterations, from 1 to 10,000. By default there are more the more shots overlap.
    pub iterations: Option<usize>,
}

sparseis_core::setters!(DeblendOptions { with_iterations(iterations: usize) });

impl DeblendOptions {
    /// Checks the options, as [`deblend`] does first.
    ///
    /// # Errors
    /// If one is out of range.
    pub fn check(&self) -> Result<(), Error> {
        match self.iterations {
            None | Some(1..=10_000) => Ok(()),
            Some(_) => Err(Error::invalid("iterations", "there must be from 1 to 10000")),
        }
    }
}

/// The result of [`deblend`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deblending<D: Dimension> {
    /// Each shot alone. Missing traces stay zero.
    pub data: Array<f32, D>,
    /// What was found.
    pub report: DeblendReport,
}

/// What [`deblend`] found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DeblendReport {
    /// The mean number of shots in a sample of the record.
    pub fold: f64,
    /// Whether the intervals between shots vary. If not, the interference lines up as signal does.
    pub dithered: bool,
    /// How well the traces agree where they overlap: one if they are cut from one record at the given
    /// times, and about zero if the times are wrong.
    pub agreement: f64,
    /// The iterations. There are none if no shots overlap or the agreement is under a half, and then
    /// the gather is unchanged.
    pub iterations: usize,
    /// The share of the input's energy that the result gives back when it is blended and combed.
    pub explained: f64,
    /// The share of the input's energy that was removed.
    pub removed: f64,
    /// For shots that fade with time, the share of the amplitude that stays in each fifth of the traces
    /// that is not silent. It is measured by blending the result's shots in reverse order, and separating
    /// them again.
    pub amplitude_kept: [Option<f64>; TIME_WINDOWS],
}

/// Separates the shots of one receiver, which lie along one or two axes.
///
/// Each trace of `combed` is cut from the continuous record at its shot's time. `times` has those in
/// row-major order, in seconds from any origin, and NaN where no shot was fired; `dt` is the sample
/// interval. An all-zero trace with a time is a shot whose own trace was lost, and is still taken out
/// of the others. A trace that no other overlaps keeps its exact values.
///
/// ```
/// use sparseis_reconstruct::{deblend, ndarray::Array2, snr};
/// use sparseis_synth::{blend, firing_times};
///
/// let truth = Array2::from_shape_fn((24, 80), |(shot, t)| {
///     let lag = (t as f32 - 30.0 - 0.5 * shot as f32) / 3.0;
///     (1.0 - 2.0 * lag * lag) * (-lag * lag).exp()
/// });
/// let times = firing_times(24, 0.12, 0.15, 1)?;
/// let combed = blend(&truth, &times, 0.004)?;
///
/// let found = deblend(&combed, &times, 0.004, &Default::default())?;
/// assert!(snr(&truth, &combed)? < 3.0 && snr(&truth, &found.data)? > 20.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the shape is not usable, a sample is not finite, no trace is live, `dt` is not positive, or the
/// times do not fit the traces.
pub fn deblend<D: Dimension>(
    combed: &ArrayRef<f32, D>,
    times: &[f64],
    dt: f64,
    options: &DeblendOptions,
) -> Result<Deblending<D>, Error> {
    deblend_with_progress(combed, times, dt, options, &|_| ControlFlow::Continue(()))
}

/// [`deblend`], which tells `progress` the share that is done, and stops if that breaks.
///
/// # Errors
/// As [`deblend`], and [`Error::Cancelled`].
pub fn deblend_with_progress<D: Dimension>(
    combed: &ArrayRef<f32, D>,
    times: &[f64],
    dt: f64,
    options: &DeblendOptions,
    progress: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
) -> Result<Deblending<D>, Error> {
    let input = Input::new(combed, &[])?;
    if input.volume.grid.len() > SIDES.len() {
        return Err(Error::shape(combed.shape(), "the shots must lie along one or two axes"));
    }
    let (shots, report) = run(&input.volume, times, dt, options, Progress::new(progress))?;
    Ok(Deblending { data: input.to_array(shots), report })
}

fn run(
    combed: &Volume,
    times: &[f64],
    dt: f64,
    options: &DeblendOptions,
    progress: Progress,
) -> Result<(Volume, DeblendReport), Error> {
    options.check()?;
    let live = combed.live();
    let schedule = Schedule::new(times, &live, combed.samples, require::positive("dt", dt)?)?;
    let (mut shots, report) =
        in_pool(|| at_unit_scale(combed, |scaled| separate(scaled, &schedule, options, progress)))?;
    for (cell, &live) in live.iter().enumerate() {
        if !live {
            shots.trace_mut(cell).fill(0.0);
        } else if !schedule.overlaps[cell] || report.iterations == 0 {
            shots.trace_mut(cell).copy_from_slice(combed.trace(cell));
        }
    }
    progress.finish()?;
    Ok((shots, report))
}

fn separate(
    observed: &Volume,
    schedule: &Schedule,
    options: &DeblendOptions,
    progress: Progress,
) -> Result<(Volume, DeblendReport), Error> {
    let period = dominant_period(observed);
    let side = |&len: &usize| SIDES[observed.grid.len() - 1].min(len + len / 2);
    let sides: Vec<usize> = observed.grid.iter().map(side).collect();
    let axes = observed.grid.iter().zip(&sides);
    let grid: Vec<_> = axes.map(|(&len, &side)| LocalFourier::len_with_margin(len, side)).collect();
    let shape = [&grid[..], &[observed.samples]].concat();

    // No shot is fired in the margin, so events need not end at the edge.
    let (mut starts, mut live) =
        (ArrayD::from_elem(&grid[..], f64::NAN), ArrayD::from_elem(&grid[..], false));
    let places = grid::places(&observed.grid, &grid, |_, i| i).into_iter();
    for ((place, &start), is_live) in places.zip(&schedule.starts).zip(observed.live()) {
        starts.as_slice_mut().expect("row-major")[place] = start;
        live.as_slice_mut().expect("row-major")[place] = is_live;
    }
    let blending = Blending::new(&starts, observed.samples, 1.0)?.recorded_by(&live)?;
    let embedding = Embedding::new(observed, &shape, 0.0);
    let combed = embedding.place(&observed.zero_filled(), |value| value);
    let record = Record::new(&blending, &combed, &live)?;

    let fired = schedule.starts.iter().filter(|start| !start.is_nan()).count();
    let fold = (fired * observed.samples) as f64 / blending.range_len() as f64;
    let (dithered, agreement) = (schedule.is_dithered(period), record.agreement()?);
    let (mut shots, mut iterations) = (combed.clone(), 0);
    let mut amplitude_kept = [None; TIME_WINDOWS];
    if schedule.overlaps.contains(&true) && agreement >= LEAST_AGREEMENT {
        let usual = (ITERATIONS.0 + ITERATIONS.1 * fold).min(ITERATIONS.2).round() as usize;
        iterations = options.iterations.unwrap_or(usual);
        let window = [&sides[..], &[(PERIODS * period) as usize]].concat();
        // The root mean square of the coefficients, of which a sample has two for each axis.
        let coefficients = (fired * observed.samples) << grid.len();
        let energy = record.samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>();
        let level = (energy / coefficients as f64).sqrt();
        let mut frame = OneLevel { frame: LocalFourier::new(&shape, &window)?, level };
        let mut split = |record: &ArrayD<f32>, iterations, progress| {
            let cooling = CooledOptions::default()
                .with_iterations(iterations)
                .with_momentum(MOMENTUM)
                .with_first(CUTOFFS[0])
                .with_last(CUTOFFS[1]);
            let solver = |problem| cooled(problem, &mut frame, &PooledWiener::new(0), &cooling);
            let mut shots = solve(Problem::new(&blending, record)?, iterations, progress, solver)?;
            sharing::by_loudness(&mut shots, (&blending, record), &mut frame, period)?;
            Ok::<_, Error>(shots)
        };
        shots = split(&record.samples, iterations, progress.part(0.0, 0.8))?;
        amplitude_kept = trial::amplitude_kept(&embedding.crop(&shots), observed, |known| {
            let record = blending.forward(&embedding.place(known, |value| value))?;
            let iterations = iterations.div_ceil(TRIAL);
            Ok(embedding.crop(&split(&record, iterations, progress.part(0.8, 1.0))?))
        })?;
    }

    let (explained, shots) = (record.explained_by(&shots)?, embedding.crop(&shots));
    let removed = removed_share(observed, &shots);
    let report =
        DeblendReport { fold, dithered, agreement, iterations, explained, removed, amplitude_kept };
    Ok((shots, report))
}
