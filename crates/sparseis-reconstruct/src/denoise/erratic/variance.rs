//! The noise's variance by trace, time and frequency, and the noise that follows from it.
//!
//! It is what a trace's residual has beyond the usual one, in the runs of windows in which the
//! [`proof`](super::proof) found noise somewhere. Where it covers the signal's band the samples are
//! lost. Elsewhere its Wiener estimate is subtracted, so the signal at other frequencies stays.

use rayon::prelude::*;
use sparseis_core::vector::norm;

use super::FEWEST_LIVE;
use super::bands::{Bands, OCTAVES, UPPER};
use super::neighbours::Neighbours;
use super::proof::Proven;
use crate::volume::short_time::{pooled, powers, scaled};
use crate::volume::{Volume, cells_with};

/// A trace shows what is usual if bursts are proven in less than one of so many of its windows.
const SOUND: usize = 5;
/// How many such traces are asked, and their quantiles for the signal's power and for the residual's.
const NEIGHBOURS: usize = 16;
const USUAL: (f32, f32) = (0.4, 0.3);
/// The deviations, in windows and frequencies, over which powers are pooled.
const POOLING: [f32; 2] = [0.58, 0.85];
/// A trace without noise is expected to leave these multiples of its neighbours' residual, of its own
/// model and of their signal.
const EXPECTED: [f32; 3] = [1.25, 0.01, 0.02];
/// No power counts as less.
const SILENT: f32 = 1e-7;
/// A run goes on while some octave has this multiple of what is expected there, plus this share of what
/// is expected in all.
const STANDS_OUT: (f32, f32) = (2.0, 0.1);
/// A residual stays whole up to this multiple of what is expected.
const KEPT: f32 = 2.2;
/// The noise of a run has at most this multiple of its proven power. More than that is an arrival.
const STEADY: f32 = 2.5;
/// A trace is changed only if its noise has this share of its amplitude in some window.
const WORTH: f64 = 0.25;
/// Samples may be lost where noise covers this share of the signal's spectrum.
const COVERED: f32 = 0.7;
/// The upper octaves must have this share of a trace's noise. Less leaks from swell, and covers only silence.
const BROAD: f32 = 0.02;
/// The share of that noise which the windows beside may have: a burst hardly shows in its last one.
const BESIDE: f32 = 0.3;
/// The share of the expected residual's power that a clean sample has. Its mean holds a few large ones.
const CLEAN: f32 = 0.5;
/// The log odds against a run of lost samples beginning or ending.
const SWITCH: f32 = 8.0;

pub(super) struct Variance<'a> {
    data: &'a Volume,
    bands: &'a Bands,
    /// The traces with noise. All below is of those.
    cells: Vec<usize>,
    proven: Vec<&'a [Proven]>,
    neighbours: Neighbours,
    /// The signal's power by window and frequency.
    signal: Volume,
}

impl<'a> Variance<'a> {
    /// `None` if no noise is `proven`. `powers` are those of `data`.
    pub(super) fn new(
        data: &'a Volume,
        powers: &Volume,
        bands: &'a Bands,
        proven: &'a [Proven],
    ) -> Option<Self> {
        let traces = Vec::from_iter(proven.chunks_exact(proven.len() / data.cells()));
        let count = |cell: usize, kind| traces[cell].iter().filter(|&&own| own == kind).count();
        let (live, windows) = (data.live(), traces[0].len());
        let cells =
            Vec::from_iter((0..live.len()).filter(|&at| count(at, Proven::Nothing) < windows));
        cells.first()?;
        let is_sound = |cell: usize| live[cell] && SOUND * count(cell, Proven::Burst) < windows;
        let sound = Vec::from_iter((0..live.len()).map(is_sound));
        let asked = if cells_with(&sound).len() < FEWEST_LIVE { &live } else { &sound };
        let neighbours = Neighbours::new(&data.grid, asked, &cells, NEIGHBOURS);
        let signal = neighbours.quantile(&smooth(powers, bands), USUAL.0).map(|own| own + SILENT);
        let proven = cells.iter().map(|&cell| traces[cell]).collect();
        Some(Self { data, bands, cells, proven, neighbours, signal })
    }

