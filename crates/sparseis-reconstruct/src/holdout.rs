//! Hiding live traces, to judge a method without knowing the truth.

use crate::difference::decibels;
use crate::volume::Volume;

/// With fewer live traces, hiding one changes the problem too much.
const FEWEST_LIVE: usize = 6;

pub(crate) struct Holdout<'a> {
    full: &'a Volume,
    /// The volume without the hidden traces.
    pub(crate) rest: Volume,
    pub(crate) hidden: Vec<usize>,
}

impl<'a> Holdout<'a> {
    /// Hides one of each run of `run` live traces, or gives `None` if too few are live.
    pub(crate) fn new(full: &'a Volume, run: usize) -> Option<Self> {
        let live = full.live();
        let live: Vec<usize> = (0..live.len()).filter(|&cell| live[cell]).collect();
        if live.len() < FEWEST_LIVE {
            return None;
        }
        // The golden ratio scatters the places without a pattern. Sparing a run's ends keeps hidden
        // traces from being neighbours in it.
        let hide = |(index, cells): (usize, &[usize])| {
            let share = (0.5 + index as f64 * 0.618_033_988_75).fract();
            cells[1 + (share * (cells.len() - 2) as f64) as usize]
        };
        let hidden: Vec<usize> =
            live.chunks_exact(run.min(live.len())).enumerate().map(hide).collect();
        let mut rest = full.clone();
        hidden.iter().for_each(|&cell| rest.trace_mut(cell).fill(f32::NAN));
        Some(Self { full, rest, hidden })
    }

    /// Each hidden sample with its estimate in `result`.
    pub(crate) fn pairs(&self, result: &Volume) -> impl Iterator<Item = (f32, f32)> {
        let pairs = |&cell: &usize| self.full.trace(cell).iter().zip(result.trace(cell));
        let pairs = self.hidden.iter().flat_map(pairs);
        pairs.map(|(&truth, &estimate)| (truth, estimate)).filter(|pair| !pair.0.is_nan())
    }

    /// The SNR of `result` on the hidden traces, in decibels.
    pub(crate) fn snr(&self, result: &Volume) -> f64 {
        decibels(self.pairs(result))
    }
}
