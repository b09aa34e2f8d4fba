//! Powers by trace, time window and octave.

use std::ops::Range;

use crate::volume::Volume;

/// Four octaves around the dominant frequency, of which the outer two reach the ends of the spectrum.
pub(super) const OCTAVES: usize = 4;
/// The top of the lowest, in units of that frequency.
const LOWEST: f64 = 0.35;
/// Those from this one up are free of swell.
pub(super) const UPPER: usize = 2;

/// The windows and their frequencies.
pub(super) struct Bands {
    /// The length of a window, which has half as many frequencies.
    pub(super) len: usize,
    pub(super) octaves: [Range<usize>; OCTAVES],
}

impl Bands {
    /// For a dominant `period` in samples.
    pub(super) fn new(len: usize, period: f64) -> Self {
        let edge = |octave: usize| match octave {
            0 => 0,
            OCTAVES => len / 2,
            _ => {
                let bin = LOWEST * f64::from(1 << (octave - 1)) * len as f64 / period;
                (bin.round() as usize).clamp(octave, len / 2 + octave - OCTAVES)
            }
        };
        Self { len, octaves: std::array::from_fn(|octave| edge(octave)..edge(octave + 1)) }
    }

    /// The sums of a window's `powers` by frequency.
    pub(super) fn sums(&self, powers: &[f32]) -> [f32; OCTAVES] {
        std::array::from_fn(|octave| powers[self.octaves[octave].clone()].iter().sum())
    }

    /// Of powers by window and frequency, the sum of each window's in these `octaves`.
    pub(super) fn total(&self, powers: &Volume, octaves: Range<usize>) -> Volume {
        let bins = self.octaves[octaves.start].start..self.octaves[octaves.end - 1].end;
        let windows = powers.values.chunks_exact(self.len / 2);
        let values = windows.map(|own| own[bins.clone()].iter().sum()).collect();
        Volume { grid: powers.grid.clone(), samples: powers.samples / (self.len / 2), values }
    }
}
