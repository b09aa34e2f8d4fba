//! The most power that signal could have, by trace, time window and octave.
//!
//! The power of signal changes little from trace to trace, and that of noise jumps. So a level follows
//! each octave along the line, and passes under the jumps, however many traces stay up.

use super::bands::Powers;
use super::neighbours::nearest;
use crate::volume::robust::lower_median;
use crate::volume::{Volume, grid};

/// The level starts from the median of this many traces, which withstands twelve bad ones.
const START: usize = 25;
/// Events are followed across gaps of up to this many cells. Further on they are unrelated.
const FARTHEST: usize = 4;
/// The level follows a rise by up to this factor.
const RISE: f32 = 1.8;
/// It falls by no more than this one, so that a weak channel does not make the next look loud.
const FALL: f32 = 0.35;
/// The share of the level in the windows before and after that counts in the ceiling, as events dip.
const DIPPING: f32 = 0.4;
/// That for what it follows. A steep event that it once lost would be noise from there on.
const FOLLOWED: f32 = 2.0;

/// Per trace and window, the higher of the levels from the two ends of its line along the longest axis,
/// plus the `floor`.
pub(super) fn of(powers: &[Powers], floor: &Volume, live: &[bool]) -> Vec<Powers> {
    let mut ceilings = vec![Powers::default(); powers.len()];
    for line in grid::lines(&floor.grid, grid::longest(&floor.grid)) {
        let mut cells = Vec::from_iter(line.into_iter().enumerate().filter(|own| live[own.1]));
        for _ in 0..2 {
            let Some(&(_, first)) = cells.first() else { break };
            let start = median(powers, &nearest(&floor.grid, live, first, START), floor.samples);
            follow(start, &cells, (powers, floor), &mut ceilings);
            cells.reverse();
        }
    }
    ceilings
}

fn median(powers: &[Powers], cells: &[usize], windows: usize) -> Vec<Powers> {
    let median = |window: usize, band: usize| {
        lower_median(cells.iter().map(|cell| powers[cell * windows + window][band])).unwrap_or(0.0)
    };
    (0..windows).map(|window| std::array::from_fn(|band| median(window, band))).collect()
}

/// Raises the `ceilings` to a level that passes these `cells`, each with its place in the line.
fn follow(
    mut levels: Vec<Powers>,
    cells: &[(usize, usize)],
    (powers, floor): (&[Powers], &Volume),
    ceilings: &mut [Powers],
) {
    let mut last = cells[0].0;
    for &(place, cell) in cells {
        let steps = place.abs_diff(last).clamp(1, FARTHEST);
        let [near, far] = [DIPPING, FOLLOWED].map(|share| dipped(&levels, steps, share));
        for (window, level) in levels.iter_mut().enumerate() {
            let at = cell * floor.samples + window;
            for (band, level) in level.iter_mut().enumerate() {
                let (own, floor) = (powers[at][band], floor.values[at]);
                ceilings[at][band] = ceilings[at][band].max(near[window][band] + floor);
                let followed = if own < RISE * (far[window][band] + floor) { own } else { *level };
                *level = followed.max(FALL * near[window][band]);
            }
        }
        last = place;
    }
}

/// The levels after so many `steps`, in each of which they take this `share` of the next windows' if
/// that is more.
fn dipped(levels: &[Powers], steps: usize, share: f32) -> Vec<Powers> {
    let mut levels = levels.to_vec();
    for _ in 0..steps {
        let mut before = Powers::default();
        for window in 0..levels.len() {
            let (own, after) =
                (levels[window], levels.get(window + 1).copied().unwrap_or_default());
            levels[window] = std::array::from_fn(|i| own[i].max(share * before[i].max(after[i])));
            before = own;
        }
    }
    levels
}
