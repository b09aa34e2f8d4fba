//! Carrying the mutes of live traces over to filled ones.

use std::ops::Range;

use super::grid::Grid;

/// The zeros at the start and at the end of a live trace.
pub(super) type Mute = [u32; 2];

/// `None` if the trace is all zeros.
pub(super) fn of(trace: &[f32]) -> Option<Mute> {
    let top = trace.iter().position(|&value| value != 0.0)?;
    let bottom = trace.iter().rev().position(|&value| value != 0.0)?;
    Some([top as u32, bottom as u32])
}

/// The samples between the zeros at the ends.
pub(super) fn span(trace: &[f32]) -> Range<usize> {
    of(trace).map_or(0..0, |[top, bottom]| top as usize..trace.len() - bottom as usize)
}

pub(super) fn apply([top, bottom]: Mute, trace: &mut [f32]) {
    trace[..top as usize].fill(0.0);
    let end = trace.len() - bottom as usize;
    trace[end..].fill(0.0);
}

/// The mute of a cell without a live trace. Muting signal costs more than leaving some in the
/// muted zone, so every doubt is settled for the shorter mute.
pub(super) fn estimate(grid: &Grid, mutes: &[Option<Mute>], cell: usize) -> Mute {
    [0, 1].map(|end| {
        let along = (0..grid.axes.len()).filter_map(|axis| {
            // From each side: the distance, the nearest mute, and its trend continued to the cell.
            let side = |forward: bool| {
                let mut live = grid.walk(cell, axis, forward).filter_map(|(other, steps)| {
                    Some((steps as f64, f64::from(mutes[other]?[end])))
                });
                let (near, mute) = live.next()?;
                let slope = live.next().map_or(0.0, |(far, other)| (mute - other) / (far - near));
                Some((near, mute, mute + slope * near))
            };
            match (side(false), side(true)) {
                (Some((a, left, from_left)), Some((b, right, from_right))) => {
                    let between = (left * b + right * a) / (a + b);
                    let on_a_slope = between.min(from_left).min(from_right);
                    let in_a_valley = from_left.max(from_right);
                    Some(left.min(right).max(on_a_slope).min(in_a_valley))
                }
                (one, other) => one.or(other).map(|(_, mute, continued)| mute.min(continued)),
            }
        });
        along.reduce(f64::min).unwrap_or(0.0) as u32
    })
}
