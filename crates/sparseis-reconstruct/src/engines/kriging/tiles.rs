//! Overlapping boxes around the wanted cells, each with about as many live traces.
//!
//! The grid is cut into slabs along one axis, each slab along the next, and so on. Every cut counts
//! live traces and not cells, so a box grows across a hole or a lost line, and its cost stays.

use std::f32::consts::PI;
use std::ops::Range;

use crate::volume::{cells_with, grid};

/// An axis of up to this many sides is not cut.
const WHOLE: f32 = 1.3;
/// A gap counts as wide from this many usual ones, and as no wider from twice as many.
const WIDE: usize = 3;
/// A wide gap also gets runs that lie this share of their length to each side of it.
const ASIDE: f32 = 0.3;
/// At the ends of an axis the weights lead by this share of a run.
const LEAD: f32 = 0.2;
/// No tile has more than this many times the usual live traces, which bounds its cost.
const FULLEST: usize = 3;
/// A box with more targets becomes several tiles, which bounds their memory.
const MOST_TARGETS: usize = 2048;

/// The cells that one system of equations serves.
pub(super) struct Tile {
    pub(super) sides: Vec<Range<usize>>,
    pub(super) live: Vec<usize>,
    pub(super) targets: Vec<Target>,
}

/// A cell to predict.
#[derive(Clone)]
pub(super) struct Target {
    pub(super) cell: usize,
    /// Its place among the tile's live cells, if some of its samples are known.
    pub(super) member: Option<usize>,
    /// Falls towards the edges of the tile.
    pub(super) weight: f32,
}

pub(super) struct Tiling<'a> {
    pub(super) grid: &'a [usize],
    pub(super) live: &'a [bool],
    pub(super) wanted: &'a [bool],
    /// The live traces of a usual tile.
    pub(super) traces: usize,
    /// How far tiles lie apart, as a share of their side.
    pub(super) hop: f32,
}

impl Tiling<'_> {
    pub(super) fn tiles(&self) -> Vec<Tile> {
        if !self.live.contains(&true) {
            return Vec::new();
        }
        // A short axis may be taken whole, and the longer ones then make up for that.
        let mut axes = Vec::from_iter(0..self.grid.len());
        axes.sort_by_key(|&axis| self.grid[axis]);
        let mut boxes = vec![Vec::from_iter(self.grid.iter().map(|&len| Run::whole(len)))];
        for done in 0..axes.len() {
            boxes = boxes.iter().flat_map(|runs| self.cut(runs, &axes[done..])).collect();
        }
        boxes.iter().flat_map(|runs| self.tiles_of(runs)).collect()
    }

    fn cells(&self, runs: &[Run]) -> Vec<usize> {
        let shape = Vec::from_iter(runs.iter().map(|run| run.cells.len()));
        grid::places(&shape, self.grid, |axis, i| runs[axis].cells.start + i)
    }

    /// The parts of a box along the first of the `axes` that are still whole.
    fn cut(&self, runs: &[Run], axes: &[usize]) -> Vec<Vec<Run>> {
        let (cells, axis) = (self.cells(runs), axes[0]);
        let live_along = |axis: usize| {
            let live = cells.iter().filter(|&&cell| self.live[cell]);
            let mut live =
                Vec::from_iter(live.map(|&cell| grid::coordinate(self.grid, axis, cell)));
            live.sort_unstable();
            live
        };
        let mut wanted = vec![false; self.grid[axis]];
        for &cell in cells.iter().filter(|&&cell| self.wanted[cell]) {
            wanted[grid::coordinate(self.grid, axis, cell)] = true;
        }
        let planes = |axis: &usize| live_along(*axis).chunk_by(|a, b| a == b).count() as f32;
        let (live, own) = (live_along(axis), planes(&axis));
        let per_crossing = live.len() as f32 / axes.iter().map(planes).product::<f32>();
        let side = (self.traces as f32 / per_crossing).powf(1.0 / axes.len() as f32);
        let len = if axes.len() > 1 && own <= WHOLE * side {
            live.len()
        } else {
            ((side.max(2.0) / own * live.len() as f32).round() as usize).clamp(1, live.len())
        };
        let with = |run| [&runs[..axis], &[run], &runs[axis + 1..]].concat();
        Run::cover(&live, &wanted, len, self.hop).into_iter().map(with).collect()
    }

    fn tiles_of(&self, runs: &[Run]) -> Vec<Tile> {
        let cells = self.cells(runs);
        let all = Vec::from_iter(cells.iter().copied().filter(|&cell| self.live[cell]));
        let count = all.len().min(FULLEST * self.traces);
        let live = Vec::from_iter((0..count).map(|index| all[index * all.len() / count]));
        let shape = Vec::from_iter(runs.iter().map(|run| run.cells.len()));
        let weights = grid::table(&shape, 1.0, |weight, axis, i| weight * runs[axis].weights[i]);
        let targets = cells.into_iter().zip(weights).filter(|&(cell, _)| self.wanted[cell]);
        let target =
            |(cell, weight)| Target { cell, member: live.binary_search(&cell).ok(), weight };
        let sides = Vec::from_iter(runs.iter().map(|run| run.cells.clone()));
        let tile =
            |own: &[Target]| Tile { sides: sides.clone(), live: live.clone(), targets: own.into() };
        Vec::from_iter(targets.map(target)).chunks(MOST_TARGETS).map(tile).collect()
    }
}

