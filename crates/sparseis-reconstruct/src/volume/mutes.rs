//! Mutes: the runs of exact zeros in live traces, and the faint ends that a filter left of them.

use std::ops::Range;

use super::faint::unmuted;
use crate::volume::Volume;
use crate::volume::smoothing::{local_power, per_sample};

/// Within a trace, integer samples can be zero this many times in a row by chance.
const CHANCE: usize = 8;
/// Zeros beside a sample under this share of the peak cut nothing off: they are silence, as in a synthetic.
const FADED: f32 = 1e-7;
/// Powers are compared in blocks of this many samples, under a Gaussian of this many blocks.
const COMPARED: (usize, f32) = (16, 0.6);
/// Noise may cancel enough of the signal for that to have this multiple of the data's power.
const MOST_RAISED: f32 = 4.0;

/// A copy in which the muted samples are unknown.
pub(crate) fn unknown(observed: &Volume) -> Volume {
    let mut volume = zeros_unknown(observed);
    for (cell, own) in observed.traces().enumerate() {
        let (Range { start, end }, trace) = (unmuted(own), volume.trace_mut(cell));
        trace[..start].fill(f32::NAN);
        trace[end..].fill(f32::NAN);
    }
    volume
}

/// A copy in which only the runs of zeros are unknown. A faint end may also be the quiet before the first
/// breaks, which shows hum or common mode best.
pub(crate) fn zeros_unknown(observed: &Volume) -> Volume {
    with_zeros(observed, observed, f32::NAN)
}

/// A copy of `result` with the runs of zeros of `observed`.
pub(crate) fn kept(observed: &Volume, result: &Volume) -> Volume {
    with_zeros(observed, result, 0.0)
}

/// [`kept`], and nowhere much louder than `observed`, whose peak is about one. A window spreads some of
/// a loud arrival into faint mutes, weak channels and the quiet before it, and that is no removal of noise.
pub(crate) fn no_louder(observed: &Volume, result: &Volume) -> Volume {
    let [own, found] = [observed, result].map(|all| local_power(all, COMPARED.0, COMPARED.1));
    let gains = own.zip(&found, |own, found| (MOST_RAISED * own / found).sqrt().min(1.0));
    let gains = per_sample(&gains, COMPARED.0, result);
    // What is as it was keeps its bits.
    let gains = gains.zip(&result.zip(observed, |a, b| a - b), |gain, change| match change {
        0.0 => 1.0,
        _ => gain,
    });
    kept(observed, &result.zip(&gains, |value, gain| value * gain))
}

/// The samples of a trace between the mutes at its ends, where those cut off something.
pub(crate) fn span(trace: &[f32]) -> Range<usize> {
    let faint = FADED * trace.iter().fold(0.0, |peak: f32, value| peak.max(value.abs()));
    let is_cut = |at: usize| trace.get(at).is_some_and(|value| value.abs() > faint);
    let Range { start, end } = unmuted(trace);
    let start = if is_cut(start) { start } else { 0 };
    start..if is_cut(end.wrapping_sub(1)) { end } else { trace.len() }
}

fn zeros(trace: &[f32]) -> impl Iterator<Item = Range<usize>> {
    let runs = trace.chunk_by(|&a, &b| (a == 0.0) == (b == 0.0)).scan(0, |end, run| {
        *end += run.len();
        Some(*end - run.len()..*end)
    });
    runs.filter(|run| {
        trace[run.start] == 0.0 && (run.start == 0 || run.end == trace.len() || run.len() > CHANCE)
    })
}

fn with_zeros(observed: &Volume, volume: &Volume, value: f32) -> Volume {
    volume.in_pieces(volume.samples, &|first, trace| {
        let cell = first / volume.samples;
        trace.copy_from_slice(volume.trace(cell));
        zeros(observed.trace(cell)).for_each(|run| trace[run].fill(value));
    })
}
