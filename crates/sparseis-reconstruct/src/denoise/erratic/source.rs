//! The traces beside the source, which tower over the others as noise does.
//!
//! Unlike a noisy channel they die away with time, and unlike a burst they top a hill of amplitudes
//! several traces wide.

use std::ops::Range;

use crate::volume::robust::{largest, lower_median};
use crate::volume::{Volume, grid};

/// The last third of such a trace is at least this much weaker than its peak, in power.
const DECAY: f32 = 30.0;
/// The live traces along an axis that make the top of the hill, and its foot beyond them.
const TOP: usize = 4;
const FOOT: usize = 6;
/// The second and third loudest of the top exceed the foot by these. The loudest may be noise, and
/// the quietest a weak channel.
const STEPS: [f32; 2] = [3.0, 1.5];
/// The source's arrivals lie between these multiples of the second loudest.
const ARRIVALS: Range<f32> = 0.03..1e4;

/// Of `powers` by trace and time, those that the source explains on a live trace, if it is beside it.
pub(super) fn arrivals(powers: &Volume, cell: usize) -> Option<Range<f32>> {
    let (trace, peak) = (powers.trace(cell), |own: &[f32]| own.iter().copied().fold(0.0, f32::max));
    if peak(trace) < DECAY * peak(&trace[2 * trace.len() / 3..]) {
        return None;
    }
    (0..powers.grid.len()).find_map(|axis| {
        let peaks: Vec<f32> = outwards(powers, cell, axis).take(TOP + FOOT).map(peak).collect();
        let (top, foot) = peaks.split_at_checked(TOP)?;
        let foot = lower_median(foot.iter().copied())?;
        let (second, third) = (largest(top.iter().copied(), 1)?, largest(top.iter().copied(), 2)?);
        let is_hill = second > STEPS[0] * foot && third > STEPS[1] * foot;
        is_hill.then_some(ARRIVALS.start * second..ARRIVALS.end * second)
    })
}

/// The other live traces along an axis, nearest first.
fn outwards(data: &Volume, cell: usize, axis: usize) -> impl Iterator<Item = &[f32]> {
    let (len, stride) = (data.grid[axis], grid::stride(&data.grid, axis));
    let own = grid::coordinate(&data.grid, axis, cell);
    let indices =
        (1..len).flat_map(move |away| [own.checked_sub(away), Some(own + away)]).flatten();
    let trace = move |index: usize| data.trace(cell - own * stride + index * stride);
    indices.filter(move |&index| index < len).map(trace).filter(|trace| !trace[0].is_nan())
}
