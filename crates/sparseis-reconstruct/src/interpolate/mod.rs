//! The job of filling missing traces.

pub(crate) mod validation;

use std::ops::ControlFlow;

use serde::Serialize;
use sparseis_core::ndarray::{Array, ArrayD, ArrayRef, Dimension};
use sparseis_core::progress::{Progress, rising};
use sparseis_solvers::sparseis_prox::{Smooth, Threshold};
use strum::{Display, EnumString, VariantNames};

use crate::Error;
use crate::engines::plan::Engine;
use crate::engines::sparse::{Domain, Solver, Synthesis};
use crate::filling::{Filling, Method, neighbours};
use crate::interpolate::validation::{TraceConfidence, Validation, validate};
use crate::volume::input::{Input, in_pool};
use crate::volume::{Volume, pattern};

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
    /// The best method for the transform. With the default transform it picks an [`Engine`] and its sizes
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
    /// missing traces. The default method uses them where they explain what its own traces do not.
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

sparseis_core::setters!(InterpolateOptions {
    with_method(method: InterpolateMethod),
    with_transform(transform: Transform),
    with_upsample(upsample: usize),
    with_validate(validate: bool),
    with_positions(positions: Vec<Vec<f64>>),
    with_full_amplitude(full_amplitude: bool),
    with_neighbours(neighbours: Vec<(isize, ArrayD<f32>)>),
});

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
    /// What the default method's plan chose, if there were gaps.
    pub engine: Option<Engine>,
    /// The window's size along each spatial axis longer than one and along time, if one was used.
    pub window: Option<Vec<usize>>,
    /// Whether the gaps are regular, so that events alias. Only the default method undoes that.
    pub regular_gaps: bool,
    /// The outcome of [`InterpolateOptions::validate`], unless fewer than six traces are live.
    pub validation: Option<Validation>,
    /// With validation, the mean over the filled traces of each one's expected SNR after gain, in
    /// decibels. If none was filled, it is that of a trace lost at random.
    pub expected_trace_snr_db: Option<f64>,
    /// Whether the fills are expected to have less than 2 dB. The default method tells that even without
    /// validation, from how well the live traces predict each other.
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
/// The [crate's front page](crate) has an example. The parts are public, so a job of your own can
/// be put together in the same way. This one comes within 1 dB of the default:
///
/// ```
/// use sparseis_core::{OperatorExt, ndarray::s};
/// use sparseis_operators::{LocalFourier, Restriction, TraceMask, sampling_mask};
/// use sparseis_reconstruct::{interpolate, snr};
/// use sparseis_solvers::{CooledOptions, Problem, cooled, sparseis_prox::PooledWiener};
/// use sparseis_synth::{Event, Wavelet, gather, regular_axis};
///
/// let events = [(0.3, 1800.0), (0.5, 2100.0), (0.7, 1700.0)].map(|(t, v)| Event::hyperbolic(t, v));
/// let traces = LocalFourier::len_with_margin(96, 64);
/// let axes = [regular_axis(traces, 100.0, 20.0)];
/// let shot = gather(&axes, 400, &Wavelet::ricker(20.0, 0.004)?, &events)?;
/// let mut live = sampling_mask(&[traces], traces / 2, &Default::default())?;
/// live.slice_mut(s![96..]).fill(false);
///
/// let mask = Restriction::new(&live, 400)?;
/// let mut frame = LocalFourier::new(shot.shape(), &[64, 128])?.with_bends(12.0)?;
/// let options = CooledOptions::default().with_iterations(100).with_last(0.01);
/// let problem = Problem::new(&mask, &mask.forward(&shot)?)?;
/// let ours = cooled(problem, &mut frame, &PooledWiener::default(), &options)?.x;
///
/// let (gaps, spread) = (TraceMask::new(&live, 400)?.forward(&shot)?, s![..96, ..]);
/// let default = interpolate(&gaps.slice(spread), &Default::default())?.data;
/// let [ours, default] = [snr(&shot.slice(spread), &ours.slice(spread))?, snr(&shot.slice(spread), &default)?];
/// assert!(ours > default - 1.0, "{ours:.1} dB against {default:.1}");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    let filled_traces = input.volume.live().iter().filter(|&&live| !live).count();
    let filling = Filling {
        method: method(options, filled_traces > 0 || options.validate)?,
        positions: &input.positions,
        neighbours: &neighbours,
        full_amplitude: options.full_amplitude,
        noisy: false,
    };

    let main_start = if options.validate { VALIDATION_TIME } else { 0.0 };
    let method = |volume: &Volume, progress: Progress| Ok(filling.fill(volume, progress)?.0);
    let findings =
        options.validate.then(|| validate(&input.volume, &method, progress.part(0.0, main_start)));
    let findings = findings.transpose()?.flatten();
    let (filled, choices) = filling.fill(&input.volume, progress.part(main_start, 1.0))?;
    progress.finish()?;

    let expected_trace_snr_db = findings.as_ref().map(|findings| findings.mean_snr_db);
    let (validation, confidence) =
        findings.map(|found| (found.validation, found.confidence)).unzip();
    let report = InterpolateReport {
        method: options.method,
        transform: options.transform,
        traces: filled.cells(),
        filled_traces,
        engine: choices.engine,
        window: choices.window,
        regular_gaps: pattern::has_regular_gaps(&input.volume),
        validation,
        expected_trace_snr_db,
        barely_predictable: expected_trace_snr_db
            .or(choices.misfit.map(|share| -10.0 * f64::from(share).log10()))
            .is_some_and(|snr| snr < BARELY_PREDICTABLE_DB),
        neighbours_used: if choices.guided { neighbours.len() } else { 0 },
    };
    Ok(Interpolation {
        data: input.to_array(filled),
        report,
        confidence: confidence.unwrap_or_default(),
    })
}

