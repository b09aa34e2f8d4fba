//! The gathers beside a gather that share its channels or offsets.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::grid::{ABSENT, Axis, Grid};

/// The offsets of midpoint gathers repeat after at most this many. A longer jump is another line.
const LONGEST_STRIDE: isize = 8;
/// Two axes are one if half their cells are this near, in steps. It is under 1 / `LONGEST_STRIDE`.
const SAME_AXIS: f64 = 0.12;
/// On one axis, cells this near, in steps, are the same cell, jittered or rounded.
const SAME_CELL: f64 = 0.3;

/// The gathers in the order of their keys.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Line {
    most_to_a_side: usize,
    /// Each gather's number, and its place in usual steps of the last key.
    stations: Vec<(usize, isize)>,
    /// The index in `stations` of each gather.
    ranks: Vec<usize>,
}

impl Line {
    pub(super) fn new(grids: &[Grid], most_to_a_side: usize) -> Self {
        if most_to_a_side == 0 || grids.len() < 2 {
            return Self::default();
        }
        let kind = |gather: usize| (grids[gather].component, grids[gather].cable);
        let mut order: Vec<usize> = (0..grids.len()).collect();
        order.sort_by(|&a, &b| {
            let keys = grids[a].keys.iter().zip(&grids[b].keys).map(|(a, b)| a.total_cmp(b));
            keys.fold(kind(a).cmp(&kind(b)), std::cmp::Ordering::then)
        });
        // A line ends where the component, the cable or any key but the last changes.
        let gap = |pair: &[usize]| {
            let (from, before) = grids[pair[0]].keys.split_last()?;
            let (to, after) = grids[pair[1]].keys.split_last()?;
            (before == after && kind(pair[0]) == kind(pair[1]))
                .then_some(to - from)
                .filter(|gap| gap.is_finite())
        };
        let mut gaps: Vec<f64> = order.windows(2).filter_map(gap).collect();
        gaps.sort_by(f64::total_cmp);
        let usual = gaps.get(gaps.len() / 4).copied().unwrap_or(1.0);

        let (mut stations, mut ranks) = (vec![(order[0], 0)], vec![0; grids.len()]);
        for (before, pair) in order.windows(2).enumerate() {
            let steps = gap(pair).map_or(isize::MAX, |gap| (gap / usual).round() as isize);
            stations.push((pair[1], stations[before].1 + steps.clamp(1, LONGEST_STRIDE + 1)));
            ranks[pair[1]] = before + 1;
        }
        Self { most_to_a_side, stations, ranks }
    }

    /// For each neighbour of a gather, by rising distance: that distance, and what the neighbour has
    /// in each cell of a box of the gather's grid.
    pub(super) fn around(
        &self,
        grids: &[Grid],
        gather: usize,
        ranges: &[Range<usize>],
    ) -> Vec<(isize, Vec<u32>)> {
        let Some(&rank) = self.ranks.get(gather) else { return Vec::new() };
        let here = self.stations[rank].1;
        let mut found = Vec::new();
        let mut search = |outwards: &mut dyn Iterator<Item = &(usize, isize)>| {
            let (mut last, enough) = (here, found.len() + self.most_to_a_side);
            for &(other, place) in outwards {
                if found.len() == enough || (place - last).abs() > LONGEST_STRIDE {
                    break;
                } else if let Some(cells) = aligned(&grids[gather], &grids[other], ranges) {
                    found.push((place - here, cells));
                    last = place;
                }
            }
        };
        search(&mut self.stations[..rank].iter().rev());
        search(&mut self.stations[rank + 1..].iter());
        found.sort_by_key(|&(distance, _)| distance);
        found
    }
}

/// What `other` has in each cell of a box of `own`, if the two share every axis.
fn aligned(own: &Grid, other: &Grid, ranges: &[Range<usize>]) -> Option<Vec<u32>> {
    let axes = own.axes.iter().zip(&other.axes);
    let twins: Vec<_> = axes.map(|(own, other)| twins(own, other)).collect::<Option<_>>()?;
    let content = |cell: usize| {
        let twin = twins.iter().enumerate().try_fold(0, |twin, (axis, twins)| {
            Some(twin * other.shape.0[axis] + twins[own.shape.index(cell, axis)]?)
        });
        twin.map_or(ABSENT, |twin| other.cells[twin])
    };
    Some(own.shape.cells_in(ranges).map(content).collect())
}

/// For each cell of `own`, the cell of `other` with the same value of the key, if they are one axis.
fn twins(own: &Axis, other: &Axis) -> Option<Vec<Option<usize>>> {
    let (values, others) = (&own.values, &other.values);
    if own.key.is_none() && values.len() != others.len() {
        return None;
    }
    let span = |values: &[f64]| values[values.len() - 1] - values[0];
    let step = span(values).abs() / (values.len() - 1).max(1) as f64;
    let direction = span(others).signum();
    let nearest = |value: &f64| {
        let after = others.partition_point(|other| direction * other < direction * value);
        let around = after.saturating_sub(1)..others.len().min(after + 1);
        let misses = around.map(|cell| (cell, (others[cell] - value).abs()));
        misses.min_by(|a, b| a.1.total_cmp(&b.1)).expect("an axis has a cell")
    };
    let nearest: Vec<(usize, f64)> = values.iter().map(nearest).collect();
    let shared = nearest.iter().filter(|(_, miss)| *miss <= SAME_AXIS * step).count();
    let twin = |&(cell, miss): &(usize, f64)| (miss <= SAME_CELL * step).then_some(cell);
    (2 * shared >= values.len().min(others.len())).then(|| nearest.iter().map(twin).collect())
}
