//! The job of removing erratic noise.

use std::ops::ControlFlow;

use serde::Serialize;
use sparseis_core::ndarray::{Array, ArrayRef, Dimension};
use sparseis_core::progress::{Progress, rising};
use strum::{Display, EnumString, VariantNames};

use crate::change::{TraceChange, kind_of_noise};
use crate::fill::Filling;
use crate::input::{Input, in_pool};
use crate::{Error, bursts, channels, group_radon};

/// The algorithm that removes the noise.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames, Serialize,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DenoiseMethod {
    /// Finds the samples that their neighbours cannot explain, and interpolates them. All other
    /// samples keep their exact values.
    #[default]
    Auto,
    /// Robust group-sparse Radon inversion in windows, in 2-D and 3-D: a few plane waves are fitted
    /// in ℓ1, and replace the samples that they cannot explain. All others keep their exact values.
    GroupRadon,
}

/// Options of [`denoise`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DenoiseOptions {
    /// The algorithm.
    pub method: DenoiseMethod,
    /// The positions of the cells, as in [`InterpolateOptions`](crate::InterpolateOptions::positions).
    pub positions: Vec<Vec<f64>>,
}

sparseis_core::setters!(DenoiseOptions {
    with_method(method: DenoiseMethod),
    with_positions(positions: Vec<Vec<f64>>),
});

/// What [`denoise`] found and chose.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DenoiseReport {
    /// The algorithm.
    pub method: DenoiseMethod,
    /// The traces of the result.
    pub traces: usize,
    /// How many of them were missing and were filled.
    pub filled_traces: usize,
    /// How many live traces were changed.
    pub changed_traces: usize,
    /// How many samples of live traces were changed.
    pub changed_samples: usize,
    /// Each live trace that was changed, in the order of the cells.
    pub changes: Vec<TraceChange>,
    /// The window's size along each spatial axis longer than one and along time, if one was used.
    pub window: Option<Vec<usize>>,
}

/// The result of [`denoise`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Denoising<D: Dimension> {
    /// The data without its noise, and with its gaps filled.
    pub data: Array<f32, D>,
    /// What was found and chosen.
    pub report: DenoiseReport,
}

/// Removes spikes, bursts and bad traces from an array with one to four spatial axes and time last,
/// and fills its all-zero traces.
///
/// # Errors
/// If the array is empty, has more than 2²⁸ samples, a sample that is not finite or no live trace,
/// or if an option is invalid.
///
/// ```
/// use sparseis_reconstruct::{DenoiseOptions, denoise, ndarray::Array2, snr};
///
/// let truth = Array2::from_shape_fn((32, 100), |(x, t)| (0.5 * t as f32 - 0.3 * x as f32).sin());
/// let mut gather = truth.clone();
/// gather[[12, 40]] = 500.0;
///
/// let cleaned = denoise(&gather, &DenoiseOptions::default())?;
/// assert_eq!(cleaned.report.changed_traces, 1);
/// assert!(snr(&truth, &cleaned.data)? > 40.0);
/// # Ok::<(), sparseis_reconstruct::Error>(())
/// ```
pub fn denoise<D: Dimension>(
    data: &ArrayRef<f32, D>,
    options: &DenoiseOptions,
) -> Result<Denoising<D>, Error> {
    denoise_with_progress(data, options, &|_| ControlFlow::Continue(()))
}

/// [`denoise`], calling `progress` from any thread with the share done, from 0 to 1.
///
/// # Errors
/// As [`denoise`], and [`Error::Cancelled`] once `progress` breaks.
pub fn denoise_with_progress<D: Dimension>(
    data: &ArrayRef<f32, D>,
    options: &DenoiseOptions,
    progress: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
) -> Result<Denoising<D>, Error> {
    let input = Input::new(data, &options.positions)?;
    in_pool(|| run(&input, options, Progress::new(&rising(progress))))
}

fn run<D: Dimension>(
    input: &Input,
    options: &DenoiseOptions,
    progress: Progress,
) -> Result<Denoising<D>, Error> {
    let (repaired, faults) = channels::repair(&input.volume);
    let (cleaned, choices) = match options.method {
        DenoiseMethod::Auto => {
            let trusted = bursts::remove(&repaired, progress.part(0.0, 0.4))?;
            Filling::by_default(&input.positions).fill(&trusted, progress.part(0.4, 1.0))?
        }
        DenoiseMethod::GroupRadon => group_radon::denoise(&repaired, &input.positions, progress)?,
    };
    progress.finish()?;

    let live = input.volume.live();
    let change = |cell: usize| {
        let pairs = input.volume.trace(cell).iter().zip(cleaned.trace(cell));
        let changed: Vec<bool> = pairs.map(|(before, after)| before != after).collect();
        let samples = changed.iter().filter(|&&changed| changed).count();
        let reason = || faults[cell].unwrap_or_else(|| kind_of_noise(&changed, samples));
        (samples > 0).then(|| TraceChange { cell, reason: reason(), samples })
    };
    let changes: Vec<_> = (0..live.len()).filter(|&cell| live[cell]).filter_map(change).collect();
    let report = DenoiseReport {
        method: options.method,
        traces: cleaned.cells(),
        filled_traces: live.iter().filter(|&&live| !live).count(),
        changed_traces: changes.len(),
        changed_samples: changes.iter().map(|change| change.samples).sum(),
        changes,
        window: choices.window,
    };
    Ok(Denoising { data: input.to_array(cleaned), report })
}
