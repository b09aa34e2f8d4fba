//! Whether a piece of a trace is louder than any signal there could be.
//!
//! On a raw record, a model cannot predict near offsets, first arrivals or aliased ground roll, so a
//! large residual proves nothing. Noise must also tower over the neighbours, and the more so the
//! more their own amplitudes vary. All levels are squared peaks, in units of a typical trace's power.

use std::ops::Range;

use super::detector::Detector;
use super::running::peak;
use super::source;

/// Noise exceeds an even, quiet neighbourhood by this much: about 2.5 times in amplitude.
const CONTRAST: f32 = 6.0;
/// The dip of ordinary events, in periods per cell.
const DIP: f64 = 1.0;
/// The dip of direct arrivals and air blast.
const STEEP_DIP: f64 = 4.0;
/// A level this many times another belongs to another arrival.
const JUMP: f32 = 30.0;
/// The most that uneven neighbours raise the limit. At the edge of an event some are silent.
const MOST_SPREAD: f32 = 16.0;
/// Over this level lie the arrivals near the source, whose amplitudes vary most, and the limit
/// grows with the square of the level.
const NEAR_SOURCE: f32 = 12.0;
/// The peaks of one arrival differ by this much from trace to trace.
const BY_CHANCE: f32 = 2.0;

#[derive(PartialEq)]
enum Excess {
    Sure,
    /// The neighbours are as loud a little earlier or later, so this may be a steep arrival.
    UnlessSteep,
}

/// The limits of one live trace.
pub(super) struct Contrast<'a> {
    detector: &'a Detector,
    cell: usize,
    /// The neighbours' level at their strongest arrival.
    strongest: f32,
    /// How much louder the trace is there. If it is well coupled or beside the source, it stays so.
    gain: f32,
    /// The levels that the source explains.
    source: Option<Range<f32>>,
}

impl<'a> Contrast<'a> {
    pub(super) fn new(detector: &'a Detector, cell: usize) -> Self {
        /// The most that a trace's gain counts, lest one huge spike hide the trace's other noise.
        const MOST_GAIN: f32 = 100.0;
        let signal = detector.signal.trace(cell);
        let at = (0..signal.len()).max_by(|&a, &b| signal[a].total_cmp(&signal[b])).unwrap_or(0);
        let arrival = detector.widened(&(at..at + 1), (STEEP_DIP * detector.period) as usize);
        let strongest = levels(detector, cell, &arrival, DIP).high;
        let gain = peak(&detector.data.trace(cell)[arrival]) / (BY_CHANCE * strongest);
        let source = source::arrivals(&detector.data, cell);
        Self { detector, cell, strongest, gain: gain.clamp(1.0, MOST_GAIN), source }
    }

    /// The pieces of a run that are too loud for signal.
    pub(super) fn proven(&self, run: &Range<usize>) -> Vec<Range<usize>> {
        /// Runs are judged in pieces of this many periods.
        const PIECE: f64 = 2.0;
        /// A steep arrival that lasts more pieces than this overlaps its neighbours'.
        const LONGEST_ARRIVAL: usize = 5;
        let len = (PIECE * self.detector.period) as usize;
        let pieces = run.clone().step_by(len).map(|start| start..run.end.min(start + len));
        let judged: Vec<_> =
            pieces.filter_map(|piece| Some((self.excess(&piece)?, piece))).collect();
        let is_lasting = judged.len() > LONGEST_ARRIVAL;
        let proven = judged.into_iter().filter(|(excess, _)| is_lasting || *excess == Excess::Sure);
        proven.map(|(_, piece)| piece).collect()
    }

    fn excess(&self, times: &Range<usize>) -> Option<Excess> {
        let own = peak(&self.detector.data.trace(self.cell)[times.clone()]);
        let Levels { low, high } = levels(self.detector, self.cell, times, DIP);
        if own > BY_CHANCE * high && self.peaks_in_one_sample(times, own) {
            return Some(Excess::Sure);
        }
        let exceeds = |level: f32, factor: f32| {
            own > CONTRAST * level * factor * (level / NEAR_SOURCE).max(1.0)
        };
        // At the strongest arrival itself, noise would pass for gain.
        let gain = if self.strongest > JUMP * high { self.gain } else { 1.0 };
        let is_source = self.source.as_ref().is_some_and(|arrivals| arrivals.contains(&own));
        (!is_source && exceeds(high, (high / low).min(MOST_SPREAD).max(gain))).then(|| {
            let steep = levels(self.detector, self.cell, times, STEEP_DIP).high;
            if steep < JUMP * high || exceeds(steep, 1.0) {
                Excess::Sure
            } else {
                Excess::UnlessSteep
            }
        })
    }

    fn peaks_in_one_sample(&self, times: &Range<usize>, own: f32) -> bool {
        /// No sampled wavelet falls by this much within two samples on both sides of its peak.
        const SHARP: f32 = 16.0;
        let trace = self.detector.data.trace(self.cell);
        times.clone().find(|&t| trace[t] * trace[t] == own).is_some_and(|t| {
            let around = &trace[self.detector.widened(&(t..t + 1), 2)];
            around.iter().filter(|&value| SHARP * value * value > own).count() == 1
        })
    }
}

/// The levels of a quiet and of a loud neighbour.
struct Levels {
    low: f32,
    high: f32,
}

fn levels(detector: &Detector, cell: usize, times: &Range<usize>, dip: f64) -> Levels {
    /// The share of the signal's power that is added to each level, so that none is zero.
    const FLOOR: f32 = 0.3;
    let floor = FLOOR * detector.signal.trace(cell)[times.start];
    let level = |(other, lag): (usize, usize)| {
        floor + peak(&detector.data.trace(other)[detector.widened(times, lag)])
    };
    let others = detector.neighbours.others(cell, dip * detector.period);
    let mut levels: Vec<f32> = others.map(level).collect();
    levels.sort_unstable_by(f32::total_cmp);
    // Of ten on a line, the fourth loudest is two cells from an apex, and withstands three noisy
    // ones. In a cube all are that close, and the median withstands more.
    let last = levels.len() - 1;
    let high = if detector.data.grid.len() == 1 { 2 * last / 3 } else { last / 2 };
    Levels { low: levels[last / 4], high: levels[high] }
}
