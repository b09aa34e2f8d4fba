//! Mutes and bursts: what a trace's window cannot be trusted for, and where targets stay silent.

use std::cell::OnceCell;
use std::ops::Range;

use super::cells::Cells;
use super::slices::Slices;
use crate::volume::robust::{largest, lower_median};
use crate::volume::{Volume, mutes};

/// A window is a burst as far as its power is over this many times that of all but one neighbour.
const LOUD: f32 = 4.0;
const NEIGHBOURS: usize = 8;

/// For each window and trace, the variance of its own error, as a share of the window's usual power.
/// `spans` are the times at which each trace is known.
pub(super) fn doubts(
    slices: &Slices,
    spans: &[Range<f64>],
    cells: &Cells,
    positions: &[[f64; 4]],
) -> Vec<Vec<f32>> {
    let taper = slices.transform.taper();
    let mut before = vec![0.0];
    taper.iter().for_each(|taper| {
        before.push(before[before.len() - 1] + 2.0 * taper * taper / slices.len() as f32)
    });
    let neighbours = vec![OnceCell::new(); spans.len()];
    let of_window = |window: usize| {
        let start = slices.transform.start(window) as f64;
        let at = |time: f64| before[((time - start) as usize).min(taper.len())];
        let known: Vec<f32> = spans.iter().map(|span| at(span.end) - at(span.start)).collect();
        let most = known.iter().copied().fold(1e-6, f32::max);
        let powers: Vec<f32> = (0..spans.len()).map(|trace| slices.power(window, trace)).collect();
        let usual =
            lower_median(powers.iter().copied().filter(|&power| power > 0.0)).unwrap_or(1.0);
        let of_trace = |trace: usize| {
            let mut excess = 0.0;
            if powers[trace] > LOUD * usual {
                let near = neighbours[trace]
                    .get_or_init(|| cells.nearest(positions, &positions[trace], NEIGHBOURS + 1));
                let around = near.iter().filter(|&&other| other != trace);
                let level = largest(around.map(|&other| powers[other]), 1)
                    .map_or(f32::MAX, |power| power.max(usual));
                excess = (powers[trace] / level - LOUD).clamp(0.0, 1e12);
            }
            // The odds of being unknown, so that a window that is wholly muted counts for nothing.
            (most - known[trace]) / (known[trace] + 1e-4 * most) + excess
        };
        (0..spans.len()).map(of_trace).collect()
    };
    (0..slices.windows()).map(of_window).collect()
}

/// Mutes the start of each target as far as all of its nearest traces are muted.
pub(super) fn mute(
    made: &mut Volume,
    traces: &Volume,
    cells: &Cells,
    [positions, targets]: [&[[f64; 4]]; 2],
) {
    let starts: Vec<usize> = traces.traces().map(|trace| mutes::span(trace).start).collect();
    if starts.iter().all(|&start| start == 0) {
        return;
    }
    for (target, place) in targets.iter().enumerate() {
        let near = cells.nearest(positions, place, 2 * cells.axes.len().max(1));
        let start = near.into_iter().map(|trace| starts[trace]).min().unwrap_or(0);
        made.trace_mut(target)[..start].fill(0.0);
    }
}