    /// The noise in the data, given a `model` of the signal or none. It is NaN at the lost samples.
    pub(super) fn noise(&self, model: Option<&Volume>) -> Volume {
        let (mut residual, expected) = match model {
            Some(model) => self.residual(model),
            None => (self.data.pick(&self.cells), self.signal.clone()),
        };
        let powers = self.powers(&residual);
        let shares = self.shares(&powers, &expected);
        let lost = |at| {
            self.lost(
                [&residual, &powers, &shares, &expected, &self.signal].map(|all| all.trace(at)),
            )
        };
        let lost: Vec<bool> = (0..self.cells.len()).into_par_iter().flat_map_iter(lost).collect();
        residual.values.iter_mut().zip(&lost).filter(|own| *own.1).for_each(|own| *own.0 = 0.0);
        let shares = self.shares(&self.powers(&residual), &expected);
        let mut found = scaled(&residual, self.bands.len, &|trace, at| shares.trace(trace)[at]);
        found.values.iter_mut().zip(&lost).filter(|own| *own.1).for_each(|own| *own.0 = f32::NAN);

        let mut noise = Volume::zeros(&self.data.grid, self.data.samples);
        for (&cell, own) in self.cells.iter().zip(found.traces()) {
            let mut blocks =
                own.chunks(self.bands.len).zip(self.data.trace(cell).chunks(self.bands.len));
            if blocks.any(|(own, data)| norm(own).is_nan() || norm(own) > WORTH * norm(data)) {
                noise.trace_mut(cell).copy_from_slice(own);
            }
        }
        noise
    }

    /// What the `model` leaves of the noisy traces, and the power that it would leave of their signal.
    fn residual(&self, model: &Volume) -> (Volume, Volume) {
        let residual = self.data.zip(model, |own, model| own - model);
        let expected = (self.neighbours.quantile(&self.powers(&residual), USUAL.1))
            .zip(&self.powers(&model.pick(&self.cells)), |a, b| EXPECTED[0] * a + EXPECTED[1] * b)
            .zip(&self.signal, |sum, signal| sum + EXPECTED[2] * signal);
        (residual.pick(&self.cells), expected)
    }

    fn powers(&self, traces: &Volume) -> Volume {
        smooth(&powers(traces, self.bands.len), self.bands)
    }

    /// By noisy trace, window and frequency, the share of the `residual`'s power that is noise.
    fn shares(&self, residual: &Volume, expected: &Volume) -> Volume {
        let bins = self.bands.len / 2;
        residual.in_pieces(residual.samples, &|first, shares| {
            let trace = first / residual.samples;
            let of = |window: usize| {
                [residual, expected].map(|all| &all.trace(trace)[window * bins..][..bins])
            };
            let stands_out = |&window: &usize| {
                let [own, expected] = of(window).map(|own| self.bands.sums(own));
                let floor = STANDS_OUT.1 * expected.iter().sum::<f32>();
                own.iter()
                    .zip(expected)
                    .any(|(own, expected)| *own > STANDS_OUT.0 * (expected + floor))
            };
            let windows = Vec::from_iter((0..shares.len() / bins).filter(stands_out));
            for run in windows.chunk_by(|a, b| a + 1 == *b) {
                let mut most = vec![0.0; bins];
                for &window in run {
                    let end = match self.proven[trace][window] {
                        Proven::Nothing => 0,
                        Proven::Swell => self.bands.octaves[0].end,
                        Proven::Burst => self.bands.octaves[OCTAVES - 1].end,
                    };
                    let pairs = most[..end].iter_mut().zip(of(window)[0]);
                    pairs.for_each(|(most, own)| *most = (STEADY * own).max(*most));
                }
                for &window in run {
                    let [own, expected] = of(window);
                    for (bin, share) in shares[window * bins..][..bins].iter_mut().enumerate() {
                        let beyond = 1.0 - (KEPT * expected[bin] / own[bin]).powi(2);
                        *share = beyond.min(most[bin] / own[bin]).max(0.0);
                    }
                }
            }
        })
    }

