//! The job of removing noise.

mod band;
pub(crate) mod change;
pub(crate) mod channels;
mod common_mode;
mod conditioning;
pub(crate) mod erratic;
pub(crate) mod ground_roll;
pub(crate) mod hum;
mod options;
mod quiet;
pub(crate) mod random;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

use serde::Serialize;
use sparseis_core::ndarray::{Array, ArrayRef, Dimension};
use sparseis_core::progress::{Progress, rising};

use self::conditioning::Conditioned;
pub use self::options::{DenoiseMethod, DenoiseOptions, Noise};
use crate::Error;
use crate::account::gained_share;
use crate::denoise::change::TraceChange;
use crate::denoise::ground_roll::{GroundRoll, Shot};
use crate::denoise::hum::Hum;
use crate::denoise::random::RandomNoise;
use crate::engines::plan::Engine;
use crate::filling::Filling;
use crate::volume::input::{Input, at_unit_scale, in_pool};
use crate::volume::{Volume, cells_with};

/// The time that each stage usually takes: hum, common mode, the search for erratic noise, the band,
/// ground roll, filling and random noise.
const TIMES: [f64; 7] = [0.5, 0.5, 2.0, 0.5, 1.0, 3.0, 2.0];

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
    /// How many live traces were changed for erratic noise.
    pub changed_traces: usize,
    /// How many of their samples were.
    pub changed_samples: usize,
    /// Each of those traces, in the order of the cells.
    pub changes: Vec<TraceChange>,
    /// What filled the gaps, if there were any.
    pub engine: Option<Engine>,
    /// The window's size along each spatial axis longer than one and along time, if one was used.
    pub window: Option<Vec<usize>>,
    /// The ground roll, if it was sought and found.
    pub ground_roll: Option<GroundRoll>,
    /// The random noise, if it was sought and could be measured. That takes eight traces in a line.
    pub random: Option<RandomNoise>,
    /// The hum, if it was sought and found.
    pub hum: Option<Hum>,
    /// For each kind that was sought, and for the `band`, the share of the energy that went in its
    /// stage, after a gain that makes all traces and times alike.
    pub removed_by_kind: BTreeMap<String, f64>,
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

/// Removes noise from an array with one to four spatial axes and time last, and fills its all-zero
/// traces. By default that is erratic noise: spikes, bursts, swell and bad traces.
///
/// # Errors
/// If the array is empty, has more than 2²⁸ samples, a sample that is not finite or no live trace,
/// or if an option is invalid.
///
/// ```
/// use sparseis_reconstruct::{DenoiseOptions, Noise, denoise, ndarray::Array2, snr};
///
/// let truth = Array2::from_shape_fn((32, 100), |(x, t)| (0.5 * t as f32 - 0.3 * x as f32).sin());
/// let mut gather = truth.clone();
/// gather[[12, 40]] = 500.0;
///
/// let cleaned = denoise(&gather, &DenoiseOptions::default())?;
/// assert_eq!(cleaned.report.changed_traces, 1);
/// assert!(snr(&truth, &cleaned.data)? > 40.0);
///
/// let noisy = &truth + &sparseis_synth::gaussian_noise(&truth, 0.0, 1).unwrap();
/// let options = DenoiseOptions::default().with_noise(vec![Noise::Random]);
/// assert!(snr(&truth, &denoise(&noisy, &options)?.data)? > 12.0);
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
    options.check()?;
    let input = Input::new(data, &options.positions)?;
    in_pool(|| run(input, options, Progress::new(&rising(progress))))
}

