//! The job of filling missing traces.

use std::ops::ControlFlow;

use serde::Serialize;
use sparseis_core::ndarray::{Array, ArrayD, ArrayRef, Dimension};
use strum::{Display, EnumString, VariantNames};

use crate::holdout::Holdout;
use crate::input::{Input, at_unit_scale, in_pool};
use crate::progress::{Progress, rising};
use crate::volume::Volume;
use crate::{Error, adaptive, group_radon, regrid, sparse};

const MOST_UPSAMPLING: usize = 4;
/// Validation hides one live trace in this many.
const VALIDATION_RUN: usize = 10;

/// The algorithm that fills the traces.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames, Serialize,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum InterpolateMethod {
    /// The best method for the transform. With windowed Fourier, it picks its window and thresholds
    /// from the data and also fills regular, aliased gaps.
    #[default]
    Auto,
    /// Iterative soft thresholding, with a falling threshold.
    Soft,
    /// Iterative hard thresholding, with a falling threshold.
    Hard,
    /// Iterative half thresholding, with a falling threshold.
    Half,
    /// Soft thresholding with momentum.
    Fista,
    /// Thresholding with momentum that puts the live traces back at each step.
    Pocs,
    /// Basis pursuit by spectral projected gradients.
    Spgl1,
    /// Projected gradients on a smoothed ℓ0 norm.
    SmoothL0,
    /// Projected gradients on a smoothed ℓ1 norm.
    SmoothL1,
    /// Iteratively reweighted least squares.
    Irls,
}

/// The domain in which the data is taken to be sparse.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames, Serialize,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Transform {
    /// Fourier transforms of overlapping windows.
    #[default]
    WindowedFourier,
    /// One Fourier transform of all the data, which suits straight events.
    Fourier,
    /// Curvelets, for one or two spatial axes.
    Curvelet,
    /// A few plane waves in each window, picked by group OMP, for one or two spatial axes. It takes
    /// irregular positions as they are, and only the method `Auto`.
    Radon,
}

/// Options of [`interpolate`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InterpolateOptions {
    /// The algorithm.
    pub method: InterpolateMethod,
    /// The sparse domain.
    pub transform: Transform,
    /// From 1 to 4. Each spatial axis of `n` cells becomes one of `(n − 1)·upsample + 1`.
    pub upsample: usize,
    /// Also run with a tenth of the live traces hidden, and report the SNR on them.
    pub validate: bool,
    /// Per spatial axis, the position of each cell in any unit, rising or falling. An empty list, or
    /// no list at all, means even spacing.
    pub positions: Vec<Vec<f64>>,
    /// Keep the fills at the amplitude of the traces around them, where the default shrinks what it
    /// cannot predict. That suits migration, and costs SNR.
    pub full_amplitude: bool,
    /// Gathers on the same cells, each with its signed distance in gathers and with zeros for its
    /// missing traces. The default method uses them where that restores hidden traces better.
    pub neighbours: Vec<(isize, ArrayD<f32>)>,
}

impl Default for InterpolateOptions {
    fn default() -> Self {
        Self {
            method: InterpolateMethod::default(),
            transform: Transform::default(),
            upsample: 1,
            validate: false,
            positions: Vec::new(),
            full_amplitude: false,
            neighbours: Vec::new(),
        }
    }
}

/// How well hidden live traces were restored. They lie among live traces, so long gaps and the
/// edges of the data can be worse.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// How many live traces were hidden.
    pub hidden_traces: usize,
    /// The SNR on those traces alone, in decibels.
    pub snr_db: f64,
    /// In how many rounds they were hidden.
    pub rounds: usize,
    /// The likely range of [`InterpolateReport::expected_trace_snr_db`].
    pub trace_snr_range_db: [f64; 2],
}

/// How far to trust one filled trace.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TraceConfidence {
    /// The trace's place in the result, row-major and from 0.
    pub cell: usize,
    /// Its expected SNR after gain, in decibels. Zeros would have 0.
    pub snr_db: f64,
}

/// What [`interpolate`] found and chose.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct InterpolateReport {
    /// The algorithm.
    pub method: InterpolateMethod,
    /// The sparse domain.
    pub transform: Transform,
    /// The traces of the result.
    pub traces: usize,
    /// How many of them were filled.
    pub filled_traces: usize,
    /// The window's size along each spatial axis longer than one and along time, if one was used.
    pub window: Option<Vec<usize>>,
    /// Whether the gaps are regular, so that events alias. Only the default method undoes that.
    pub regular_gaps: bool,
    /// The outcome of [`InterpolateOptions::validate`], unless fewer than six traces are live.
    pub validation: Option<Validation>,
    /// The mean of [`Interpolation::confidence`], if that is known.
    pub expected_trace_snr_db: Option<f64>,
    /// How many of [`InterpolateOptions::neighbours`] helped.
    pub neighbours_used: usize,
}

