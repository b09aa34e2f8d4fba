//! The suspects: samples that are loud beside their neighbours, or that a model cannot explain.

use std::ops::Range;

use rayon::prelude::*;
use sparseis_core::progress::Progress;
use sparseis_core::vector::norm;

use super::neighbours::Neighbours;
use super::running::{self, runs};
use crate::Error;
use crate::volume::input::at_unit_scale;
use crate::volume::{Volume, robust};

/// Powers are averaged over this many periods each way.
const REACH: f64 = 0.75;
/// The least signal power, as a share of the mean from then on. Ambient noise before the first
/// breaks is under it, while the weak end of a raw record is judged at its own level.
const QUIET: f32 = 0.03;
/// The same in units of a typical trace's power, so that nothing is loud beside silence.
const SILENT: f32 = 1e-4;
/// A run is first suspected at this multiple of its neighbours' power.
const LOUD: f32 = 3.0;
// Limits on the residual's power, as multiples of the neighbours' residual and of their signal.
// A run of noise exceeds `BURST` on average or `SPIKE` in one sample, and lasts while over
// `LASTING` on average. Single samples over `TAIL` lengthen it.
const BURST: (f32, f32) = (6.0, 1.5);
const SPIKE: (f32, f32) = (30.0, 6.0);
const LASTING: (f32, f32) = (2.0, 0.03);
const TAIL: (f32, f32) = (4.0, 0.03);
/// The ends of a run have at least this share of its mean power there.
const STANDS_OUT: f32 = 0.2;
/// A run is signal if an adjacent trace leaves less than this share of it unexplained.
const UNECHOED: f64 = 0.4;
/// Echoes are sought up to this dip, in periods per cell, which takes in the direct wave in water.
const ECHO_DIP: f64 = 2.0;

/// Fits what is coherent in a volume whose peak is about one, given its dominant period.
pub(crate) type Model<'a> = dyn Fn(&Volume, f64, Progress) -> Result<Volume, Error> + 'a;

pub(super) struct Detector {
    /// In units of a typical trace's RMS amplitude.
    pub(super) data: Volume,
    pub(super) neighbours: Neighbours,
    pub(super) period: f64,
    /// [`REACH`] in samples.
    pub(super) reach: usize,
    /// The neighbours' power near each sample.
    pub(super) signal: Volume,
}

impl Detector {
    pub(super) fn new(observed: &Volume, live: &[bool]) -> Self {
        let data = robust::scaled(observed);
        let neighbours = Neighbours::new(&observed.grid, live);
        let period = robust::period(&data);
        let reach = (REACH * period).round() as usize;
        // Events dip, so a neighbour may show the same arrival a little earlier or later.
        let nearby_power = running::max(&power(&data, reach), reach);
        let mut signal = neighbours.median(&nearby_power);
        signal.values.par_chunks_mut(data.samples).for_each(add_floor);
        Self { data, neighbours, period, reach, signal }
    }

    pub(super) fn loud_samples(&self) -> Vec<bool> {
        let power = power(&self.data, self.reach);
        self.mark(&self.data, |cell, marks| {
            let (power, signal) = (power.trace(cell), self.signal.trace(cell));
            marks.extend(runs(0..power.len(), |t| power[t] > LOUD * signal[t]));
        })
    }

    /// The data minus a model of its trusted samples, fitted with the amplitudes balanced.
    pub(super) fn residual(
        &self,
        noisy: &[bool],
        model: &Model,
        progress: Progress,
    ) -> Result<Volume, Error> {
        let gain = running::mean(&self.signal, 2 * self.reach).map(f32::sqrt);
        let balanced = self.data.zip(&gain, |value, gain| value / gain);
        let fit = |trusted: &Volume| Ok((model(trusted, self.period, progress)?, ()));
        let (model, ()) = at_unit_scale(&without(&balanced, noisy), fit)?;
        Ok(self.data.zip(&model.zip(&gain, |model, gain| model * gain), |data, model| data - model))
    }

