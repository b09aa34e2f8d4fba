//! Common mode: one waveform on all channels, times a gain that varies slowly among them.
//!
//! The two are fitted in turns, by least squares in which a sample counts by how quiet the rest is
//! around it. So arrivals, spikes and bursts hardly enter the waveform.

use rayon::prelude::*;
use sparseis_core::progress::Progress;

use crate::Error;
use crate::volume::robust::{self, lower_median};
use crate::volume::smoothing::{across, gaussian, local_power, per_sample, smoothed};
use crate::volume::{Volume, cells_with};

const ROUNDS: usize = 6;
/// The waveform's error is judged by leaving out each of so many runs of traces. It needs one in each.
const RUNS: usize = 8;
/// What dips cancels over this many traces, and so does not disturb the fit.
const STACKED: f32 = 2.0;
/// Louder samples are clipped for that stack, so that a spike does not spread over all traces.
const LOUD: f32 = 5.0;
/// The traces over which the power of the rest is smoothed, and those over which the gain is.
const SMOOTHING: [f32; 2] = [5.0, 6.0];
/// To that power go these shares of the trace's own, which holds its spikes, and of the usual one at
/// that time, so that no few traces decide.
const ADDED: [f32; 2] = [0.03, 0.3];
/// The least power that counts, for data whose usual amplitude is one.
const FAINTEST: f32 = 1e-10;
/// Dipping arrivals alone give a waveform with up to this many times the variance of its error.
const CHANCE: f32 = 5.0;
/// Somewhere it must have this many times, or there is no common mode.
const EVIDENT: f32 = 40.0;
/// A channel keeps a gain of its own as far as that is off by over this many standard errors.
const OWN_GAIN: f32 = 3.0;

/// The common mode in a [`robust::scaled`] volume, if there is any.
pub(super) fn estimate(recorded: &Volume, progress: Progress) -> Result<Option<Volume>, Error> {
    let live = cells_with(&recorded.live());
    if live.len() < RUNS {
        return Ok(None);
    }
    let block = ((0.5 * robust::period(recorded)) as usize).max(4);
    let mut fit = Fit { waveform: medians(recorded), gains: vec![1.0; recorded.cells()], block };
    let (mut weights, mut runs) = (recorded.map(|_| 0.0), Vec::new());
    for round in 0..ROUNDS {
        weights = weights_of(&fit.rest(recorded), block);
        fit.refine_gains(&fit.rest(recorded).zero_filled(), &weights);
        // The first weights favour the traces whose gain was guessed best, and would mislead the waveform.
        if round > 0 {
            runs = fit.runs(&live, &fit.rest(recorded).zero_filled(), &weights);
            fit.refine_waveform(&runs);
        }
        progress.step(round, ROUNDS).finish()?;
    }
    fit.free_gains(&fit.rest(recorded).zero_filled(), &weights);
    Ok(fit.shrink(&runs).then(|| fit.model(recorded)))
}

struct Fit {
    waveform: Vec<f32>,
    gains: Vec<f32>,
    /// The samples over which a power is taken.
    block: usize,
}

/// The two sides of a normal equation with one unknown.
#[derive(Clone, Copy, Default)]
struct Normal {
    side: f32,
    weight: f32,
}

impl Normal {
    fn add(&mut self, weight: f32, basis: f32, rest: f32) {
        self.side += weight * basis * rest;
        self.weight += weight * basis * basis;
    }

    fn total(parts: impl IntoIterator<Item = Self>) -> Self {
        let add = |a: Self, b: Self| Self { side: a.side + b.side, weight: a.weight + b.weight };
        parts.into_iter().fold(Self::default(), add)
    }

    fn step(self) -> f32 {
        if self.weight > f32::MIN_POSITIVE { self.side / self.weight } else { 0.0 }
    }

    /// That of the step of all `parts` together, by the jackknife. It is huge if one of them decides.
    fn variance(parts: impl Iterator<Item = Self> + Clone) -> f32 {
        let all = Self::total(parts.clone());
        let moved = |part: Self| {
            let others = all.weight - part.weight;
            if others > 1e-3 * all.weight {
                (part.side - all.step() * part.weight) / others
            } else {
                1.0 / FAINTEST
            }
        };
        parts.map(|part| moved(part).powi(2)).sum()
    }
}

impl Fit {
    fn model(&self, like: &Volume) -> Volume {
        like.in_pieces(like.samples, &|first, trace| {
            let gain = self.gains[first / like.samples];
            trace.iter_mut().zip(&self.waveform).for_each(|(value, wave)| *value = gain * wave);
        })
    }

    fn rest(&self, recorded: &Volume) -> Volume {
        recorded.zip(&self.model(recorded), |own, model| own - model)
    }

    /// For each run of traces, the waveform's equation at each time.
    fn runs(&self, live: &[usize], rest: &Volume, weights: &Volume) -> Vec<Vec<Normal>> {
        let of_run = |run: usize| {
            let mut sums = vec![Normal::default(); rest.samples];
            for &cell in &live[run * live.len() / RUNS..(run + 1) * live.len() / RUNS] {
                let samples = weights.trace(cell).iter().zip(rest.trace(cell));
                for (sum, (&weight, &rest)) in sums.iter_mut().zip(samples) {
                    sum.add(weight, self.gains[cell], rest);
                }
            }
            sums
        };
        (0..RUNS).into_par_iter().map(of_run).collect()
    }

