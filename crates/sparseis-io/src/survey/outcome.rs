//! What became of the missing traces, counted up.

use serde::{Deserialize, Serialize};

use super::{Survey, gather_name};

const MOST_WARNINGS: usize = 20;

/// What a run wrote.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The traces in the output.
    pub traces: usize,
    /// The missing traces that were filled.
    pub filled: usize,
    /// The traces that the input did not have.
    pub created: usize,
    /// The gathers that had nothing live, and the traces that stayed empty.
    pub warnings: Vec<String>,
}

/// A missing trace that has been filled. All count from 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FilledTrace {
    /// The last block of its gather.
    pub last_block: usize,
    /// Its [`Place::cell`](crate::Place::cell).
    pub cell: usize,
    /// Its number in the first output.
    pub trace: usize,
    /// The values of the geometry's keys in its header there.
    pub keys: Vec<f64>,
}

/// What writing noted of a trace or a gather.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Remark {
    /// The gather, and the trace's turn in it from 1. The gather itself has 0.
    pub(super) turn: (u32, u32),
    pub(super) kind: Kind,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Kind {
    NothingLive,
    Unfilled,
    Filled(FilledTrace),
}

/// The remarks so far.
#[derive(Debug, Default)]
pub(super) struct Account {
    filled: usize,
    unfilled: usize,
    empty_gathers: usize,
    warnings: Vec<String>,
}

impl Account {
    /// Counts a remark, and gives its trace if that was filled.
    pub(super) fn note(&mut self, survey: &Survey, remark: Remark) -> Option<FilledTrace> {
        match remark.kind {
            Kind::NothingLive => {
                self.empty_gathers += 1;
                if self.empty_gathers <= MOST_WARNINGS {
                    let name = gather_name(&survey.grids[remark.turn.0 as usize]);
                    self.warnings.push(format!("{name} has no live trace and passes through"));
                }
            }
            Kind::Unfilled => self.unfilled += 1,
            Kind::Filled(trace) => {
                self.filled += 1;
                return Some(trace);
            }
        }
        None
    }

    pub(super) fn close(self, survey: &Survey) -> Outcome {
        let Self { filled, unfilled, empty_gathers, mut warnings } = self;
        if empty_gathers > MOST_WARNINGS {
            let more = empty_gathers - MOST_WARNINGS;
            warnings.push(format!("{more} more gathers have no live trace"));
        }
        if unfilled > 0 {
            warnings.push(format!("{unfilled} missing traces could not be filled"));
        }
        Outcome { traces: survey.traces_out(), filled, created: survey.created, warnings }
    }
}