/// The method that the options name. A senseless pairing is refused only if it has work to do.
fn method(options: &InterpolateOptions, has_work: bool) -> Result<Method, Error> {
    let domain = match (options.transform, options.method) {
        (Transform::WindowedFourier, _) => Domain::WindowedFourier,
        (Transform::Fourier, _) => Domain::Fourier,
        (Transform::Curvelet, _) => Domain::Curvelet,
        (Transform::Radon, method) if has_work && method != InterpolateMethod::Auto => {
            let reason = format!("{method} needs a tight frame, and radon is none; use auto");
            return Err(Error::invalid("method", reason));
        }
        (Transform::Radon, _) => return Ok(Method::GroupRadon),
    };
    let synthesis = match (options.method, domain) {
        (InterpolateMethod::Auto, Domain::WindowedFourier) => return Ok(Method::Planned),
        (InterpolateMethod::Auto, Domain::Curvelet) | (InterpolateMethod::Pocs, _) => {
            return Ok(Method::Sparse(Solver::Pocs, domain));
        }
        (InterpolateMethod::Auto, Domain::Fourier) | (InterpolateMethod::Spgl1, _) => {
            Synthesis::Spgl1
        }
        (InterpolateMethod::Soft, _) => Synthesis::Ist(Threshold::Soft),
        (InterpolateMethod::Hard, _) => Synthesis::Ist(Threshold::Hard),
        (InterpolateMethod::Half, _) => Synthesis::Ist(Threshold::Half),
        (InterpolateMethod::Fista, _) => Synthesis::Fista,
        (InterpolateMethod::SmoothL0, _) => Synthesis::Smooth(Smooth::Rational),
        (InterpolateMethod::SmoothL1, _) => Synthesis::Smooth(Smooth::Root),
        (InterpolateMethod::Irls, _) => Synthesis::Irls,
    };
    Ok(Method::Sparse(Solver::Synthesis(synthesis), domain))
}