    fn refine_waveform(&mut self, runs: &[Vec<Normal>]) {
        for (t, wave) in self.waveform.iter_mut().enumerate() {
            *wave += Normal::total(runs.iter().map(|run| run[t])).step();
        }
    }

    /// The equation of a trace's gain, in pieces of a few periods.
    fn pieces(&self, rest: &[f32], weights: &[f32]) -> Vec<Normal> {
        let len = 4 * self.block;
        let piece = |((weights, waveform), rest): ((&[f32], &[f32]), &[f32])| {
            let mut sum = Normal::default();
            weights.iter().zip(waveform).zip(rest).for_each(|((&w, &s), &r)| sum.add(w, s, r));
            sum
        };
        let pieces = weights.chunks(len).zip(self.waveform.chunks(len)).zip(rest.chunks(len));
        pieces.map(piece).collect()
    }

    /// Moves the gains by the local mean of the traces' own steps, in which odd ones hardly count.
    fn refine_gains(&mut self, rest: &Volume, weights: &Volume) {
        let of_trace = |cell| Normal::total(self.pieces(rest.trace(cell), weights.trace(cell)));
        let own: Vec<_> = (0..rest.cells()).into_par_iter().map(of_trace).collect();
        let squares = own.iter().filter(|own| own.weight > 0.0).map(|own| own.step().powi(2));
        let usual = OWN_GAIN.powi(2) * lower_median(squares).unwrap_or(0.0) + FAINTEST;
        let weighted = |own: &Normal| {
            let weight = 1.0 / (1.0 / own.weight + usual + own.step().powi(2));
            [weight * own.step(), weight]
        };
        let values = own.iter().flat_map(weighted).collect();
        let pooled = across(&Volume { grid: rest.grid.clone(), samples: 2, values }, SMOOTHING[1]);
        for (gain, pooled) in self.gains.iter_mut().zip(pooled.traces()) {
            *gain += Normal { side: pooled[0], weight: pooled[1] }.step();
        }
    }

    /// A weak or reversed channel would otherwise get noise that it never had.
    fn free_gains(&mut self, rest: &Volume, weights: &Volume) {
        for cell in 0..rest.cells() {
            let pieces = self.pieces(rest.trace(cell), weights.trace(cell));
            let step = Normal::total(pieces.iter().copied()).step();
            let chance = OWN_GAIN.powi(2) * Normal::variance(pieces.iter().copied());
            self.gains[cell] += step * garrote(step * step, chance);
        }
    }

    /// Keeps of the waveform what the runs agree on, and says whether that is evident anywhere.
    fn shrink(&mut self, runs: &[Vec<Normal>]) -> bool {
        let kernel = gaussian(2.0 * self.block as f32);
        let variances =
            (0..self.waveform.len()).map(|t| Normal::variance(runs.iter().map(move |run| run[t])));
        // Where one run decides, as beside a mute, nothing is known. That says nothing of other times.
        let (mut powers, mut errors) = (Vec::new(), Vec::new());
        for (wave, variance) in self.waveform.iter_mut().zip(variances) {
            let is_known = variance < 1.0 / FAINTEST;
            *wave = if is_known { *wave } else { 0.0 };
            powers.push(*wave * *wave);
            errors.push(if is_known { variance + FAINTEST } else { 0.0 });
        }
        let [powers, errors] = [powers, errors].map(|values| smoothed(&values, &kernel, 1));
        for ((wave, &power), error) in self.waveform.iter_mut().zip(&powers).zip(&errors) {
            *wave *= garrote(power, CHANCE * error);
        }
        powers.iter().zip(errors).any(|(&power, error)| power > EVIDENT * error)
    }
}

fn garrote(power: f32, chance: f32) -> f32 {
    if power > chance { 1.0 - chance / power } else { 0.0 }
}

/// At each time, the median of the traces that are known there.
fn medians(volume: &Volume) -> Vec<f32> {
    let at = |t: usize| volume.traces().map(move |trace| trace[t]).filter(|value| !value.is_nan());
    (0..volume.samples).into_par_iter().map(|t| lower_median(at(t)).unwrap_or(0.0)).collect()
}

/// The inverse of the power that disturbs the fit at each sample, and zero at unknown ones.
fn weights_of(rest: &Volume, block: usize) -> Volume {
    let shared = across(
        &local_power(&across(&rest.map(|value| value.clamp(-LOUD, LOUD)), STACKED), block, 1.25),
        SMOOTHING[0],
    );
    let own = local_power(&rest.zero_filled(), block, 1.25);
    let usual = medians(&shared);
    let inverse = shared.in_pieces(shared.samples, &|first, trace| {
        let powers = shared.values[first..].iter().zip(&own.values[first..]).zip(&usual);
        for (weight, ((shared, own), usual)) in trace.iter_mut().zip(powers) {
            *weight = 1.0 / (shared + ADDED[0] * own + ADDED[1] * usual + FAINTEST);
        }
    });
    per_sample(&inverse, block, rest).with_gaps_of(rest).zero_filled()
}
