//! Mutes: the runs of exact zeros in live traces.

use crate::volume::Volume;

/// Within a trace, integer samples can be zero this many times in a row by chance.
const CHANCE: usize = 8;

/// A copy in which the muted samples are unknown.
pub(crate) fn unknown(observed: &Volume) -> Volume {
    with_mutes(observed, observed, f32::NAN)
}

/// A copy of `result` with the mutes of `observed`.
pub(crate) fn kept(observed: &Volume, result: &Volume) -> Volume {
    with_mutes(observed, result, 0.0)
}

fn with_mutes(observed: &Volume, volume: &Volume, value: f32) -> Volume {
    volume.in_pieces(volume.samples, &|first, trace| {
        let (cell, mut start) = (first / volume.samples, 0);
        trace.copy_from_slice(volume.trace(cell));
        for run in observed.trace(cell).chunk_by(|&a, &b| (a == 0.0) == (b == 0.0)) {
            let is_at_an_end = start == 0 || start + run.len() == trace.len();
            if run[0] == 0.0 && (is_at_an_end || run.len() > CHANCE) {
                trace[start..][..run.len()].fill(value);
            }
            start += run.len();
        }
    })
}
