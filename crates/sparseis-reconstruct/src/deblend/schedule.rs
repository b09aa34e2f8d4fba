//! When the shots of a gather were fired, and which of them overlap.

use crate::Error;

/// Intervals that differ by less than this share of a period interfere alike.
const ALIKE_PERIODS: f64 = 0.125;
/// So do those that differ by no more than their rounding to samples.
const ALIKE_SAMPLES: f64 = 1.5;
/// There is no dither if this share of the intervals is like that of a neighbouring trace.
const REGULAR: f64 = 0.9;

pub(super) struct Schedule {
    /// For each trace, where its shot starts in the record, in samples; NaN if it has none. Pauses in
    /// which nothing is recorded are cut short, so the record is no larger than the gather.
    pub(super) starts: Vec<f64>,
    /// For each trace, whether another overlaps it.
    pub(super) overlaps: Vec<bool>,
    /// For each trace, the samples until the next shot, if that overlaps it.
    intervals: Vec<Option<f64>>,
}

impl Schedule {
    pub(super) fn new(
        times: &[f64],
        live: &[bool],
        samples: usize,
        dt: f64,
    ) -> Result<Self, Error> {
        if times.len() != live.len() {
            let reason = format!("there are {} times for {} shots", times.len(), live.len());
            return Err(Error::invalid("times", reason));
        }
        let is_bad = |&trace: &usize| match times[trace] {
            time if time.is_nan() => live[trace],
            time => !(time / dt).is_finite(),
        };
        if let Some(trace) = (0..times.len()).find(is_bad) {
            let reason = format!("that of trace {} is not finite", trace + 1);
            return Err(Error::invalid("times", reason));
        }

        let mut order: Vec<usize> = (0..times.len()).filter(|&at| !times[at].is_nan()).collect();
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let (mut starts, mut overlaps) = (vec![f64::NAN; times.len()], vec![false; times.len()]);
        let (mut intervals, len) = (vec![None; times.len()], samples as f64);
        // Each run of shots that overlap starts on a sample.
        let mut first = order[0];
        starts[first] = 0.0;
        for &[before, shot] in order.array_windows() {
            let start = starts[first] + (times[shot] - times[first]) / dt;
            if start.round() - starts[before].round() < len {
                (starts[shot], overlaps[before], overlaps[shot]) = (start, true, true);
                intervals[before] = Some(start - starts[before]);
            } else {
                (starts[shot], first) = (starts[before].round() + len, shot);
            }
        }
        Ok(Self { starts, overlaps, intervals })
    }

    /// Whether the interference changes from trace to trace. Two sources may take turns, so each
    /// interval is held against the next two.
    pub(super) fn is_dithered(&self, period: f64) -> bool {
        let tolerance = ALIKE_SAMPLES.max(ALIKE_PERIODS * period);
        let intervals: Vec<f64> = self.intervals.iter().flatten().copied().collect();
        let repeats = |&&[own, next, second]: &&[f64; 3]| {
            (own - next).abs().min((own - second).abs()) <= tolerance
        };
        let (regular, all) =
            (intervals.array_windows().filter(repeats).count(), intervals.len().saturating_sub(2));
        all == 0 || (regular as f64) < REGULAR * all as f64
    }
}
