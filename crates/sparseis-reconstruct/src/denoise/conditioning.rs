//! The stages that data and a record of noise go through alike.
//!
//! Hum and common mode come first: their fits pass over spikes and bursts, and a trace that only hums is
//! then no bad trace. The band comes after erratic noise, since its filter would smear a spike.

use std::collections::BTreeMap;

use sparseis_core::progress::Progress;

use super::erratic::Erratic;
use super::hum::{self, Hum};
use super::options::{DenoiseOptions, Noise};
use super::{band, common_mode};
use crate::Error;
use crate::account::gained_share;
use crate::filling::Filling;
use crate::volume::input::Input;
use crate::volume::{Volume, mutes, robust};

pub(super) struct Conditioned {
    /// The input without its hum and its common mode.
    pub(super) input: Input,
    pub(super) hum: Option<Hum>,
    pub(super) erratic: Option<Erratic>,
    in_band: Option<Volume>,
    /// As [`DenoiseReport::removed_by_kind`](super::DenoiseReport::removed_by_kind), so far.
    pub(super) removed: BTreeMap<String, f64>,
}

impl Conditioned {
    /// The progress is that of hum, common mode, erratic noise and the band.
    pub(super) fn new(
        mut input: Input,
        options: &DenoiseOptions,
        progress: [Progress; 4],
    ) -> Result<Self, Error> {
        let (mut hum, mut removed) = (None, BTreeMap::new());
        let cuts_bias = options.band.is_some_and(|[low, _]| low > 0.0);
        let bias =
            if cuts_bias { subtract(&mut input.volume, |own| Ok(Some(biases(own))))? } else { 0.0 };
        if options.removes(Noise::Hum) {
            let mains = (options.interval("hum")?, options.hum);
            let share = subtract(&mut input.volume, |recorded| {
                let noise;
                (noise, hum) = hum::estimate(recorded, mains, progress[0])?.unzip();
                Ok(noise)
            })?;
            removed.insert(Noise::Hum.to_string(), share);
        }
        if options.removes(Noise::CommonMode) {
            let share = subtract(&mut input.volume, |own| common_mode::estimate(own, progress[1]))?;
            removed.insert(Noise::CommonMode.to_string(), share);
        }
        let erratic = options.removes(Noise::Erratic);
        let erratic = erratic.then(|| Erratic::find(&input, options.method, progress[2]));
        let mut conditioned =
            Self { erratic: erratic.transpose()?, input, hum, in_band: None, removed };
        if let Some(band) = options.band {
            let dt = options.interval("a band")?;
            let share = conditioned.limit(band.map(|hertz| hertz * dt), progress[3])?;
            conditioned.removed.insert("band".into(), bias + (1.0 - bias) * share);
        }
        Ok(conditioned)
    }

    /// What is left, with missing traces and erratic samples unknown.
    pub(super) fn data(&self) -> &Volume {
        let rest = self.erratic.as_ref().map(|found| &found.rest);
        self.in_band.as_ref().or(rest).unwrap_or(&self.input.volume)
    }

    /// Filters the data, and gives the share that goes.
    fn limit(&mut self, band: [f64; 2], progress: Progress) -> Result<f64, Error> {
        let data = self.data();
        // The filter would ring at a hole in a trace, so that is bridged meanwhile.
        let has_holes = data.live().into_iter().zip(data.wanted()).any(|(live, hole)| live && hole);
        let bridged =
            has_holes.then(|| Filling::by_default(&self.input.positions).fill(data, progress));
        let bridged = bridged.transpose()?.map(|(filled, _)| filled);
        let passed = band::pass(bridged.as_ref().unwrap_or(data), band)?.with_gaps_of(data);
        let share = gained_share(data, &passed);
        self.in_band = Some(passed);
        Ok(share)
    }
}

/// The median of each trace. A band would remove it anyway, and until then it would pass for signal.
fn biases(recorded: &Volume) -> Volume {
    recorded.in_pieces(recorded.samples, &|first, trace| {
        let own = recorded.trace(first / recorded.samples).iter().filter(|value| !value.is_nan());
        trace.fill(robust::lower_median(own.copied()).unwrap_or(0.0));
    })
}

/// Subtracts what `estimate` finds outside the mutes, and gives its share after gain. Where it finds
/// nothing, the samples keep their exact values.
fn subtract(
    volume: &mut Volume,
    estimate: impl FnOnce(&Volume) -> Result<Option<Volume>, Error>,
) -> Result<f64, Error> {
    let (scaled, unit) = robust::scaled(volume);
    let Some(noise) = estimate(&mutes::zeros_unknown(&scaled))? else { return Ok(0.0) };
    let rest = robust::less(volume, &noise, unit);
    let share = gained_share(volume, &rest);
    *volume = rest;
    Ok(share)
}
