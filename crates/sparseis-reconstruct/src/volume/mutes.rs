//! Mutes: the runs of exact zeros in live traces.

use std::ops::Range;

use crate::volume::Volume;

/// Within a trace, integer samples can be zero this many times in a row by chance.
const CHANCE: usize = 8;
/// Zeros beside samples under this share of the peak are silence, as in a synthetic, and not a mute.
const FADED: f32 = 1e-7;

/// A copy in which the muted samples are unknown.
pub(crate) fn unknown(observed: &Volume) -> Volume {
    with_mutes(observed, observed, f32::NAN)
}

/// A copy of `result` with the mutes of `observed`.
pub(crate) fn kept(observed: &Volume, result: &Volume) -> Volume {
    with_mutes(observed, result, 0.0)
}

/// The samples of a trace between the mutes at its ends.
pub(crate) fn span(trace: &[f32]) -> Range<usize> {
    mutes(trace).fold(0..trace.len(), |span, mute| match (mute.start, mute.end) {
        (0, end) if end < trace.len() => end..span.end,
        (start, end) if start > 0 && end == trace.len() => span.start..start,
        _ => span,
    })
}

fn mutes(trace: &[f32]) -> impl Iterator<Item = Range<usize>> {
    let mut faint = None;
    let runs = trace.chunk_by(|&a, &b| (a == 0.0) == (b == 0.0)).scan(0, |end, run| {
        *end += run.len();
        Some(*end - run.len()..*end)
    });
    runs.filter(move |run| {
        let is_long = run.start == 0 || run.end == trace.len() || run.len() > CHANCE;
        is_long && trace[run.start] == 0.0 && {
            let peak = || trace.iter().fold(0.0, |peak: f32, value| peak.max(value.abs()));
            let faint = *faint.get_or_insert_with(|| FADED * peak());
            let mut beside =
                [run.start.wrapping_sub(1), run.end].into_iter().filter_map(|at| trace.get(at));
            run.len() == trace.len() || !beside.all(|value| value.abs() <= faint)
        }
    })
}

fn with_mutes(observed: &Volume, volume: &Volume, value: f32) -> Volume {
    volume.in_pieces(volume.samples, &|first, trace| {
        let cell = first / volume.samples;
        trace.copy_from_slice(volume.trace(cell));
        mutes(observed.trace(cell)).for_each(|mute| trace[mute].fill(value));
    })
}