/// A tile's extent along one axis.
#[derive(Clone)]
struct Run {
    cells: Range<usize>,
    weights: Vec<f32>,
}

impl Run {
    fn whole(len: usize) -> Self {
        Self { cells: 0..len, weights: vec![1.0; len] }
    }

    /// Runs of `len` of the `live` traces, which are listed by their rising places, around the
    /// `wanted` places.
    fn cover(live: &[usize], wanted: &[bool], len: usize, hop: f32) -> Vec<Self> {
        let (slack, hop) = (live.len() - len, ((hop * len as f32).round() as usize).max(1));
        // A gap that is wider than usual gets more traces on each side, to fix the dips across it.
        let added = |first: usize| {
            let gaps = live[first..first + len].windows(2).map(|pair| pair[1] - pair[0]);
            let mut gaps = Vec::from_iter(gaps.filter(|&gap| gap > 0));
            // Beyond the last trace there is only one side to go by.
            gaps.extend((first == 0).then(|| live[0] * 3 / 2));
            gaps.extend(
                (first == slack).then(|| (wanted.len() - 1 - live[live.len() - 1]) * 3 / 2),
            );
            gaps.sort_unstable();
            let widest = gaps.last().map_or(0, |widest| widest / gaps[gaps.len() / 2].max(1));
            // About one trace for each step of width: a plane's run counts the traces of whole rows.
            let share = if len > 16 { 0.03 } else { 0.1 };
            (widest.saturating_sub(WIDE).min(WIDE) as f32 * share * len as f32).round() as usize
        };
        // Per wanted place, the first live trace of the run that has it in the middle.
        let centred =
            |place: usize| ((2 * rank(live, place)).saturating_sub(2 * len) / 4).min(slack);
        let mut ideal =
            Vec::from_iter((0..wanted.len()).filter(|&place| wanted[place]).map(centred));
        ideal.dedup();
        let wide = Vec::from_iter(ideal.iter().copied().filter(|&first| 10 * added(first) > len));
        let aside = (ASIDE * len as f32) as usize;
        ideal.extend(
            wide.iter().flat_map(|&at| [at.saturating_sub(aside), (at + aside).min(slack)]),
        );
        ideal.sort_unstable();
        // Only a run at an end of the axis reaches the cells beyond it.
        let mut firsts: Vec<_> = [0, slack].into_iter().filter(|end| ideal.contains(end)).collect();
        ideal.retain(|first| firsts.iter().all(|end| end.abs_diff(*first) > hop / 2));
        let mut rest = &ideal[..];
        while let Some(&first) = rest.first() {
            let near = rest.partition_point(|&other| other < first + hop);
            firsts.push(first.midpoint(rest[near - 1]));
            rest = &rest[near..];
        }
        firsts.sort_unstable();
        // A run takes the places of which it has most traces.
        let half = live.len() / live.chunk_by(|a, b| a == b).count() / 2;
        let ends = |first: usize| {
            let (start, end) = (first.saturating_sub(added(first)), first + len + added(first));
            let inward = half.min((len - 1) / 2);
            let last = if end < live.len() { live[end - 1 - inward] } else { wanted.len() - 1 };
            [if start > 0 { live[start + inward] } else { 0 }, last]
        };
        let mut runs = Vec::from_iter(firsts.into_iter().map(ends));
        for place in cells_with(wanted) {
            let distance = |run: &&mut [usize; 2]| {
                run[0].saturating_sub(place).max(place.saturating_sub(run[1]))
            };
            let next = runs.partition_point(|run| run[1] < place);
            let near = next.saturating_sub(1)..runs.len().min(next + 1);
            let Some([first, last]) = runs[near].iter_mut().min_by_key(distance) else { break };
            // The nearest run reaches any place that this left out, and the live one beyond it.
            let before = live[..live.partition_point(|&at| at <= place)].last().map_or(0, |&at| at);
            let after = live.get(live.partition_point(|&at| at < place)).map_or(place, |&at| at);
            (*first, *last) = (before.min(*first), after.max(*last));
        }
        runs.dedup();
        runs.retain(|&[first, last]| wanted[first..=last].contains(&true));
        runs.into_iter().map(|[first, last]| Self::of(live, first..last + 1)).collect()
    }