    pub(super) fn unexplained_samples(&self, residual: &Volume, misfit: &Volume) -> Vec<bool> {
        let usual = self.neighbours.median(misfit);
        self.mark(residual, |cell, marks| {
            let (misfit, residual) = (misfit.trace(cell), residual.trace(cell));
            let (usual, signal) = (usual.trace(cell), self.signal.trace(cell));
            let limit = |t: usize, (of_usual, of_signal): (f32, f32)| {
                (of_usual * usual[t]).max(of_signal * signal[t])
            };
            let square = |t: usize| residual[t] * residual[t];
            let is_spike = |t: usize| square(t) > limit(t, SPIKE);
            for run in runs(0..misfit.len(), |t| misfit[t] > limit(t, LASTING) || is_spike(t)) {
                if run.clone().any(|t| misfit[t] > limit(t, BURST) || is_spike(t)) {
                    // Averaging widened the run; its true ends stand out by themselves.
                    let stands_out =
                        |&t: &usize| square(t) > limit(t, LASTING).max(STANDS_OUT * misfit[t]);
                    let ends = run.clone().find(stands_out).zip(run.clone().rfind(stands_out));
                    let Some((first, last)) = ends else { continue };
                    // A burst may begin or end with a few samples that are small only beside it.
                    let is_tail = |&t: &usize| square(t) > limit(t, TAIL);
                    let first =
                        (run.start..first).rev().take_while(is_tail).last().unwrap_or(first);
                    let last = (last + 1..run.end).take_while(is_tail).last().unwrap_or(last);
                    marks.push(first..last + 1);
                }
            }
        })
    }

    /// Flags the runs that `find` lists for each cell, unless an adjacent trace echoes them.
    fn mark(
        &self,
        anomaly: &Volume,
        find: impl Fn(usize, &mut Vec<Range<usize>>) + Sync,
    ) -> Vec<bool> {
        let mut noisy = vec![false; self.data.values.len()];
        noisy.par_chunks_mut(self.data.samples).enumerate().for_each(|(cell, noisy)| {
            let mut found = Vec::new();
            find(cell, &mut found);
            for run in found.into_iter().filter(|run| !self.is_echoed(anomaly, cell, run)) {
                noisy[run].fill(true);
            }
        });
        noisy
    }

    fn is_echoed(&self, anomaly: &Volume, cell: usize, run: &Range<usize>) -> bool {
        let around = self.widened(run, self.reach);
        let anomaly = &anomaly.trace(cell)[around.clone()];
        let anomaly_energy = norm(anomaly).powi(2);
        let is_spike = anomaly.iter().any(|&value| f64::from(value * value) > 0.5 * anomaly_energy);
        // A spike is small beside the signal around it, and would match any other spike at some lag.
        let (energy, dip) = if is_spike {
            (anomaly_energy, 0.0)
        } else {
            (norm(&self.data.trace(cell)[around.clone()]).powi(2), ECHO_DIP * self.period)
        };
        self.neighbours.unechoed(&self.data, cell, around, dip) < UNECHOED * energy
    }

    pub(super) fn widened(&self, times: &Range<usize>, by: usize) -> Range<usize> {
        times.start.saturating_sub(by)..self.data.samples.min(times.end + by)
    }
}

fn add_floor(signal: &mut [f32]) {
    let mut later = 0.0;
    for (index, power) in signal.iter_mut().rev().enumerate() {
        later += *power;
        *power += QUIET * later / (index + 1) as f32 + SILENT;
    }
}

pub(super) fn power(volume: &Volume, reach: usize) -> Volume {
    running::mean(&volume.map(|value| value * value), reach)
}

pub(super) fn without(volume: &Volume, noisy: &[bool]) -> Volume {
    let values = volume.values.iter().zip(noisy);
    volume
        .with_values(values.map(|(&value, &noisy)| if noisy { f32::NAN } else { value }).collect())
}