    /// The samples of a trace at which noise covers the signal's band.
    fn lost(&self, [residual, powers, shares, expected, signal]: [&[f32]; 5]) -> Vec<bool> {
        let hop = self.bands.len / 2;
        let energy = |from: usize| -> f32 {
            let bins = powers.iter().zip(shares).enumerate().filter(|(at, _)| at % hop >= from);
            bins.map(|(_, (power, share))| power * share).sum()
        };
        if energy(self.bands.octaves[UPPER].start) < BROAD * energy(0) {
            return vec![false; residual.len()];
        }
        let of_window = |window: usize| {
            let [shares, expected, signal] =
                [shares, expected, signal].map(|all| &all[window * hop..][..hop]);
            let covered: f32 =
                shares.iter().zip(signal).map(|(share, signal)| share * signal).sum();
            let variance = |(share, own): (&f32, &f32)| own * share / (1.0 - share).max(1e-6);
            let noise = shares.iter().zip(expected).map(variance).sum();
            let is_covered = covered > COVERED * signal.iter().sum::<f32>();
            (CLEAN * expected.iter().sum::<f32>(), if is_covered { noise } else { 0.0 })
        };
        let (clean, noise): (Vec<f32>, Vec<f32>) = (0..shares.len() / hop).map(of_window).unzip();
        // A block of samples lies between the middles of two windows.
        let odds = residual.chunks(hop).enumerate().flat_map(|(block, samples)| {
            let beside =
                noise[block.saturating_sub(1)].max(noise[(block + 2).min(noise.len() - 1)]);
            let clean = clean[block].max(clean[block + 1]);
            let ratio = noise[block].max(noise[block + 1]).max(BESIDE * beside) / clean;
            let cost = if ratio > 0.0 { ratio.ln_1p() } else { f32::INFINITY };
            samples
                .iter()
                .map(move |own| 0.5 * (own * own / clean * (ratio / (1.0 + ratio)) - cost))
        });
        likeliest_runs(odds)
    }
}

fn smooth(powers: &Volume, bands: &Bands) -> Volume {
    let bins = bands.len / 2;
    let weights = pooled(&vec![[1.0]; powers.samples], bins, POOLING);
    powers.in_pieces(powers.samples, &|first, means| {
        let sums = pooled(powers.trace(first / powers.samples).as_chunks::<1>().0, bins, POOLING);
        for (mean, ([sum], [weight])) in means.iter_mut().zip(sums.iter().zip(&weights)) {
            *mean = sum / weight;
        }
    })
}

/// Viterbi's path through two states: the runs with the largest sum of log `odds`, less the cost of
/// each start and end within the trace.
fn likeliest_runs(odds: impl Iterator<Item = f32>) -> Vec<bool> {
    // How far the best path that ends in a run leads the best that does not.
    let leads = Vec::from_iter(odds.scan(0.0, |lead: &mut f32, odds| {
        *lead = lead.clamp(-SWITCH, SWITCH) + odds;
        Some(*lead)
    }));
    let mut inside = leads.last().is_some_and(|&lead| lead > 0.0);
    let mut flags = vec![false; leads.len()];
    for (flag, lead) in flags.iter_mut().zip(leads).rev() {
        inside = lead > if inside { -SWITCH } else { SWITCH };
        *flag = inside;
    }
    flags
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_likeliest_runs_beat_all_other_paths() {
        let odds = [9.0, -3.0, -20.0, 17.0, -2.0, 5.0, -30.0, 12.0, -9.0, -1.0, 10.0];
        let score = |path: &[bool]| {
            let switches = path.windows(2).filter(|pair| pair[0] != pair[1]).count();
            let sum: f32 = odds.iter().zip(path).filter(|own| *own.1).map(|own| own.0).sum();
            sum - SWITCH * switches as f32
        };
        let path = |bits: u32| Vec::from_iter((0..odds.len()).map(|at| bits >> at & 1 == 1));
        let best = (0..1 << odds.len()).map(|bits| score(&path(bits))).fold(f32::MIN, f32::max);
        assert_eq!(score(&likeliest_runs(odds.into_iter())), best);
    }
}