/// The result of [`interpolate`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interpolation<D: Dimension> {
    /// The data with its gaps filled. Live traces keep their exact values.
    pub data: Array<f32, D>,
    /// What was found and chosen.
    pub report: InterpolateReport,
    /// An estimate for each filled trace, or none if no trace could be hidden to make one.
    pub confidence: Vec<TraceConfidence>,
}

/// What a method chose by itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    pub(crate) window: Option<Vec<usize>>,
}

/// Fills the all-zero traces of an array with one to four spatial axes and time last.
///
/// The [crate's front page](crate) has an example.
///
/// # Errors
/// If the array is empty, has more than 2²⁸ samples, a sample that is not finite or no live trace,
/// or if an option is invalid.
pub fn interpolate<D: Dimension>(
    data: &ArrayRef<f32, D>,
    options: &InterpolateOptions,
) -> Result<Interpolation<D>, Error> {
    interpolate_with_progress(data, options, &|_| ControlFlow::Continue(()))
}

/// [`interpolate`], calling `progress` from any thread with the share done, from 0 to 1.
///
/// # Errors
/// As [`interpolate`], and [`Error::Cancelled`] once `progress` breaks.
pub fn interpolate_with_progress<D: Dimension>(
    data: &ArrayRef<f32, D>,
    options: &InterpolateOptions,
    progress: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
) -> Result<Interpolation<D>, Error> {
    let input = Input::new(data, &options.positions)?;
    in_pool(|| run(input, options, Progress::new(&rising(progress))))
}

fn run<D: Dimension>(
    mut input: Input,
    options: &InterpolateOptions,
    progress: Progress,
) -> Result<Interpolation<D>, Error> {
    if !(1..=MOST_UPSAMPLING).contains(&options.upsample) {
        let reason = format!("{} is not from 1 to {MOST_UPSAMPLING}", options.upsample);
        return Err(Error::invalid("upsample", reason));
    }
    if options.upsample > 1 {
        input.upsample(options.upsample)?;
    }
    let fill = |volume: &Volume, progress| fill(volume, &input.positions, options, progress);

    let mut validation = None;
    let main_start = if options.validate { 0.5 } else { 0.0 };
    if options.validate
        && let Some(holdout) = Holdout::new(&input.volume, VALIDATION_RUN)
    {
        let snr_db = holdout.snr(&fill(&holdout.rest, progress.part(0.0, main_start))?.0);
        validation = Some(Validation {
            hidden_traces: holdout.hidden.len(),
            snr_db,
            rounds: 1,
            trace_snr_range_db: [snr_db; 2],
        });
    }
    let (filled, choices) = fill(&input.volume, progress.part(main_start, 1.0))?;
    progress.finish()?;

    let expected_trace_snr_db = validation.as_ref().map(|validation| validation.snr_db);
    let missing = input.volume.live().into_iter().enumerate().filter(|(_, live)| !live);
    let confidence = missing
        .filter_map(|(cell, _)| Some(TraceConfidence { cell, snr_db: expected_trace_snr_db? }))
        .collect();
    let report = InterpolateReport {
        method: options.method,
        transform: options.transform,
        traces: filled.cells(),
        filled_traces: input.volume.live().iter().filter(|&&live| !live).count(),
        window: choices.window,
        regular_gaps: adaptive::has_regular_gaps(&input.volume),
        validation,
        expected_trace_snr_db,
        neighbours_used: 0,
    };
    Ok(Interpolation { data: input.to_array(filled), report, confidence })
}

/// Fills the unknown samples, and keeps the known ones exactly.
pub(crate) fn fill(
    observed: &Volume,
    positions: &[Vec<f64>],
    options: &InterpolateOptions,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    if !observed.wanted().contains(&true) {
        return Ok((observed.clone(), Choices::default()));
    }
    if options.transform == Transform::Radon {
        return group_radon::interpolate(observed, positions, options.method, progress);
    }
    let on_even_grid =
        |volume: &Volume, progress: Progress| match (options.method, options.transform) {
            (InterpolateMethod::Auto, Transform::WindowedFourier) => {
                adaptive::fill(volume, progress)
            }
            (method, transform) => sparse::fill(volume, method, transform, progress),
        };
    let (model, choices) =
        at_unit_scale(observed, |scaled| regrid::fill(scaled, positions, &on_even_grid, progress))?;
    Ok((observed.filled_from(&model), choices))
}
