//! Powers by trace, time window and octave.

use std::ops::Range;

use rayon::prelude::*;

use crate::volume::Volume;
use crate::volume::short_time::{overlap, window_len};

/// Four octaves around the dominant frequency, of which the outer two reach the ends of the spectrum.
pub(super) const OCTAVES: usize = 4;
/// Those from this one up are free of swell.
pub(super) const UPPER: usize = 2;
/// The top of the lowest, in units of the dominant frequency.
const LOWEST: f64 = 0.35;
/// The length of a window in periods, which is short so that a burst fills some.
const PERIODS: f64 = 4.5;
/// Brings the squared peak of second differences to the scale of the octaves' powers.
const SHARPNESS: f32 = 0.008;

/// A window's power by octave, and that of its sharpest sample.
pub(super) type Powers = [f32; OCTAVES + 1];

/// The windows and their frequencies.
pub(super) struct Bands {
    /// The length of a window, which has half as many frequencies.
    pub(super) len: usize,
    pub(super) octaves: [Range<usize>; OCTAVES],
}

impl Bands {
    /// For traces of so many `samples`, with a dominant `period`.
    pub(super) fn new(samples: usize, period: f64) -> Self {
        let len = window_len(PERIODS * period, samples);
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

    /// By trace and window, from the `powers` of `data` by window and frequency.
    pub(super) fn powers(&self, data: &Volume, powers: &Volume) -> Vec<Powers> {
        let hop = self.len / 2;
        let windows = powers.samples / hop;
        let of_window = |(index, powers): (usize, &[f32])| {
            let mut own = Powers::default();
            own[..OCTAVES].copy_from_slice(&self.sums(powers));
            // A spike has little energy, but no sampled wavelet bends as sharply.
            let start = (index % windows * hop) as isize - (hop / 2 + 1) as isize;
            let samples = overlap(data.trace(index / windows), start, hop + 2).1;
            let bends = samples.array_windows().map(|&[a, b, c]| (a - 2.0 * b + c).abs());
            own[OCTAVES] = SHARPNESS * bends.fold(0.0, f32::max).powi(2);
            own
        };
        powers.values.par_chunks(hop).with_min_len(256).enumerate().map(of_window).collect()
    }
}
