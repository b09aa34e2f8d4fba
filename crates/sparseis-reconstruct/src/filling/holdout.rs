//! Hiding live traces, to judge a method without knowing the truth.

use crate::difference::decibels;
use crate::volume::Volume;
use crate::volume::robust::lower_median;

/// A trace's SNR counts between these limits, in decibels, so that no one trace sets a mean.
pub(crate) const SNR_LIMITS: [f64; 2] = [-10.0, 40.0];

/// The share of the energy that an estimate with this SNR, in decibels, misses.
pub(crate) fn missed_share(snr: f64) -> f32 {
    10f64.powf(-0.1 * snr) as f32
}

pub(crate) struct Holdout<'a> {
    pub(crate) full: &'a Volume,
    /// The volume without the hidden traces.
    pub(crate) rest: Volume,
    pub(crate) hidden: Vec<usize>,
}

impl<'a> Holdout<'a> {
    pub(crate) fn new(full: &'a Volume, hidden: Vec<usize>) -> Self {
        let mut rest = full.clone();
        hidden.iter().for_each(|&cell| rest.trace_mut(cell).fill(f32::NAN));
        Self { full, rest, hidden }
    }

    /// Each known sample of a hidden trace with its estimate in `result`.
    pub(crate) fn pairs(&self, cell: usize, result: &Volume) -> impl Iterator<Item = (f32, f32)> {
        let pairs = self.full.trace(cell).iter().zip(result.trace(cell));
        pairs.map(|(&truth, &estimate)| (truth, estimate)).filter(|pair| !pair.0.is_nan())
    }

    /// The SNR of `result` on all hidden traces together, in decibels.
    pub(crate) fn snr(&self, result: &Volume) -> f64 {
        decibels(self.hidden.iter().flat_map(|&cell| self.pairs(cell, result)))
    }

    /// The mean of each hidden trace's SNR, in decibels.
    pub(crate) fn mean_snr(&self, result: &Volume) -> f64 {
        let snr =
            |&cell: &usize| decibels(self.pairs(cell, result)).clamp(SNR_LIMITS[0], SNR_LIMITS[1]);
        self.hidden.iter().map(snr).sum::<f64>() / self.hidden.len().max(1) as f64
    }

    /// The share of `other`, from 0 to 1, whose blend with `result` restores these hidden `cells`
    /// best. It is their median, which one odd trace cannot sway.
    pub(crate) fn share_of(&self, cells: &[usize], result: &Volume, other: &Volume) -> f32 {
        let share = |&cell: &usize| {
            let (mut along, mut apart) = (0.0, f64::MIN_POSITIVE);
            for ((truth, own), (_, other)) in self.pairs(cell, result).zip(self.pairs(cell, other))
            {
                along += f64::from(truth - own) * f64::from(other - own);
                apart += f64::from(other - own).powi(2);
            }
            (along / apart).clamp(0.0, 1.0) as f32
        };
        lower_median(cells.iter().map(share)).unwrap_or(0.0)
    }
}