fn run<D: Dimension>(
    input: Input,
    options: &DenoiseOptions,
    progress: Progress,
) -> Result<Denoising<D>, Error> {
    let removes = |kind| options.removes(kind);
    let is_run = [
        removes(Noise::Hum),
        removes(Noise::CommonMode),
        removes(Noise::Erratic),
        options.band.is_some(),
        removes(Noise::GroundRoll),
        true,
        removes(Noise::Random),
    ];
    let before = |stage: usize| (0..stage).filter(|&i| is_run[i]).map(|i| TIMES[i]).sum::<f64>();
    let stage = |i: usize| {
        progress.part(before(i) / before(TIMES.len()), before(i + 1) / before(TIMES.len()))
    };
    let strength = options.strength as f32;
    let geometry =
        removes(Noise::GroundRoll).then(|| geometry(&input.volume, options)).transpose()?;
    options.noise_samples(input.volume.samples)?;

    let mut conditioned = Conditioned::new(input, options, [0, 1, 2, 3].map(stage))?;
    let quiet = quiet::of(&conditioned, options, stage(4).part(0.0, 0.0))?;
    let mut removed_by_kind = std::mem::take(&mut conditioned.removed);
    let mut note = |kind: Noise, share| removed_by_kind.insert(kind.to_string(), share);
    let Conditioned { input, erratic, hum, .. } = &conditioned;
    let mut data = Cow::Borrowed(conditioned.data());
    let mut ground_roll = None;
    if let Some((offsets, dt)) = &geometry {
        let DenoiseOptions { delay, velocity_max, frequency_max, .. } = *options;
        let shot = Shot { offsets, dt: *dt, delay, velocity_max, frequency_max };
        ground_roll =
            subtract(data.to_mut(), |own| ground_roll::remove(own, &shot, strength, stage(4)))?;
        note(Noise::GroundRoll, gained_share(conditioned.data(), &data));
    }
    let (cleaned, choices, random) = if removes(Noise::Random) {
        let method = match options.method {
            DenoiseMethod::Curvelet => random::Method::Curvelet,
            DenoiseMethod::Auto | DenoiseMethod::GroupRadon => random::Method::Wiener,
        };
        let (quiet, stages) = (quiet.as_ref(), [stage(5), stage(6)]);
        random::remove(&data, &input.positions, quiet, (method, strength), stages)?
    } else {
        let (filled, choices) = Filling::by_default(&input.positions).fill(&data, stage(5))?;
        (filled, choices, None)
    };
    if removes(Noise::Random) {
        note(Noise::Random, gained_share(&data, &cleaned));
    }
    if let Some(found) = erratic {
        note(Noise::Erratic, gained_share(&input.volume, &found.rest.filled_from(&cleaned)));
    }
    progress.finish()?;

    let changes =
        erratic.as_ref().map_or(Vec::new(), |found| found.changes(&input.volume, &cleaned));
    let report = DenoiseReport {
        method: options.method,
        traces: cleaned.cells(),
        filled_traces: input.volume.live().iter().filter(|&&live| !live).count(),
        changed_traces: changes.len(),
        changed_samples: changes.iter().map(|change| change.samples).sum(),
        changes,
        engine: choices.engine,
        window: erratic.as_ref().and_then(|found| found.window.clone()).or(choices.window),
        ground_roll,
        random,
        hum: hum.clone(),
        removed_by_kind,
    };
    Ok(Denoising { data: input.to_array(cleaned), report })
}

/// Runs a method at unit scale. The samples that it leaves as they are keep their exact values.
fn subtract<T>(
    volume: &mut Volume,
    method: impl FnOnce(&Volume) -> Result<Option<(Volume, T)>, Error>,
) -> Result<Option<T>, Error> {
    let (noise, findings) = at_unit_scale(volume, |scaled| {
        Ok(match method(scaled)? {
            Some((cleaned, findings)) => {
                (scaled.zip(&cleaned, |own, cleaned| own - cleaned), Some(findings))
            }
            None => (Volume::zeros(&scaled.grid, scaled.samples), None),
        })
    })?;
    *volume = volume.zip(&noise, |own, noise| (own - noise).clamp(f32::MIN, f32::MAX));
    Ok(findings)
}

/// The offset of each cell, and the sample interval.
fn geometry(volume: &Volume, options: &DenoiseOptions) -> Result<(Vec<f64>, f64), Error> {
    let dt = options.interval("ground roll")?;
    let (offsets, live) = (&options.offsets, cells_with(&volume.live()));
    let refuse = |name, reason: &str| Err(Error::invalid(name, reason));
    match options.dx {
        Some(dx) if volume.grid.len() == 1 => Ok((ground_roll::from_spacing(volume, dx), dt)),
        Some(_) => {
            refuse("dx", "it gives offsets only on a line, and the data has several spatial axes")
        }
        None if offsets.iter().all(|&offset| offset == 0.0 || offset.is_nan()) => {
            refuse("offsets", "there are none, and ground roll needs them or the spacing dx")
        }
        None if offsets.len() != volume.cells() => {
            refuse("offsets", &format!("{} for {} cells", offsets.len(), volume.cells()))
        }
        None if live.iter().any(|&cell| !offsets[cell].is_finite()) => {
            refuse("offsets", "that of a live trace is not finite")
        }
        None => Ok((offsets.clone(), dt)),
    }
}
