//! The account of what a job removed: after gain, in all and by time.

use ndarray::ArrayD;
use serde::{Deserialize, Serialize};
use sparseis_io::{Block, Survey};
use sparseis_reconstruct::{TIME_WINDOWS, gained_energies, time_windows};

use crate::error::Result;
use crate::report::{Account, TimeWindow};

/// A job that removes less than this share after gain has changed nothing that one could see.
pub(crate) const NEXT_TO_NOTHING: f64 = 0.002;

/// The sums of one block or of several. Each gather is cut into windows by its own length.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    /// The times at which the windows meet, if the interval is known.
    edges: Option<[f64; TIME_WINDOWS + 1]>,
    /// After gain, the energy that went and that of the input.
    energies: Vec<[f64; 2]>,
}

impl Entry {
    pub(crate) fn of(survey: &Survey, block: &Block, result: &ArrayD<f32>) -> Result<Self> {
        let edges = time_windows(survey.time_axis(block.index)?.1);
        let len = block.data.shape().last().copied().unwrap_or(0);
        let own = edges.map(|edge| edge.saturating_sub(block.first_sample).min(len));
        Ok(Self {
            edges: block.dt.map(|dt| edges.map(|edge| block.delay + edge as f64 * dt)),
            energies: gained_energies(&block.data, result, &own),
        })
    }

    /// The times stay those of the first block.
    pub(crate) fn plus(mut self, other: Self) -> Self {
        let pairs = self.energies.as_flattened_mut().iter_mut().zip(other.energies.as_flattened());
        pairs.for_each(|(sum, energy)| *sum += energy);
        self
    }

    pub(crate) fn close(self) -> Account {
        let share = |[removed, all]: [f64; 2]| (all > 0.0).then(|| removed / all);
        let total = [0, 1].map(|which| self.energies.iter().map(|own| own[which]).sum());
        let window = |(index, &energies): (usize, &[f64; 2])| TimeWindow {
            seconds: self.edges.map(|edges| [edges[index], edges[index + 1]]),
            removed_after_gain: share(energies),
            amplitude_kept: None,
        };
        Account {
            removed_after_gain: share(total).unwrap_or(0.0),
            by_time: self.energies.iter().enumerate().map(window).collect(),
        }
    }
}
