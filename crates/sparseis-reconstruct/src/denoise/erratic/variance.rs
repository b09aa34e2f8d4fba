//! The noise's variance by trace, time and frequency, and the data without it.
//!
//! It is what a trace's residual has beyond the usual one, in the runs of windows in which the
//! [`proof`](super::proof) found noise somewhere. Where it covers the signal's band the samples become
//! unknown. Elsewhere its Wiener estimate is subtracted, so the signal at other frequencies stays.

use std::ops::Range;

use rayon::prelude::*;

use super::bands::Bands;
use super::neighbours::Neighbours;
use crate::volume::short_time::{powers, scaled};
use crate::volume::smoothing::smoothed;
use crate::volume::Volume;

pub(super) struct Variance<'a> {
    data: &'a Volume,
    bands: &'a Bands,
    /// The traces with noise, and by window how far each exceeds any signal, as a logarithm.
    cells: Vec<usize>,
    excess: &'a Volume,
    neighbours: Neighbours,
    /// On those traces, the signal's power by window and frequency.
    signal: Volume,
}

/// What is known of one noisy trace, by window and frequency.
struct Evidence<'a> {
    residual: &'a [f32],
    usual: &'a [f32],
    excess: &'a [f32],
}

impl<'a> Variance<'a> {
    /// `None` if no `excess` proves noise. `own` are the powers of `data`.
    pub(super) fn new(
        data: &'a Volume,
        own: &Volume,
        bands: &'a Bands,
        excess: &'a Volume,
    ) -> Option<Self> {
        let is_noisy = |&cell: &usize| excess.trace(cell).iter().any(|&excess| excess > 0.0);
        let cells = Vec::from_iter((0..data.cells()).filter(is_noisy));
        cells.first()?;
        let neighbours = Neighbours::new(&data.grid, &data.live(), &cells, 20.0_f32 as usize);
        let signal = neighbours.quantile(&pooled(own, bands.len / 2), 0.4_f32).map(|own| own + 1e-7);
        Some(Self { data, bands, cells, excess, neighbours, signal })
    }

    /// The noise in the data, given a `model` of the signal. It is NaN where nothing is left of that.
    pub(super) fn noise(&self, model: Option<&Volume>) -> Volume {
        let len = self.bands.len;
        let whole = model.map_or_else(|| self.data.clone(), |model| self.data.zip(model, |a, b| a - b));
        let usual = model.map_or_else(|| self.signal.clone(), |model| {
            let signal = pooled(&powers(&model.pick(&self.cells), len), len / 2);
            self.neighbours.quantile(&pooled(&powers(&whole, len), len / 2), 0.3_f32)
                .zip(&signal, |usual, signal| 1.25_f32 * usual + 0.01_f32 * signal)
                .zip(&self.signal, |usual, signal| usual + 0.02_f32 * signal)
        });
        let mut residual = whole.pick(&self.cells);
        let shares = self.shares(&residual, &usual);
        let lost: Vec<Vec<bool>> = (0..self.cells.len())
            .into_par_iter()
            .map(|i| self.lost([&residual, &shares, &usual, &self.signal].map(|own| own.trace(i))))
            .collect();
        let lost = lost.concat();
        residual.values.iter_mut().zip(&lost).filter(|own| *own.1).for_each(|own| *own.0 = 0.0);
        let rest = self.shares(&residual, &usual);
        let per_trace = rest.samples;
        let subtracted = scaled(&residual, len, &|trace, at| rest.values[trace * per_trace + at]);

        let mut noise = Volume::zeros(&self.data.grid, self.data.samples);
        for (index, (&cell, lost)) in self.cells.iter().zip(lost.chunks(noise.samples)).enumerate() {
            for ((noise, &own), &lost) in noise.trace_mut(cell).iter_mut().zip(subtracted.trace(index)).zip(lost) {
                *noise = if lost { f32::NAN } else { own };
            }
        }
        noise
    }

    /// By noisy trace, window and frequency, the share of the `residual` that is noise.
    fn shares(&self, residual: &Volume, usual: &Volume) -> Volume {
        let residual = pooled(&powers(residual, self.bands.len), self.bands.len / 2);
        residual.in_pieces(residual.samples, &|first, shares| {
            let index = first / residual.samples;
            let evidence = Evidence {
                residual: residual.trace(index),
                usual: usual.trace(index),
                excess: self.excess.trace(self.cells[index]),
            };
            evidence.write_shares(self.bands, shares);
        })
    }