    /// The run over these `cells`, on an axis with these `live` traces.
    fn of(live: &[usize], cells: Range<usize>) -> Self {
        let (is_first, is_last) = (cells.start <= live[0], cells.end > live[live.len() - 1]);
        let [first, end] =
            [cells.start, cells.end].map(|cell| live.partition_point(|&at| at < cell));
        let live = &live[first..end];
        let weight = |place: usize| {
            let share = 0.5 * rank(live, place) as f32 / live.len() as f32;
            // No other tile serves the ends of the axis better.
            let share = if is_first { share.max((share + LEAD).min(0.5)) } else { share };
            let share = if is_last { share.min((share - LEAD).max(0.5)) } else { share };
            (PI * share).sin().powi(2)
        };
        Self { weights: cells.clone().map(weight).collect(), cells }
    }
}

/// Twice the number of `live` traces before a place, where those at it count half.
fn rank(live: &[usize], place: usize) -> usize {
    live.partition_point(|&at| at < place) + live.partition_point(|&at| at <= place)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_wanted_cell_has_weight_in_a_tile_of_bounded_size() {
        let scattered = |cell: usize| cell.wrapping_mul(2_654_435_761) >> 7;
        let patterns: [&dyn Fn(usize) -> bool; 6] = [
            &|cell| scattered(cell) % 2 == 0,
            &|cell| scattered(cell) % 10 == 0,
            &|cell| cell % 3 == 0,
            &|cell| !(20..70).contains(&cell),
            &|cell| cell == 5,
            &|cell| cell != 5,
        ];
        for grid in [&[97][..], &[2, 60], &[40, 31], &[9, 8, 7], &[5, 4, 6, 5]] {
            for pattern in patterns {
                let live = Vec::from_iter((0..grid.iter().product()).map(pattern));
                let wanted = Vec::from_iter(live.iter().map(|live| !live));
                let traces = if grid.len() == 1 { 10 } else { 60 };
                let mut weights = vec![0.0; live.len()];
                for tile in
                    (Tiling { grid, live: &live, wanted: &wanted, traces, hop: 0.6 }).tiles()
                {
                    assert!((1..=FULLEST * traces).contains(&tile.live.len()), "{grid:?}");
                    tile.targets.iter().for_each(|target| weights[target.cell] += target.weight);
                }
                let served = Vec::from_iter(weights.iter().map(|&weight| weight > 0.0));
                assert_eq!(served, wanted, "{grid:?}");
            }
        }
    }
}
