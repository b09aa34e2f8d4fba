//! Telling the cables, or receiver lines, of a shot apart.

use super::{
    grid::{ABSENT, Grid, OUTSIDE},
    lattice::distinct,
    order,
    table::Table,
};
use crate::Key;

/// The keys that [`split`] reads.
pub(super) const KEYS: [Key; 4] = [Key::TRACF, Key::GX, Key::GY, Key::CABLE];
/// A shorter run of channels is more likely a wrong coordinate than a cable.
const LEAST_CHANNELS: usize = 4;
/// A jump is this many usual steps from channel to channel.
const JUMP: f64 = 2.5;
/// The cosine of the angle within which two moves have one direction.
const ALIGNED: f64 = 0.7;

/// The traces of each cable of a gather, by the cable's number if extension 1 states it, else by
/// the receivers' coordinates, else by the offsets.
pub(super) fn split(table: &Table, traces: &[u32]) -> Vec<Vec<u32>> {
    let value = |key: Key, trace: u32| table.column(key)[trace as usize];
    let values = |key: Key| distinct(traces.iter().map(|&trace| value(key, trace)));
    let mut traces = traces.to_vec();
    let numbers = values(Key::CABLE).len();
    if numbers > 1 && numbers * LEAST_CHANNELS <= traces.len() {
        traces.sort_by(|&a, &b| value(Key::CABLE, a).total_cmp(&value(Key::CABLE, b)));
        let cables = traces.chunk_by(|&a, &b| value(Key::CABLE, a) == value(Key::CABLE, b));
        return cables.map(<[u32]>::to_vec).collect();
    }
    // If each cable counts its channels anew, only the file has their order.
    if 4 * values(Key::TRACF).len() > 3 * traces.len() {
        traces.sort_by(|&a, &b| value(Key::TRACF, a).total_cmp(&value(Key::TRACF, b)));
    }
    let has_places = 2 * values(Key::GX).len().max(values(Key::GY).len()) > LEAST_CHANNELS;
    let point = |&trace: &u32| Point {
        channel: value(Key::TRACF, trace),
        x: value(if has_places { Key::GX } else { Key::OFFSET }, trace),
        y: if has_places { value(Key::GY, trace) } else { 0.0 },
    };
    let points: Vec<Point> = traces.iter().map(point).collect();
    let mut cables: Vec<Vec<u32>> =
        starts(&points, has_places).into_iter().rev().map(|at| traces.split_off(at)).collect();
    cables.push(traces);
    cables.reverse();
    cables.iter_mut().for_each(|cable| cable.sort_unstable());
    cables
}

/// Where the cables of a shot count their channels on, none gains a channel that another has.
pub(super) fn keep_apart(grids: &mut [Grid]) {
    let channels = |grid: &Grid, counts: fn(u32) -> bool| {
        let cells = grid.cells.iter().zip(&grid.axes[0].values).filter(|(cell, _)| counts(**cell));
        cells.fold((f64::MAX, f64::MIN), |(low, high), (_, &at)| (low.min(at), high.max(at)))
    };
    let is_trace: fn(u32) -> bool = |cell| cell < ABSENT;
    for family in order::families(grids) {
        // First the channels with traces, and then those that both would create.
        for counts in [is_trace, |cell| cell != OUTSIDE] {
            for pair in family.iter().flat_map(|&a| family.iter().map(move |&b| [a, b])) {
                let Ok([own, other]) = grids.get_disjoint_mut(pair) else { continue };
                let (ours, theirs) = (channels(own, is_trace), channels(other, is_trace));
                let taken = match channels(other, counts) {
                    _ if own.component != other.component => continue,
                    (low, _) if ours.1 < theirs.0 => low..=f64::MAX,
                    (_, high) if theirs.1 < ours.0 => f64::MIN..=high,
                    _ => continue,
                };
                for (cell, channel) in own.cells.iter_mut().zip(&own.axes[0].values) {
                    if *cell == ABSENT && taken.contains(channel) {
                        *cell = OUTSIDE;
                    }
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Point {
    channel: f64,
    x: f64,
    y: f64,
}

/// Where each cable but the first starts: after a jump that leaves the line. A gap along the line,
/// as at the source of a split spread, is no new cable.
fn starts(points: &[Point], has_places: bool) -> Vec<usize> {
    let way =
        |from: usize, to: usize| (points[to].x - points[from].x, points[to].y - points[from].y);
    let length = |(x, y): (f64, f64)| x.hypot(y);
    let cosine = |a: (f64, f64), b: (f64, f64)| (a.0 * b.0 + a.1 * b.1) / (length(a) * length(b));
    let step = |at: usize| {
        length(way(at - 1, at)) / (points[at].channel - points[at - 1].channel).max(1.0)
    };
    if points.len() < 2 * LEAST_CHANNELS {
        return Vec::new();
    }
    let mut steps: Vec<f64> = (1..points.len()).map(step).collect();
    steps.sort_unstable_by(f64::total_cmp);
    let usual = steps[steps.len() / 2];
    let is_jump = |at: usize| step(at) > JUMP * usual;

    let mut starts: Vec<usize> = Vec::new();
    for at in (LEAST_CHANNELS..=points.len() - LEAST_CHANNELS).filter(|_| usual > 0.0) {
        let (first, last) = (at - LEAST_CHANNELS, at + LEAST_CHANNELS - 1);
        let (before, across, after) = (way(first, at - 1), way(at - 1, at), way(at, last));
        let (leaves, turn) = (cosine(before, across) < ALIGNED, cosine(before, after));
        let is_start = match has_places {
            true => leaves && (is_jump(at) || turn < -ALIGNED && cosine(after, across) < ALIGNED),
            // Offsets without a sign turn round at the source.
            false => leaves && is_jump(at) && turn > 0.0,
        };
        let is_alone = (first + 1..=last).all(|other| other == at || !is_jump(other));
        if is_start && is_alone && starts.last().is_none_or(|&start| start <= first) {
            starts.push(at);
        }
    }
    starts
}
