//! Mutes: the runs of exact zeros in live traces, and the faint ends that a filter left of them.

use std::ops::Range;

use sparseis_core::vector::norm;
use sparseis_operators::unmuted;

use crate::volume::Volume;

/// Within a trace, integer samples can be zero this many times in a row by chance.
const CHANCE: usize = 8;
/// Zeros beside a sample under this share of the peak cut nothing off: they are silence, as in a synthetic.
const FADED: f32 = 1e-7;

/// A copy in which the muted samples are unknown.
pub(crate) fn unknown(observed: &Volume) -> Volume {
    with_mutes(observed, observed, |_, mute| mute.fill(f32::NAN))
}

/// A copy of `result` in which no mute of `observed` is louder than it was.
pub(crate) fn kept(observed: &Volume, result: &Volume) -> Volume {
    with_mutes(observed, result, |own, mute| {
        if norm(mute).is_nan() || norm(mute) >= norm(own) {
            mute.copy_from_slice(own);
        }
    })
}

/// The samples of a trace between the mutes at its ends, where those cut off something.
pub(crate) fn span(trace: &[f32]) -> Range<usize> {
    let faint = FADED * trace.iter().fold(0.0, |peak: f32, value| peak.max(value.abs()));
    let is_cut = |at: usize| trace.get(at).is_some_and(|value| value.abs() > faint);
    let Range { start, end } = unmuted(trace);
    (if is_cut(start) { start } else { 0 })..if is_cut(end.wrapping_sub(1)) {
        end
    } else {
        trace.len()
    }
}

/// The faint ends, and then the runs of zeros, which may lie within those.
fn mutes(trace: &[f32]) -> impl Iterator<Item = Range<usize>> {
    let runs = trace.chunk_by(|&a, &b| (a == 0.0) == (b == 0.0)).scan(0, |end, run| {
        *end += run.len();
        Some(*end - run.len()..*end)
    });
    let zeros = runs.filter(|run| {
        trace[run.start] == 0.0 && (run.start == 0 || run.end == trace.len() || run.len() > CHANCE)
    });
    let Range { start, end } = unmuted(trace);
    [0..start, end..trace.len()].into_iter().chain(zeros)
}

/// A copy of `volume`, with each mute of `observed` given to `change` with its observed samples.
fn with_mutes(observed: &Volume, volume: &Volume, change: fn(&[f32], &mut [f32])) -> Volume {
    volume.in_pieces(volume.samples, &|first, trace| {
        let (cell, own) = (first / volume.samples, observed.trace(first / volume.samples));
        trace.copy_from_slice(volume.trace(cell));
        mutes(own).for_each(|mute| change(&own[mute.clone()], &mut trace[mute]));
    })
}
