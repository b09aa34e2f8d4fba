//! The kriging engine: Gaussian-process regression along the local slopes, with a learned spectrum.
//!
//! The windows of each of the [`tiles`] of live traces follow the path of the strongest event, so steep
//! and curved arrivals lie flat in them. There sparse Bayesian learning (Tipping, 2001) fits the
//! [`spectrum`] of the remaining dips and of each trace's noise, which gives the Wiener estimate of the
//! missing traces. Windows count by their certainty.
//!
//! The kernel solves eight frequencies side by side. A test holds it against its plain sentence:
//! `Flattening`, `PlaneWaves` and `sparse_bayes_pooled`.

mod atoms;
mod continued;
mod guide;
mod lags;
mod predict;
mod spectrum;
mod steering;
mod sums;
#[cfg(test)]
mod tests;
mod tiles;
mod tuning;
mod variances;
mod wiener;

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use sparseis_core::progress::Progress;
use sparseis_operators::SlopeScan;
use sparseis_operators::fft::ShiftedWindows;

use self::atoms::Atoms;
use self::continued::Continued;
use self::predict::Predictor;
use self::sums::Sums;
use self::tiles::{Tile, Tiling};
use self::tuning::{DRAFT, PERIODS, Profile};
use super::{Estimate, Task};
use crate::Error;
use crate::volume::robust::lower_median;
use crate::volume::short_time::window_len;
use crate::volume::{Volume, cells_with, pattern};

/// The samples of the tiles' targets that are held before they are summed, unless threads would idle.
const BATCH: usize = 1 << 20;

/// The sizes of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Kriging {
    profile: Profile,
    /// The length of a window and the dominant period, in samples.
    window: usize,
    period: f64,
}

impl Kriging {
    /// For traces of so many `samples` along so many spatial `axes`.
    pub(crate) fn new(axes: usize, samples: usize, period: f64) -> Self {
        Self { profile: Profile::of(axes), window: window_len(PERIODS * period, samples), period }
    }

    /// Fewer tiles and rounds, which cost a few tenths of a decibel.
    pub(crate) fn draft(self) -> Self {
        let hop = self.profile.hop.max(DRAFT.0);
        Self { profile: Profile { hop, rounds: DRAFT.1, ..self.profile }, ..self }
    }

    pub(crate) fn run(
        &self,
        observed: &Volume,
        task: Task,
        progress: Progress,
    ) -> Result<Estimate, Error> {
        let (grid, samples, live, wanted) =
            (&observed.grid[..], observed.samples, observed.live(), observed.wanted());
        let Profile { traces, hop, .. } = self.profile;
        let tiles = Tiling { grid, live: &live, wanted: &wanted, traces, hop }.tiles();
        let sides = |axis: usize| tiles.iter().map(move |tile| tile.sides[axis].len());
        let widths = (0..grid.len())
            .map(|axis| lower_median(sides(axis).map(|side| side as f32)).unwrap_or(1.0));
        let widths = Vec::from_iter(widths);
        let atoms = Vec::from_iter((0..grid.len()).map(|axis| {
            Atoms::new(self, &task.places[axis], (widths[axis], sides(axis).max().unwrap_or(1)))
        }));
        let traces = Continued::new(observed, self.period);
        let array = traces.continued.view();
        let places =
            Vec::from_iter(task.places.iter().map(|own| own.iter().map(|&at| at as f32).collect()));
        let predictor = Predictor {
            sizes: self,
            task,
            observed,
            traces: &traces,
            guide: task.guide.map(|guide| Continued::new(guide, self.period)),
            scan: SlopeScan::new(&array, &places, self.period)?,
            priors: spectrum::priors(&self.profile, &atoms),
            atoms,
            spacings: (0..grid.len()).map(|axis| pattern::spacing(grid, &live, axis)).collect(),
            windows: ShiftedWindows::new(self.window)?,
        };

        let cells = cells_with(&wanted);
        let mut sums = Sums::new(cells.len(), samples);
        let most_targets = tiles.iter().map(|tile| tile.targets.len()).max().unwrap_or(1);
        let batch = (BATCH / (most_targets * samples)).max(2 * rayon::current_num_threads());
        let done = AtomicUsize::new(0);
        for (first, members) in (0..).step_by(batch).zip(tiles.chunks(batch)) {
            let predict = |(index, tile): (usize, &Tile)| {
                let sums = predictor.predict(tile, first + index)?;
                progress.step(done.fetch_add(1, Ordering::Relaxed), tiles.len()).finish()?;
                Ok(sums)
            };
            let predicted = members.par_iter().with_max_len(1).enumerate().map(predict);
            for (tile, own) in members.iter().zip(&predicted.collect::<Result<Vec<_>, Error>>()?) {
                let place = |cell: usize| cells.partition_point(|&other| other < cell);
                sums.add(own, tile.targets.iter().map(|target| place(target.cell)));
            }
        }
        let mut model = Volume::zeros(grid, samples);
        for (index, &cell) in cells.iter().enumerate() {
            sums.write_mean(index, model.trace_mut(cell));
        }
        let [misfit, guided] = sums.shares();
        let window = widths.iter().map(|&width| width as usize).chain([self.window]).collect();
        Ok(Estimate { model, window, misfit: misfit * (1.0 - guided), guided })
    }
}