    /// The samples of a trace at which noise covers the signal's band.
    fn lost(&self, [residual, shares, usual, signal]: [&[f32]; 4]) -> Vec<bool> {
        let hop = self.bands.len / 2;
        let of_window = |window: usize| {
            let [shares, usual, signal] = [shares, usual, signal].map(|own| &own[window * hop..][..hop]);
            let covered: f32 = shares.iter().zip(signal).map(|(share, signal)| share * signal).sum();
            let is_covered = covered > 0.75_f32 * signal.iter().sum::<f32>();
            let variance = |(share, usual): (&f32, &f32)| usual * share / (1.0 - share).max(1e-6);
            let noise: f32 = shares.iter().zip(usual).map(variance).sum();
            [usual.iter().sum::<f32>() * 0.5_f32, if is_covered { noise } else { 0.0 }]
        };
        let windows: Vec<[f32; 2]> = (0..shares.len() / hop).map(of_window).collect();
        let odds = residual.iter().enumerate().map(|(t, value)| {
            let [[before, early], [after, late]] = [0, 1].map(|next| windows[t / hop + next]);
            let further = [(t / hop).saturating_sub(1), (t / hop + 2).min(windows.len() - 1)].map(|at| windows[at][1]);
            let (clean, noise) = (before.max(after), early.max(late).max(0.3_f32 * further[0].max(further[1])));
            let ratio = noise / clean;
            if noise > 0.0 {
                0.5 * (value * value / clean * ratio / (1.0 + ratio) - ratio.ln_1p())
            } else {
                f32::NEG_INFINITY
            }
        });
        likeliest_runs(odds, 8.0_f32)
    }
}

impl Evidence<'_> {
    fn write_shares(&self, bands: &Bands, shares: &mut [f32]) {
        let bins = bands.len / 2;
        let of = |window: usize| [self.residual, self.usual].map(|own| &own[window * bins..][..bins]);
        let stands_out = |window: usize| {
            let [residual, usual] = of(window).map(|own| bands.sums(own));
            let floor = 0.1_f32 * usual.iter().sum::<f32>();
            residual.iter().zip(usual).any(|(own, usual)| *own > 2.0_f32 * (usual + floor))
        };
        for run in runs(self.excess.len(), stands_out) {
            let mut loudest = vec![0.0; bins];
            for window in run.clone().filter(|&window| self.excess[window] > 0.0) {
                loudest[..bands.octaves[self.excess[window] as usize - 1].end].iter_mut().zip(of(window)[0]).for_each(|(most, own)| *most = own.max(*most));
            }
            let steady = 2.5_f32;
            for window in run {
                let [residual, usual] = of(window);
                for (bin, share) in shares[window * bins..][..bins].iter_mut().enumerate() {
                    let own = residual[bin].max(f32::MIN_POSITIVE);
                    let noise = own * (1.0 - (3.0_f32 * usual[bin] / own).powf(2.0_f32));
                    *share = noise.clamp(0.0, steady * loudest[bin]) / own;
                }
            }
        }
    }
}

fn pooled(powers: &Volume, bins: usize) -> Volume {
    powers.in_pieces(powers.samples, &|first, pooled| {
        let own = powers.trace(first / powers.samples);
        pooled.copy_from_slice(&smoothed(own, &[1.0 - 2.0 * 0.16_f32, 0.16_f32], bins));
        let side = 0.25_f32;
        for window in pooled.chunks_exact_mut(bins) {
            let mut before = window[0];
            for bin in 0..bins {
                let own = window[bin];
                window[bin] += side * (before + window[(bin + 1).min(bins - 1)] - 2.0 * own);
                before = own;
            }
        }
    })
}

/// The longest runs of the first `len` places at which `holds` is true.
fn runs(len: usize, holds: impl Fn(usize) -> bool) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = (end..len).find(|&at| holds(at))?;
        end = (start..len).find(|&at| !holds(at)).unwrap_or(len);
        Some(start..end)
    })
}

/// Viterbi's path through two states: the runs with the largest sum of log `odds`, less `cost` for each
/// start and end within the trace.
fn likeliest_runs(odds: impl Iterator<Item = f32>, cost: f32) -> Vec<bool> {
    // How far the best path that ends in a run leads the best that does not.
    let leads = odds.scan(0.0, |lead: &mut f32, odds| {
        *lead = lead.clamp(-cost, cost) + odds;
        Some(*lead)
    });
    let leads: Vec<f32> = leads.collect();
    let (mut flags, mut inside) = (vec![false; leads.len()], leads.last().is_some_and(|&own| own > 0.0));
    for (flag, lead) in flags.iter_mut().zip(leads).rev() {
        inside = if inside { lead > -cost } else { lead > cost };
        *flag = inside;
    }
    flags
}
