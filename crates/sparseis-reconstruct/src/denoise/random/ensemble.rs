//! One filter in frames of several windows, averaged by how sparse the data is in each.

use rayon::prelude::*;
use sparseis_core::progress::Progress;
use sparseis_core::{Frame, Shrinkage, vector};
use sparseis_operators::LocalFourier;
use sparseis_solvers::sparseis_prox::{PooledGarrote, PooledWiener};

use super::level::Level;
use crate::Error;
use crate::volume::Volume;
use crate::volume::embedding::Embedding;
use crate::volume::short_time::window_len;

/// The traces and samples of the garrote's windows, for one, two and more axes. More axes cost more,
/// and have more traces to average in each.
const GARROTE_WINDOWS: [&[(usize, f64)]; 3] = [
    &[(16, 64.0), (24, 32.0), (32, 64.0), (48, 32.0), (64, 48.0), (32, 128.0)],
    &[(12, 32.0), (24, 48.0)],
    &[(8, 48.0)],
];
/// Those of the Wiener filter. They differ, so that noise that passed once does not pass again.
const WIENER_WINDOWS: [&[(usize, f64)]; 3] = [
    &[(16, 48.0), (24, 96.0), (32, 32.0), (48, 48.0), (64, 32.0), (48, 128.0), (32, 256.0)],
    &[(16, 48.0), (32, 32.0)],
    &[(12, 32.0)],
];
/// Those lengths suit periods up to this many samples, and grow with longer ones.
const PERIOD: f64 = 10.0;
/// No window is more than this many times as long as its axis.
const LONGEST: f64 = 1.5;
/// Bends are half as far apart as usual, since noise hides the sharp ones anyway.
const BENDS: f64 = 0.5;
/// Pooled noise seldom has more than this multiple of its mean power.
const GARROTE_CUTOFF: f32 = 1.7;
/// The share of the next wavenumbers in that power.
const GARROTE_POOLING: f64 = 0.3;
/// The garrote has shrunk weak signal, so the Wiener filter takes the noise to be this much weaker too.
const WIENER_CUTOFF: f32 = 0.6;
/// Against shared noise, a line's windows are this much wider and shorter: it takes more traces to
/// average out.
const SHARED_WINDOWS: (f64, f64) = (1.5, 0.5);
/// The factor on both cut-offs there, since its spectrum is measured less surely.
const SHARED_CUTOFF: f32 = 1.15;
/// A frame counts by this inverse power of the noise that it lets through: a tenth more, a third as much.
const PREFERENCE: i32 = 12;
/// Frames choose their bends at the multiples of this step, and each such step has other offsets.
const STEP: usize = 6;

pub(super) struct Ensemble<'a> {
    /// With even noise.
    data: Volume,
    level: &'a Level,
    strength: f32,
}

struct Filter<'a> {
    windows: &'a [&'a [(usize, f64)]],
    guide: Option<Volume>,
    shrinkage: &'a dyn Shrinkage<f32>,
    /// A factor on the noise's power.
    cutoff: f32,
}

impl<'a> Ensemble<'a> {
    pub(super) fn new(data: &Volume, level: &'a Level, strength: f32) -> Self {
        Self { data: level.evened(data), level, strength }
    }

    pub(super) fn garrote(&self, progress: Progress) -> Result<Volume, Error> {
        let shrinkage =
            &PooledGarrote::new(1 + usize::from(self.level.quiet.is_some()), GARROTE_POOLING)?;
        self.mean(
            &Filter { windows: &GARROTE_WINDOWS, guide: None, shrinkage, cutoff: GARROTE_CUTOFF },
            progress,
        )
    }

    pub(super) fn wiener(&self, guide: &Volume, progress: Progress) -> Result<Volume, Error> {
        let (guide, shrinkage) = (Some(self.level.evened(guide)), &PooledWiener::new(0));
        self.mean(
            &Filter { windows: &WIENER_WINDOWS, guide, shrinkage, cutoff: WIENER_CUTOFF },
            progress,
        )
    }

    fn mean(&self, filter: &Filter, progress: Progress) -> Result<Volume, Error> {
        let windows = filter.windows[self.data.grid.len().min(filter.windows.len()) - 1];
        let run = |(index, &window)| {
            let step = index + if filter.guide.is_some() { windows.len() } else { 0 };
            let result = self.in_frame(filter, window, STEP * step)?;
            progress.step(index, windows.len()).finish()?;
            Ok(result)
        };
        let results: Vec<(Volume, f64)> = windows
            .par_iter()
            .with_max_len(1)
            .enumerate()
            .map(run)
            .collect::<Result<_, Error>>()?;
        let least = results.iter().map(|result| result.1).fold(f64::MAX, f64::min);
        let weight = |passed: f64| (least / passed).powi(PREFERENCE) as f32;
        let total: f32 = results.iter().map(|result| weight(result.1)).sum();
        let mean = self.data.in_pieces(self.data.samples, &|first, sums| {
            for (signal, passed) in &results {
                vector::add_scaled(
                    sums,
                    weight(*passed) / total,
                    signal.trace(first / signal.samples),
                );
            }
        });
        Ok(self.level.restored(&mean))
    }

    /// The filtered data, and the share of the noise that is left in it.
    fn in_frame(
        &self,
        filter: &Filter,
        (traces, samples): (usize, f64),
        step: usize,
    ) -> Result<(Volume, f64), Error> {
        let (data, period) = (&self.data, self.level.period);
        let (traces, samples) = match (&self.level.quiet, data.grid.len()) {
            (Some(_), 1) => {
                ((SHARED_WINDOWS.0 * traces as f64) as usize, SHARED_WINDOWS.1 * samples)
            }
            _ => (traces, samples),
        };
        let side = |&len: &usize| LocalFourier::side(traces.min((LONGEST * len as f64) as usize));
        let time = window_len(samples * (period / PERIOD).max(1.0), data.samples);
        let window: Vec<usize> = data.grid.iter().map(side).chain([time]).collect();
        let mirror = Embedding::with_margins(data, &window);
        let (data, guide) =
            (mirror.mirrored(data), filter.guide.as_ref().map(|own| mirror.mirrored(own)));

        let mut frame = LocalFourier::new(data.shape(), &window)?.only_for(&mirror.inside())?;
        // A bend would change the wavenumbers of shared noise.
        if self.data.grid.len() == 1 && self.level.quiet.is_none() {
            frame = frame.with_bends(BENDS * period)?;
        }
        let mut work = vec![0.0; frame.work_len()];
        frame.advance(
            step,
            guide.as_ref().unwrap_or(&data).as_slice().expect("row-major"),
            &mut work,
        );
        drop(work);
        let (factor, guide) = (filter.cutoff * self.strength.powi(2), guide.as_deref());
        let filtered = match &self.level.quiet {
            Some(quiet) => {
                let noise = quiet.spectrum(&window, step)? * (SHARED_CUTOFF * factor);
                frame.filter_shared(&data, guide, &noise, filter.shrinkage)
            }
            None => {
                frame.filter(&data, guide, &|at| factor * self.level.power(at), filter.shrinkage)
            }
        }?;
        Ok((mirror.crop(&filtered.signal), filtered.passed))
    }
}
