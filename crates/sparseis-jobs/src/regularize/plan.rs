//! What is to be computed and written.

use serde::{Deserialize, Serialize};
use sparseis_reconstruct::patches;

use super::findings::Regularized;
use super::headers::Slot;
use super::layout::Layout;
use crate::error::{Error, Result};

/// The bytes of a SEG-Y file's headers, and of a trace's.
const SEGY_HEADERS: [u64; 2] = [3600, 240];

/// A [`Patch`](sparseis_reconstruct::Patch) whose targets are numbered as in the layout.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Patch {
    pub(super) traces: Vec<usize>,
    /// Rising.
    pub(super) targets: Vec<usize>,
    pub(super) weights: Vec<f32>,
}

impl Patch {
    /// Those that make the targets at which no trace was recorded.
    pub(super) fn all(layout: &Layout) -> Result<Vec<Self>> {
        let wanted =
            Vec::from_iter((0..layout.targets.len()).filter(|&at| layout.recorded[at].is_none()));
        let targets = Vec::from_iter(wanted.iter().map(|&target| layout.targets[target]));
        let own = |patch: sparseis_reconstruct::Patch| Self {
            traces: patch.traces,
            targets: patch.targets.into_iter().map(|at| wanted[at]).collect(),
            weights: patch.weights,
        };
        Ok(patches(&layout.positions, &targets, layout.spacing)?.into_iter().map(own).collect())
    }
}

/// All that reading the input has found.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Plan {
    pub(super) layout: Layout,
    pub(super) patches: Vec<Patch>,
    pub(super) slots: Vec<Slot>,
    /// The targets that are recorded or that a patch covers.
    pub(super) made: Vec<usize>,
    pub(super) keep_input: bool,
    /// Whether the keys that the velocities vary with are the grid's, as the input lacks them.
    pub(super) lends_keys: bool,
    pub(super) warnings: Vec<String>,
}

impl Plan {
    pub(super) fn new(
        layout: Layout,
        patches: Vec<Patch>,
        keep_input: bool,
        lends_keys: bool,
        mut warnings: Vec<String>,
    ) -> Result<Self> {
        let mut is_made: Vec<bool> = layout.recorded.iter().map(Option::is_some).collect();
        patches.iter().flat_map(|patch| &patch.targets).for_each(|&target| is_made[target] = true);
        let made = Vec::from_iter((0..is_made.len()).filter(|&target| is_made[target]));
        if made.is_empty() {
            return Err(Error::Invalid(
                "none of the wanted positions lies within the survey: are the coordinates of both in one system?".into(),
            ));
        } else if made.len() < is_made.len() {
            let (far, all) = (is_made.len() - made.len(), is_made.len());
            warnings.push(format!("{far} of {all} positions are too far from the data: their traces are zero, and flagged dead"));
        }
        let slots = layout.slots(keep_input);
        Ok(Self { layout, patches, slots, made, keep_input, lends_keys, warnings })
    }

    pub(super) fn outline(&self) -> Regularized {
        let (layout, traces) = (&self.layout, self.slots.len());
        let recorded_traces =
            self.slots.iter().filter(|&&slot| layout.member(slot).is_some()).count();
        let unsupported_traces = layout.targets.len() - self.made.len();
        Regularized {
            grid: layout.grid.as_ref().map(|(grid, _)| grid.binning.clone()),
            spacing: layout.spread.map(|step| step.is_finite().then_some(step)),
            input_traces: layout.positions.len(),
            recorded_traces,
            modelled_traces: traces - recorded_traces - unsupported_traces,
            unsupported_traces,
            patches: self.patches.len(),
            file_bytes: SEGY_HEADERS[0]
                + traces as u64 * (SEGY_HEADERS[1] + 4 * layout.live.samples() as u64),
            ..Regularized::default()
        }
    }
}
