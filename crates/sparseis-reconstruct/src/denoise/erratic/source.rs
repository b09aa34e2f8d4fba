//! The traces beside the source, which tower over the others as noise does.
//!
//! Unlike a noisy channel or a burst they lie among traces that are loud too, and all die away with time.

use std::ops::Range;

use super::neighbours::Neighbours;
use crate::volume::Volume;
use crate::volume::robust::{largest, lower_median};

/// The live traces that make the top of the hill around a trace.
const TOP: usize = 4;
/// The second loudest of them has this multiple of a usual trace's peak power. The loudest may be noise.
const HILL: f32 = 4.0;
/// The last third of such a trace is at least this much weaker than its peak.
const DECAY: f32 = 30.0;
/// The source's arrivals lie between these multiples of the second loudest.
const ARRIVALS: Range<f32> = 0.03..1e4;

/// Of `powers` by trace and time, those that the source explains on each trace that is beside it.
pub(super) fn arrivals(powers: &Volume, neighbours: &Neighbours) -> Vec<Option<Range<f32>>> {
    let peak = |own: &[f32]| own.iter().copied().fold(f32::NAN, f32::max);
    let peaks = Vec::from_iter(powers.traces().map(peak));
    let usual = lower_median(peaks.iter().copied().filter(|own| !own.is_nan())).unwrap_or(0.0);
    let dies =
        |cell: usize| peaks[cell] > DECAY * peak(&powers.trace(cell)[2 * powers.samples / 3..]);
    let of_cell = |cell: usize| {
        let top = || neighbours.of(cell).iter().copied().take(TOP);
        let level = largest(top().map(|other| peaks[other]), 1)?;
        let all_die = dies(cell) && top().filter(|&other| dies(other)).count() >= TOP - 1;
        (all_die && level > HILL * usual).then_some(ARRIVALS.start * level..ARRIVALS.end * level)
    };
    (0..powers.cells()).map(of_cell).collect()
}
