//! Keeping filled traces quiet before their first breaks.
//!
//! A window spreads some of a loud arrival to the times before it. So each live trace tells when it
//! first exceeds a few levels, and a fill is held to each level until its neighbours say so.

use rayon::prelude::*;

use crate::volume::robust::ranked;
use crate::volume::{Volume, grid};

/// The levels, as shares of a trace's peak. The first is a mute.
const LEVELS: [f32; 4] = [0.0, 0.002, 0.008, 0.03];
/// A break is taken to come at least this many periods early, for each cell to a live trace.
const LEAST_DOUBT: f32 = 0.25;
/// The doubt is twice the worst error on the live traces' own breaks, but for this many bad channels,
/// and at most one in this many.
const IGNORED: (usize, usize) = (6, 10);
/// Traces further away than this say nothing.
const FURTHEST: usize = 32;

#[derive(Clone, Copy)]
struct Onsets {
    /// What a fill is held to before each time.
    ceilings: [f32; LEVELS.len()],
    /// When the trace first exceeds each level.
    times: [f32; LEVELS.len()],
}

/// Limits the early samples of the traces of `filled` that are wholly unknown in `observed`.
pub(crate) fn quieten(observed: &Volume, filled: &mut Volume, period: f64) {
    let traces = observed.values.par_chunks(observed.samples).with_min_len(16);
    let found: Vec<_> = traces.map(|trace| onsets(trace, period)).collect();
    let expected: Vec<_> =
        (0..found.len()).map(|cell| expected(&observed.grid, &found, cell)).collect();
    let doubts: [f32; LEVELS.len()] = std::array::from_fn(|level| {
        let both = found.iter().zip(&expected).filter_map(|(found, expected)| found.zip(*expected));
        let late = |(found, (expected, distance)): (Onsets, (Onsets, f32))| {
            (expected.times[level] - found.times[level]) / distance
        };
        let worst = |last: usize| Some(last - IGNORED.0.min((last + 1) / IGNORED.1));
        let error = ranked(both.map(late), worst).unwrap_or(f32::MAX);
        (2.0 * error).max(LEAST_DOUBT * period as f32)
    });
    let traces = filled.values.par_chunks_mut(observed.samples).with_min_len(16).enumerate();
    traces.for_each(|(cell, trace)| {
        let (None, Some((onsets, distance))) = (found[cell], expected[cell]) else { return };
        for ((ceiling, time), doubt) in onsets.ceilings.into_iter().zip(onsets.times).zip(doubts) {
            let end = trace.len().min((time - doubt * distance) as usize);
            limit(&mut trace[..end], ceiling, (period / 2.0) as usize);
        }
    });
}

fn onsets(trace: &[f32], period: f64) -> Option<Onsets> {
    let peak_of = |piece: &[f32]| piece.iter().map(|value| value.abs()).fold(f32::NAN, f32::max);
    let peak = peak_of(trace);
    let first = |level: f32| trace.iter().position(|v| v.is_nan() || v.abs() > level * peak);
    let (times, mut ceilings) =
        (LEVELS.map(|own| first(own).unwrap_or(0)), LEVELS.map(|own| own * peak));
    // The noise before the break can lie far under the first level.
    ceilings[1] =
        ceilings[1].min(peak_of(&trace[..times[1].saturating_sub((period / 2.0) as usize)]));
    (!peak.is_nan()).then(|| Onsets { ceilings, times: times.map(|time| time as f32) })
}

/// The earliest times that the other live traces suggest for a cell, and the distance to those.
fn expected(grid: &[usize], found: &[Option<Onsets>], cell: usize) -> Option<(Onsets, f32)> {
    let along = (0..grid.len()).filter_map(|axis| expected_along(grid, found, cell, axis));
    along.reduce(|(a, near), (b, far)| {
        let (ceilings, times) = (least(a.ceilings, b.ceilings), least(a.times, b.times));
        (Onsets { ceilings, times }, near.max(far))
    })
}

/// The time between the two sides or, if earlier, continued from either: that finds the apex of a
/// split spread.
fn expected_along(
    grid: &[usize],
    found: &[Option<Onsets>],
    cell: usize,
    axis: usize,
) -> Option<(Onsets, f32)> {
    let [before, after] = [false, true].map(|forward| {
        let walk = grid::walk(grid, cell, axis, forward).take(FURTHEST);
        let mut live = walk.filter_map(|(other, steps)| Some((steps as f32, found[other]?)));
        live.next().map(|nearest| (nearest, live.next()))
    });
    let sides = || [before, after].into_iter().flatten();
    let nearest = || sides().map(|(nearest, _)| nearest);
    let time = |level: usize| {
        let continued = sides().filter_map(|((near, own), next)| {
            let (far, other) = next?;
            Some(own.times[level] + (own.times[level] - other.times[level]) / (far - near) * near)
        });
        let weights: f32 = nearest().map(|(steps, _)| 1.0 / steps).sum();
        let between = nearest().map(|(steps, own)| own.times[level] / steps).sum::<f32>() / weights;
        continued.fold(between, f32::min)
    };
    let ceilings = nearest().map(|(_, own)| own.ceilings).reduce(least)?;
    let distance = nearest().map(|(steps, _)| steps).fold(f32::MAX, f32::min);
    Some((Onsets { ceilings, times: std::array::from_fn(time) }, distance))
}

fn least<const N: usize>(a: [f32; N], b: [f32; N]) -> [f32; N] {
    std::array::from_fn(|level| a[level].min(b[level]))
}

/// Scales each sample so that nothing within `reach` of it would exceed `most`.
fn limit(piece: &mut [f32], most: f32, reach: usize) {
    if piece.iter().all(|value| value.abs() <= most) {
        return;
    }
    let sizes: Vec<f32> = piece.iter().map(|value| value.abs()).collect();
    for (t, value) in piece.iter_mut().enumerate() {
        let near = &sizes[t.saturating_sub(reach)..sizes.len().min(t + reach + 1)];
        let peak = near.iter().copied().fold(0.0, f32::max);
        if peak > most {
            *value *= most / peak;
        }
    }
}
