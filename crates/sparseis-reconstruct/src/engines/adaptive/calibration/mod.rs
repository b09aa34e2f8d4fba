//! Shrinking fills by what hidden traces show: locally, in time and by frequency.

mod gains;
mod hidden;
mod levels;

use self::gains::{gains, shrink};
use self::hidden::Group;
pub(super) use self::hidden::Hidden;
use self::levels::{level_factor, levels};
use crate::filling::linear;
use crate::volume::Volume;
use crate::volume::short_time::window_len;

/// The length of a time window, in periods.
const PERIODS: f64 = 7.0;

/// A method's result, and its result without the hidden traces.
pub(super) struct Trial {
    pub(super) result: Volume,
    pub(super) hidden: Volume,
}

impl Trial {
    /// Moves each group towards `other` as far as that restores its hidden traces better, and returns
    /// the largest share that `other` got.
    pub(super) fn blend(&mut self, other: &Self, hidden: &Hidden) -> f32 {
        let blend = |group: &Group| {
            let share = hidden.holdout.share_of(&group.hidden, &self.hidden, &other.hidden);
            let share = (share - group.chance).max(0.0) / (1.0 - group.chance);
            for ((own, cells), other) in
                self.parts(group).into_iter().zip([&other.result, &other.hidden])
            {
                for &cell in cells {
                    let pairs = own.trace_mut(cell).iter_mut().zip(other.trace(cell));
                    pairs.for_each(|(own, other)| *own += share * (other - *own));
                }
            }
            share
        };
        hidden.groups.iter().map(blend).fold(0.0, f32::max)
    }

    /// Makes the wanted traces no worse than linear interpolation or zeros, as far as the hidden ones
    /// can tell. Their known samples change too.
    pub(super) fn calibrate(&mut self, hidden: &Hidden, period: f64) {
        let holdout = &hidden.holdout;
        let linear =
            Self { result: linear::fill(holdout.full), hidden: linear::fill(&holdout.rest) };
        self.blend(&linear, hidden);
        let window = window_len(PERIODS * period, holdout.full.samples);
        let levels = levels(holdout.full);
        for group in &hidden.groups {
            let gains = gains(holdout.full, &self.hidden, &group.hidden, window);
            let factor = level_factor(holdout, &self.hidden, &group.hidden, &levels);
            let gains = gains.map(|gain| (gain / (1.0 - group.chance)).min(1.0) * factor);
            self.parts(group)
                .into_iter()
                .for_each(|(volume, cells)| shrink(volume, cells, &gains, window));
        }
    }

    fn parts<'a>(&'a mut self, group: &'a Group) -> [(&'a mut Volume, &'a [usize]); 2] {
        [(&mut self.result, &group.wanted), (&mut self.hidden, &group.hidden)]
    }
}
