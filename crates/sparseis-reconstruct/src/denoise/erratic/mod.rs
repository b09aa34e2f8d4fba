//! Erratic noise: bad channels, then spikes, bursts and swell.
//!
//! The [`proof`] finds where a trace is louder than any signal could be. A sparse model of the rest
//! then gives a residual, and that the noise's [`variance`] by trace, time and frequency.

mod bands;
mod ceiling;
mod neighbours;
mod proof;
mod source;
mod swell;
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
use crate::volume::short_time::powers;
use crate::volume::{Volume, cells_with, robust};

/// With fewer live traces, no majority can tell noise from signal.
const FEWEST_LIVE: usize = 4;
/// The second model is fitted without the noise that the first one showed.
const ROUNDS: usize = 2;

/// Fits what is coherent in a volume whose peak is about one, given its dominant period.
pub(crate) type Model<'a> = dyn Fn(&Volume, f64, Progress) -> Result<Volume, Error> + 'a;

pub(super) struct Erratic {
    /// The volume without the noise. Where that left nothing, the samples are unknown or replaced.
    pub(super) rest: Volume,
    pub(super) window: Option<Vec<usize>>,
    faults: Vec<Option<ChangeReason>>,
    /// By sample, whether nothing was left of it.
    lost: Vec<bool>,
}

impl Erratic {
    pub(super) fn find(
        input: &Input,
        method: DenoiseMethod,
        progress: Progress,
    ) -> Result<Self, Error> {
        let ((repaired, faults), positions) = (channels::repair(&input.volume), &input.positions);
        let is_radon = method == DenoiseMethod::GroupRadon;
        let mut rest = match is_radon {
            true => group_radon::without_bursts(&repaired, positions, progress.part(0.0, 0.5))?,
            false => remove(&repaired, ROUNDS, &shrinkage::coherent_part, progress)?,
        };
        let (lost, mut window) = (rest.values.iter().map(|own| own.is_nan()).collect(), None);
        if is_radon {
            let choices;
            (rest, choices) =
                group_radon::fill_robustly(&rest, positions, progress.part(0.5, 1.0))?;
            window = choices.window;
        }
        Ok(Self { rest, window, faults, lost })
    }

    /// The live traces whose samples this stage took out, and that came back changed.
    pub(super) fn changes(&self, observed: &Volume, cleaned: &Volume) -> Vec<TraceChange> {
        let change = |cell: usize| {
            let later = self.rest.trace(cell).iter().zip(cleaned.trace(cell));
            let is_changed = |&(own, (rest, cleaned)): &_| own != rest && own != cleaned;
            let samples = observed.trace(cell).iter().zip(later).filter(is_changed).count();
            let lost = &self.lost[cell * observed.samples..][..observed.samples];
            let reason = || self.faults[cell].unwrap_or_else(|| kind_of_noise(lost, samples));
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
    let bands = Bands::new(data.samples, period);
    let powers = powers(&data, bands.len);
    let proven = proof::of(&data, &powers, &bands);
    let Some(variance) = Variance::new(&data, &powers, &bands, &proven) else {
        return Ok(observed.clone());
    };
    let mut noise = variance.noise(None);
    for round in 0..rounds {
        let rest = data.zip(&noise, |own, noise| own - noise);
        let envelope = balance::envelope(&rest, period);
        let fit = |even: &Volume| {
            Ok((model(even, dominant_period(even), progress.step(round, rounds))?, ()))
        };
        let (even, ()) = at_unit_scale(&rest.zip(&envelope, |own, envelope| own / envelope), fit)?;
        noise = variance.noise(Some(&even.zip(&envelope, |own, envelope| own * envelope)));
    }
    Ok(robust::less(observed, &noise, unit))
}
