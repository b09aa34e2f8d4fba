//! The extent of a window along one axis.

use std::f64::consts::PI;

use super::fft::{fast_len, nearest_fast_len};

/// The time transform needs a multiple of 16 samples, which every fast length from this one is.
const SHORTEST_TIME: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Side {
    pub(crate) len: usize,
    /// Sine-tapered windows that overlap by half, or else one plain window over the whole axis.
    pub(crate) tapered: bool,
}

impl Side {
    pub(crate) fn tapered(len: usize) -> Self {
        Self { len, tapered: true }
    }

    /// Tapered time windows of about `wish` samples.
    pub(crate) fn tapered_near(wish: f64) -> Self {
        Self::tapered(nearest_fast_len(wish).max(SHORTEST_TIME))
    }

    /// Time windows of about `wish` samples, or one plain window if that covers the trace.
    pub(crate) fn in_time(wish: f64, samples: usize) -> Self {
        if wish >= samples as f64 {
            Self { len: fast_len(samples + samples / 5).max(SHORTEST_TIME), tapered: false }
        } else {
            Self::tapered_near(wish)
        }
    }

    pub(crate) fn hop(self) -> usize {
        if self.tapered { self.len / 2 } else { self.len }
    }

    /// The squares of overlapping tapers sum to one, which makes the frame tight.
    pub(crate) fn taper(self, index: usize) -> f32 {
        if self.tapered { sine(index, self.len) } else { 1.0 }
    }

    /// How far windows move for a `share` of a hop. A plain window stays.
    pub(crate) fn shift(self, share: f64) -> usize {
        if self.tapered { (share * self.hop() as f64) as usize } else { 0 }
    }
}

pub(crate) fn sine(index: usize, len: usize) -> f32 {
    (PI * (index as f64 + 0.5) / len as f64).sin() as f32
}

/// Tapered spatial sides and a side in time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub(crate) space: Vec<usize>,
    pub(crate) time: Side,
}

impl Window {
    /// About `traces` by `samples`, but not much larger than the grid and the trace.
    pub(crate) fn near(traces: f64, samples: f64, grid: &[usize], trace_len: usize) -> Self {
        let side = |&len: &usize| nearest_fast_len(traces.min(1.5 * len as f64)).max(4);
        Self { space: grid.iter().map(side).collect(), time: Side::in_time(samples, trace_len) }
    }

    pub(crate) fn shape(&self) -> Vec<usize> {
        [&self.space[..], &[self.time.len]].concat()
    }
}
