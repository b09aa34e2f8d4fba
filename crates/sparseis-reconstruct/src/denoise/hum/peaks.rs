//! Narrow peaks in the spectra of gained traces. Frequencies are in cycles per sample.

use rayon::prelude::*;
use sparseis_core::OperatorExt;
use sparseis_operators::Fourier;
use sparseis_operators::fft::fast_len;

use crate::Error;
use crate::volume::smoothing::{local_power, per_sample};
use crate::volume::{Volume, cells_with};

/// The bins for each cycle in a record.
const PADDING: usize = 2;
/// A peak's height is its power over the greatest mean beside it: from the first of these distances in
/// bins to the second on both sides, and from the first to the third on either.
const BESIDE: [usize; 3] = [2 * PADDING, 4 * PADDING, 14 * PADDING];
/// A slower line cannot be told from a drift or a bias.
const LOWEST_BIN: usize = 3 * PADDING;
/// The gain follows the power over this many periods of the mains.
const GAIN_PERIODS: f32 = 3.0;
/// Heights that show a line, as the mean of all traces or on any one. Without one they are about 1,
/// but all traces of a stack may be high together. The first line is sought among many frequencies,
/// and needs more. So do aliased ones, which are rare and fall among the signal.
const FIRST: [f32; 2] = [10.0, 30.0];
const HARMONIC: [f32; 2] = [4.0, 20.0];
/// A trace has such a line if it is this high in the mean of its neighbours, or on the trace itself.
const TRACE: [f32; 2] = [2.0, 6.0];
/// Those neighbours, to each side.
const NEIGHBOURS: usize = 8;

/// Where a frequency shows after sampling.
pub(super) fn folded(frequency: f64) -> f64 {
    (frequency - frequency.round()).abs()
}

pub(super) struct Peaks {
    /// By cell and bin.
    powers: Volume,
    live: Vec<usize>,
    /// That of the transform.
    len: usize,
}

impl Peaks {
    /// The mains has a `period` of about so many samples.
    pub(super) fn of(recorded: &Volume, period: usize) -> Result<Self, Error> {
        let known = recorded.zero_filled();
        let gains =
            local_power(&known, period, GAIN_PERIODS).map(|own| (own + 1e-20).sqrt().recip());
        let gained = known.zip(&per_sample(&gains, period, &known), |value, gain| value * gain);
        let len = PADDING * fast_len(known.samples);
        let spectra = Fourier::padded(&known.shape(), &[len])?.forward(&gained.view())?;
        let values = spectra.iter().map(|value| value.norm_sqr()).collect();
        let powers = Volume { grid: known.grid, samples: len / 2 + 1, values };
        Ok(Self { powers, live: cells_with(&recorded.live()), len })
    }

    /// The frequency and the mean height of the highest evident line within a share of `nominal`.
    pub(super) fn highest(&self, nominal: f64, share: f64) -> Option<(f64, f64)> {
        let (len, middle) = (self.len as f64, (nominal * self.len as f64).round());
        let reach = (share * nominal * len).ceil().min(0.25 * len) as isize;
        let line = |step: isize| {
            let frequency = (middle + step as f64) / len;
            let heights = self.heights(frequency);
            shows(&heights, FIRST).then(|| (frequency, f64::from(mean(&heights))))
        };
        let lines: Vec<_> = (-reach..reach + 1).into_par_iter().filter_map(line).collect();
        lines.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))
    }

    pub(super) fn has_harmonic(&self, frequency: f64) -> bool {
        shows(&self.heights(frequency), if frequency < 0.5 { HARMONIC } else { FIRST })
    }

    /// For each cell, whether it has a line that shows at this frequency.
    pub(super) fn traces_with(&self, frequency: f64) -> Vec<bool> {
        let (heights, mut found) = (self.heights(frequency), vec![false; self.powers.cells()]);
        // One trace that hums says little of the others.
        let capped = Vec::from_iter(heights.iter().map(|height| height.min(TRACE[1])));
        for (index, &cell) in self.live.iter().enumerate() {
            let near = index.saturating_sub(NEIGHBOURS)..capped.len().min(index + NEIGHBOURS + 1);
            found[cell] = mean(&capped[near]) > TRACE[0] || heights[index] > TRACE[1];
        }
        found
    }

    /// One for each live trace.
    fn heights(&self, frequency: f64) -> Vec<f32> {
        let bin = (folded(frequency) * self.len as f64).round() as usize;
        let height = |&cell: &usize| {
            let powers = self.powers.trace(cell);
            let beside = |reach: usize| {
                let below = bin.saturating_sub(reach)..bin.saturating_sub(BESIDE[0] - 1);
                let [from, to] = [BESIDE[0], reach + 1].map(|far| powers.len().min(bin + far));
                [mean(&powers[below]), mean(&powers[from..to])]
            };
            let (near, far) = (beside(BESIDE[1]), beside(BESIDE[2]));
            let floor = mean(&near).max(far[0]).max(far[1]);
            if bin >= LOWEST_BIN && floor > 0.0 { powers[bin] / floor } else { 0.0 }
        };
        self.live.iter().map(height).collect()
    }
}

fn shows(heights: &[f32], [on_all, on_one]: [f32; 2]) -> bool {
    mean(heights) > on_all || heights.iter().any(|&height| height > on_one)
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len().max(1) as f32
}
