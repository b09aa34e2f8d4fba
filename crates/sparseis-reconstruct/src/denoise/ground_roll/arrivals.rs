//! The first arrivals of a shot.

use rayon::prelude::*;

use crate::volume::Volume;
use crate::volume::period::dominant_period;
use crate::volume::robust::ranked;
use crate::volume::smoothing::{local_power, per_sample};

/// The period is measured after gain over blocks of this many samples, so that no loud part sets it.
const GAIN_BLOCK: usize = 25;
/// A trace has begun where its power reaches this share of its peak.
const ONSET: f64 = 0.05;
/// Its first break comes before it reaches these shares, with its low frequencies and without.
const LOUD: [f64; 2] = [0.5, 0.1];
/// What has less than this share of a trace's mean power is silence.
const SILENT: f64 = 1e-4;
/// A break lowers Akaike's criterion by more than this for each sample of a period. Noise rarely does.
const CLEAR: f64 = 8.0;

/// Times are in samples.
pub(super) struct Arrivals {
    /// Per cell, its first break if that is clear. Noise makes it late, up to the ground roll.
    pub(super) breaks: Vec<Option<usize>>,
    /// Per cell, when it has begun, unless it is silent. Noise makes that early.
    pub(super) onsets: Vec<Option<usize>>,
    /// The end of a mute that the traces share, but for an auxiliary one.
    pub(super) start: usize,
    /// The dominant period after gain.
    pub(super) period: f64,
}

impl Arrivals {
    pub(super) fn of(shot: &Volume) -> Self {
        let power = per_sample(&local_power(shot, GAIN_BLOCK, 2.0), GAIN_BLOCK, shot);
        let period =
            dominant_period(&shot.zip(&power, |value, power| value / (power.sqrt() + 1e-15)));
        let muted = shot.traces().filter_map(|trace| trace.iter().position(|v| v.abs() > 0.0));
        let start = ranked(muted.map(|end| end as f64), |last| Some(last.min(1)));
        let start = start.unwrap_or(0.0) as usize;
        let len = (period as usize).min(shot.samples - start);
        let pick = |trace: &[f32]| {
            let whole = Energy::of(trace[start..].iter().copied(), len);
            let high = Energy::without_lows(&trace[start..], len);
            let first = whole.step(LOUD[0]).into_iter().chain(high.step(LOUD[1])).min();
            let onset = first.into_iter().chain(high.reaches(ONSET)).min();
            (first.map(|time| start + time), onset.map(|time| start + time))
        };
        let (breaks, onsets) = shot.values.par_chunks(shot.samples).map(pick).unzip();
        Self { breaks, onsets, start, period }
    }
}

/// The energy of a trace before each sample, and in all.
struct Energy {
    sums: Vec<f64>,
    period: usize,
}

impl Energy {
    fn of(trace: impl Iterator<Item = f32>, period: usize) -> Self {
        let mut sums = vec![0.0];
        for value in trace.map(f64::from) {
            sums.push(sums[sums.len() - 1] + if value.is_nan() { 0.0 } else { value * value });
        }
        Self { sums, period }
    }

    /// A second difference keeps the dominant frequency, and weakens the ground roll.
    fn without_lows(trace: &[f32], period: usize) -> Self {
        let earlier = |t: usize, steps: usize| trace[t.saturating_sub(steps * (period / 3))];
        let bend = |t| 0.25 * earlier(t, 0) - 0.5 * earlier(t, 1) + 0.25 * earlier(t, 2);
        Self::of((0..trace.len()).map(bend), period)
    }

    /// The start of the first period with this share of the energy of the loudest.
    fn reaches(&self, share: f64) -> Option<usize> {
        let mut energies = self.sums.windows(self.period + 1).map(|own| own[self.period] - own[0]);
        let peak = energies.clone().fold(0.0, f64::max);
        energies.position(|energy| energy > share * peak)
    }

    /// The likeliest step up in variance before the trace [`reaches`](Self::reaches) a share of its peak.
    fn step(&self, share: f64) -> Option<usize> {
        let (sums, end) = (&self.sums, self.reaches(share)? + self.period);
        let silence = SILENT * sums[sums.len() - 1] / sums.len() as f64;
        let cost = |at: usize| {
            let (early, late) = (at as f64, (end - at) as f64);
            let (before, after) = (sums[at] / early, (sums[end] - sums[at]) / late.max(1.0));
            early * (before + silence).ln() + late * (after.max(before) + silence).ln()
        };
        let (at, least) = (1..end).map(|at| (at, cost(at))).min_by(|a, b| a.1.total_cmp(&b.1))?;
        (cost(end) - least > CLEAR * self.period as f64).then_some(at)
    }
}
