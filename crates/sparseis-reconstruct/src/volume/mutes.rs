//! Mutes: the runs of exact zeros in live traces.

use std::ops::Range;

use crate::volume::Volume;

/// Within a trace, integer samples can be zero this many times in a row by chance.
const CHANCE: usize = 8;
/// Zeros beside a sample under this share of the peak cut nothing off: they are silence, as in a synthetic.
const FADED: f32 = 1e-7;

/// A copy in which the muted samples are unknown.
pub(crate) fn unknown(observed: &Volume) -> Volume {
    with_mutes(observed, observed, f32::NAN)
}

/// A copy of `result` with the mutes of `observed`.
pub(crate) fn kept(observed: &Volume, result: &Volume) -> Volume {
    with_mutes(observed, result, 0.0)
}

/// The samples of a trace between the mutes at its ends, where those cut off something.
pub(crate) fn span(trace: &[f32]) -> Range<usize> {
    let faint = FADED * trace.iter().fold(0.0, |peak: f32, value| peak.max(value.abs()));
    let is_cut = |at: usize| trace.get(at).is_some_and(|value| value.abs() > faint);
    mutes(trace).fold(0..trace.len(), |span, mute| match (mute.start, mute.end) {
        (0, end) if is_cut(end) => end..span.end,
        (start, end) if start > 0 && end == trace.len() && is_cut(start - 1) => span.start..start,
        _ => span,
    })
}

fn mutes(trace: &[f32]) -> impl Iterator<Item = Range<usize>> {
    let runs = trace.chunk_by(|&a, &b| (a == 0.0) == (b == 0.0)).scan(0, |end, run| {
        *end += run.len();
        Some(*end - run.len()..*end)
    });
    runs.filter(|run| {
        trace[run.start] == 0.0 && (run.start == 0 || run.end == trace.len() || run.len() > CHANCE)
    })
}

fn with_mutes(observed: &Volume, volume: &Volume, value: f32) -> Volume {
    volume.in_pieces(volume.samples, &|first, trace| {
        let cell = first / volume.samples;
        trace.copy_from_slice(volume.trace(cell));
        mutes(observed.trace(cell)).for_each(|mute| trace[mute].fill(value));
    })
}
