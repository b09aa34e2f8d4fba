//! The job of filling missing traces.

use std::ops::ControlFlow;

use serde::Serialize;
use sparseis_core::ndarray::{Array, ArrayD, ArrayRef, Dimension};
use strum::{Display, EnumString, VariantNames};

use crate::choices::Choices;
use crate::input::{Input, at_unit_scale, in_pool, unit_scaled};
use crate::neighbours::Neighbour;
use crate::progress::{Progress, rising};
use crate::validation::{TraceConfidence, Validation, validate};
use crate::volume::Volume;
use crate::{Error, adaptive, balance, first_breaks, group_radon, neighbours, regrid, sparse};

const MOST_UPSAMPLING: usize = 4;
/// Fills with a lower SNR after gain, in decibels, hold less than about a third of the truth.
const BARELY_PREDICTABLE_DB: f64 = 2.0;
/// The share of the time that validation usually takes.
const VALIDATION_TIME: f64 = 0.85;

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
    /// Also hide live traces in the pattern of the gaps, in several rounds, to tell how far to trust
    /// the result. That takes three to nine times as long.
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
    /// With validation, the mean over the filled traces of each one's expected SNR after gain, in
    /// decibels. If none was filled, it is that of a trace lost at random.
    pub expected_trace_snr_db: Option<f64>,
    /// Whether hidden traces came back with less than 2 dB. The default method tells that even
    /// without validation.
    pub barely_predictable: bool,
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
    /// With validation, an estimate for each filled trace.
    pub confidence: Vec<TraceConfidence>,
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
    let (input, shape) = (Input::new(data, &options.positions)?, data.shape());
    in_pool(|| run(input, shape, options, Progress::new(&rising(progress))))
}

fn run<D: Dimension>(
    mut input: Input,
    shape: &[usize],
    options: &InterpolateOptions,
    progress: Progress,
) -> Result<Interpolation<D>, Error> {
    if !(1..=MOST_UPSAMPLING).contains(&options.upsample) {
        let reason = format!("{} is not from 1 to {MOST_UPSAMPLING}", options.upsample);
        return Err(Error::invalid("upsample", reason));
    }
    input.upsample(options.upsample)?;
    let neighbours = neighbours::read(&options.neighbours, shape, options.upsample)?;
    let neighbours = neighbours::alike(&input.volume, neighbours);
    let fill = |volume: &Volume, progress: Progress| {
        fill_among(volume, &neighbours, &input.positions, options, progress)
    };

    let main_start = if options.validate { VALIDATION_TIME } else { 0.0 };
    let method = |volume: &Volume, progress: Progress| Ok(fill(volume, progress)?.0);
    let findings =
        options.validate.then(|| validate(&input.volume, &method, progress.part(0.0, main_start)));
    let findings = findings.transpose()?.flatten();
    let (filled, choices) = fill(&input.volume, progress.part(main_start, 1.0))?;
    progress.finish()?;

    let expected_trace_snr_db = findings.as_ref().map(|findings| findings.mean_snr_db);
    let (validation, confidence) =
        findings.map(|found| (found.validation, found.confidence)).unzip();
    let report = InterpolateReport {
        method: options.method,
        transform: options.transform,
        traces: filled.cells(),
        filled_traces: input.volume.live().iter().filter(|&&live| !live).count(),
        window: choices.window,
        regular_gaps: adaptive::has_regular_gaps(&input.volume),
        validation,
        expected_trace_snr_db,
        barely_predictable: expected_trace_snr_db
            .or(choices.hidden_snr_db)
            .is_some_and(|snr| snr < BARELY_PREDICTABLE_DB),
        neighbours_used: if choices.guided { neighbours.len() } else { 0 },
    };
    Ok(Interpolation {
        data: input.to_array(filled),
        report,
        confidence: confidence.unwrap_or_default(),
    })
}

/// Fills the unknown samples, and keeps the known ones exactly.
pub(crate) fn fill(
    observed: &Volume,
    positions: &[Vec<f64>],
    options: &InterpolateOptions,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    fill_among(observed, &[], positions, options, progress)
}

/// [`fill`], with similar gathers to go by.
fn fill_among(
    observed: &Volume,
    neighbours: &[Neighbour],
    positions: &[Vec<f64>],
    options: &InterpolateOptions,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    if !observed.wanted().contains(&true) {
        return Ok((observed.clone(), Choices::default()));
    }
    let on_even_grid = |volume: &Volume, neighbours: &[Neighbour], progress: Progress| match (
        options.method,
        options.transform,
    ) {
        (InterpolateMethod::Auto, Transform::WindowedFourier) => {
            adaptive::fill(volume, neighbours, !options.full_amplitude, progress)
        }
        (method, transform) => {
            at_unit_scale(volume, |volume| sparse::fill(volume, method, transform, progress))
        }
    };
    let peak = observed.peak();
    let (model, choices) = at_unit_scale(observed, |scaled| {
        let period = adaptive::dominant_period(scaled);
        let envelope = balance::envelope(scaled, period);
        let balanced = |volume: &Volume| volume.zip(&envelope, |value, envelope| value / envelope);
        let like_ours = |volume: &Volume| balanced(&unit_scaled(volume, peak));
        let neighbours: Vec<_> = neighbours.iter().map(|other| other.map(like_ours)).collect();
        let even = balanced(scaled);
        let (mut model, choices) = match options.transform {
            Transform::Radon => {
                group_radon::interpolate(&even, positions, options.method, progress)?
            }
            _ => regrid::fill(&even, &neighbours, positions, &on_even_grid, progress)?,
        };
        if options.full_amplitude {
            model = balance::at_full_amplitude(&even, &model, period);
        }
        model = model.zip(&envelope, |value, envelope| value * envelope);
        first_breaks::quieten(scaled, &mut model, period);
        Ok((model, choices))
    })?;
    Ok((observed.filled_from(&model), choices))
}
