//! Erratic noise: bad channels, then spikes, bursts and swell.
//!
//! The [`proof`] finds where a trace is louder than any signal could be. A sparse model of the rest
//! then gives a residual, and that the noise's [`variance`] by trace, time and frequency.

mod bands;
mod neighbours;
mod proof;
mod source;
mod variance;

use sparseis_core::progress::Progress;

use self::bands::Bands;
use self::variance::Variance;
use super::options::DenoiseMethod;
use crate::Error;
use crate::denoise::change::{ChangeReason, TraceChange, kind_of_noise};
use crate::denoise::channels;
use crate::engines::{group_radon, shrinkage};
use crate::filling::balance;
use crate::volume::input::{Input, at_unit_scale};
use crate::volume::period::dominant_period;
use crate::volume::short_time::{powers, window_len};
use crate::volume::{Volume, cells_with, mutes, robust};

/// With fewer live traces, no majority can tell noise from signal.
const FEWEST_LIVE: usize = 4;

/// Fits what is coherent in a volume whose peak is about one, given its dominant period.
pub(crate) type Model<'a> = dyn Fn(&Volume, f64, Progress) -> Result<Volume, Error> + 'a;

pub(super) struct Erratic {
    /// The volume with the noisy samples unknown or replaced.
    pub(super) rest: Volume,
    pub(super) window: Option<Vec<usize>>,
    faults: Vec<Option<ChangeReason>>,
}

impl Erratic {
    pub(super) fn find(
        input: &Input,
        method: DenoiseMethod,
        progress: Progress,
    ) -> Result<Self, Error> {
        let (repaired, faults) = channels::repair(&input.volume);
        let (rest, window) = match method {
            DenoiseMethod::Auto | DenoiseMethod::Curvelet => {
                (remove(&repaired, 2.0_f32 as usize, &shrinkage::coherent_part, progress)?, None)
            }
            DenoiseMethod::GroupRadon => {
                let (rest, choices) = group_radon::denoise(&repaired, &input.positions, progress)?;
                (rest, choices.window)
            }
        };
        Ok(Self { rest, window, faults })
    }

    /// The live traces whose samples this stage took out, and that came back changed.
    pub(super) fn changes(&self, observed: &Volume, cleaned: &Volume) -> Vec<TraceChange> {
        let change = |cell: usize| {
            let later = self.rest.trace(cell).iter().zip(cleaned.trace(cell));
            let is_changed = |(own, (rest, cleaned))| own != rest && own != cleaned;
            let changed: Vec<bool> =
                observed.trace(cell).iter().zip(later).map(is_changed).collect();
            let samples = changed.iter().filter(|&&changed| changed).count();
            let lost = Vec::from_iter(self.rest.trace(cell).iter().map(|value| value.is_nan()));
            let reason = || self.faults[cell].unwrap_or_else(|| kind_of_noise(&lost, samples));
            (samples > 0).then(|| TraceChange { cell, reason: reason(), samples })
        };
        cells_with(&observed.live()).into_iter().filter_map(change).collect()
    }
}

/// A copy without its spikes, bursts and swell, after so many `rounds` of fitting a `model`. Samples of
/// which nothing is left are unknown, and those without noise keep their exact values.
pub(crate) fn remove(
    observed: &Volume,
    rounds: usize,
    model: &Model,
    progress: Progress,
) -> Result<Volume, Error> {
    if cells_with(&observed.live()).len() < FEWEST_LIVE {
        return Ok(observed.clone());
    }
    let (data, unit) = robust::scaled(observed);
    let period = robust::period(&data);
    let bands = Bands::new(window_len(4.5_f32 as f64 * period, data.samples), period);
    let own = powers(&data, bands.len);
    let excess = proof::excess(&data, &own, &bands);
    let Some(variance) = Variance::new(&data, &own, &bands, &excess) else {
        return Ok(observed.clone());
    };
    let mut noise = variance.noise(None);
    for round in 0..rounds {
        let rest = data.zip(&noise, |own, noise| own - noise);
        let (signal, ()) = at_unit_scale(&rest, |rest| {
            let envelope = balance::envelope(rest, period);
            let balanced = rest.zip(&envelope, |value, envelope| value / envelope);
            let fit = |even: &Volume| Ok((model(even, dominant_period(even), progress.step(round, rounds))?, ()));
            let (fitted, ()) = at_unit_scale(&balanced, fit)?;
            Ok((fitted.zip(&envelope, |value, envelope| value * envelope), ()))
        })?;
        noise = variance.noise(Some(&signal));
    }
    let less = |own: f32, noise: f32| (f64::from(own) - unit * f64::from(noise)) as f32;
    Ok(mutes::kept(observed, &observed.zip(&noise, |own, noise| less(own, noise).clamp(f32::MIN, f32::MAX))))
}
