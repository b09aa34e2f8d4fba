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

pub(crate) fn kind_of_noise(changed: &[bool], count: usize) -> ChangeReason {
    if 2 * count > changed.len() {
        ChangeReason::Noisy
    } else if changed.split(|changed| !changed).all(|run| run.len() <= LONGEST_SPIKE) {
        ChangeReason::Spike
    } else {
        ChangeReason::Burst
    }
}
