//! Events far under the noise, by the dips that all frequencies share.
//!
//! It is matching pursuit in a linear Radon transform of three or four axes. The strongest beam of a
//! window is refined off the grid of dips, shrunk by time and frequency, and subtracted. A wave may
//! fade and bend a little: low polynomials across the tile get beams too, which the main one guides.

mod beams;
mod levels;
mod pursuit;

use sparseis_core::progress::Progress;
use sparseis_core::vector;

use self::levels::Levels;
use self::pursuit::Pursuit;
use super::slicewise::tiles;
use super::tuning::{OVERFIT, WAVE_PERIODS};
use crate::Error;
use crate::engines::windows::Windows;
use crate::volume::period::dominant_period;
use crate::volume::{Volume, unknown_samples};

/// The plane waves that stand out of the noise.
pub(crate) struct Waves {
    /// Their sum, at every sample.
    pub(crate) model: Volume,
    /// The share of the data's coherent energy that they leave.
    missed: f64,
}

impl Waves {
    pub(crate) fn of(
        observed: &Volume,
        places: &[Vec<f64>],
        progress: Progress,
    ) -> Result<Self, Error> {
        let len = (WAVE_PERIODS * dominant_period(observed).max(10.0)) as usize;
        let windows = |volume| tiles(volume, places, (len, len / 4));
        let model = windows(observed).blend(progress, |part, offsets, progress| {
            Pursuit::new(part, offsets)?.map(|pursuit| pursuit.run(progress)).transpose()
        })?;
        let coherent = |windows: Windows| {
            let levels = windows.all.iter().map(|window| Levels::of(&windows.cut(window)));
            levels
                .map(|levels| levels.map(|own| vector::dot(&own.noise, &own.signal)))
                .sum::<Result<f64, _>>()
        };
        let rest = observed.zip(&model, |own, wave| own - wave);
        let missed =
            coherent(windows(&rest))? / coherent(windows(observed))?.max(f64::MIN_POSITIVE);
        Ok(Self { model, missed })
    }

    /// Moves another estimate of the `signal` towards these waves, as far as what they miss does not
    /// account for their difference. They also miss what they leave of the `recorded` samples beyond
    /// what that estimate leaves: gains and statics are signal, though not coherent.
    pub(crate) fn improve(&self, mut signal: Volume, recorded: &Volume) -> Volume {
        let rest = |model| recorded.zip(model, |own, model| own - model).zero_filled().values;
        let [ours, other] = [&self.model, &signal].map(|own| vector::norm(&rest(own)).powi(2));
        let known = 1.0 - unknown_samples(&recorded.values) as f64 / recorded.values.len() as f64;
        let left = (ours - OVERFIT * other) / known;
        let apart = self.model.zip(&signal, |wave, own| wave - own).values;
        let missed = left.max(self.missed.max(0.0) * vector::dot(&signal.values, &signal.values));
        let share = (1.0 - missed / (vector::dot(&apart, &apart) + f64::MIN_POSITIVE)).max(0.0);
        vector::add_scaled(&mut signal.values, share as f32, &apart);
        signal
    }
}
