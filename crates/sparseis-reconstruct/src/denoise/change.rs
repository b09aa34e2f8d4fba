//! What became of a trace with erratic noise.

use serde::Serialize;
use strum::Display;

/// A spike is at most this many samples long, with the ringing of a recording filter.
const LONGEST_SPIKE: usize = 3;

/// Why [`denoise`](crate::denoise) changed a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, Serialize)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ChangeReason {
    /// Single samples were noise, and were replaced.
    Spike,
    /// Runs of samples were noise, and were replaced.
    Burst,
    /// Most of the trace was noise, and was replaced.
    Noisy,
    /// The trace was nearly dead, and was replaced.
    Weak,
    /// The trace had the wrong polarity, and was negated.
    Reversed,
    /// Noise in a part of the band, as swell is, was subtracted. The other frequencies stay.
    Swell,
}

/// A live trace that [`denoise`](crate::denoise) changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TraceChange {
    /// The trace's row-major index over the spatial axes, from 0.
    pub cell: usize,
    /// Why it was changed.
    pub reason: ChangeReason,
    /// How many of its samples were changed.
    pub samples: usize,
}

/// For a trace with so many `changed` samples, of which these were `replaced`.
pub(crate) fn kind_of_noise(replaced: &[bool], changed: usize) -> ChangeReason {
    let count = replaced.iter().filter(|&&replaced| replaced).count();
    if 2 * count > replaced.len() {
        ChangeReason::Noisy
    } else if 4 * count < changed {
        ChangeReason::Swell
    } else if replaced.split(|replaced| !replaced).all(|run| run.len() <= LONGEST_SPIKE) {
        ChangeReason::Spike
    } else {
        ChangeReason::Burst
    }
}
