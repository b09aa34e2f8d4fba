//! Overlapping runs of live traces along a line.

use std::f32::consts::PI;
use std::ops::Range;

use crate::volume::cells_with;

/// The live traces of a usual tile. More would average more noise, and follow curves less well.
pub(super) const LIVE: usize = 10;
/// A gap up to this many times as wide as the tile's usual one needs no more traces.
const ORDINARY_GAP: usize = 3;
/// A wider gap adds up to this many live traces on each side, to fix the dips that must cross it.
const MOST_ADDED: usize = 6;
/// A gap that adds several also gets tiles this many live traces to each side.
const ASIDE: usize = 3;
pub(super) const MOST_LIVE: usize = LIVE + 2 * MOST_ADDED;

pub(super) struct Tile {
    /// Its part of the line's live cells.
    members: Range<usize>,
    pub(super) live: Vec<usize>,
    pub(super) targets: Vec<Target>,
    /// The distances between its live cells, and those from them to its targets, each once.
    pub(super) lags: [Vec<usize>; 2],
    pub(super) middle: f32,
    pub(super) radius: f32,
}

/// A cell with unknown samples.
pub(super) struct Target {
    pub(super) cell: usize,
    /// Its place among the tile's live cells, if some of its samples are known.
    pub(super) member: Option<usize>,
    /// Falls towards the ends of the tile.
    pub(super) weight: f32,
}

impl Tile {
    /// Its part of the pairs of neighbouring live cells.
    pub(super) fn pairs(&self) -> Range<usize> {
        self.members.start..self.members.end - 1
    }
}

/// Tiles around the `wanted` cells. Those within `hop` live traces of each other share one.
pub(super) fn cover(live: &[usize], wanted: &[bool], hop: usize) -> Vec<Tile> {
    let len = LIVE.min(live.len());
    let slack = live.len() - len;
    let added = |first: usize| {
        let mut gaps: Vec<_> = live[first..first + len].windows(2).map(|w| w[1] - w[0]).collect();
        // Beyond the last trace there is only one side to go by.
        gaps.extend((first == 0).then(|| live[0] * 3 / 2));
        gaps.extend((first == slack).then(|| (wanted.len() - 1 - live[live.len() - 1]) * 3 / 2));
        gaps.sort_unstable();
        let widest = gaps[gaps.len() - 1] / gaps[gaps.len() / 2].max(1);
        widest.saturating_sub(ORDINARY_GAP).min(MOST_ADDED)
    };
    // Per wanted cell, the first live trace of the tile that has it in the middle.
    let centred =
        |cell| live.partition_point(|&other| other < cell).saturating_sub(len / 2).min(slack);
    let mut ideal: Vec<_> = cells_with(wanted).into_iter().map(centred).collect();
    ideal.dedup();
    let wide: Vec<_> = ideal.iter().copied().filter(|&first| added(first) > 1).collect();
    ideal.extend(
        wide.iter().flat_map(|&first| [first.saturating_sub(ASIDE), (first + ASIDE).min(slack)]),
    );
    ideal.sort_unstable();
    // Only a tile at an end of the line reaches the cells beyond it.
    let mut firsts: Vec<_> = [0, slack].into_iter().filter(|end| ideal.contains(end)).collect();
    ideal.retain(|first| firsts.iter().all(|end| end.abs_diff(*first) > hop / 2));
    let mut rest = &ideal[..];
    while let Some(&first) = rest.first() {
        let near = rest.partition_point(|&other| other < first + hop);
        firsts.push(first.midpoint(rest[near - 1]));
        rest = &rest[near..];
    }
    firsts.sort_unstable();
    firsts.dedup();
    let members = |first: usize| {
        first.saturating_sub(added(first))..(first + len + added(first)).min(live.len())
    };
    firsts.into_iter().filter_map(|first| tile(live, wanted, members(first))).collect()
}

fn tile(line: &[usize], wanted: &[bool], members: Range<usize>) -> Option<Tile> {
    let live = &line[members.clone()];
    let (is_first, is_last) = (members.start == 0, members.end == line.len());
    let first = if is_first { 0 } else { live[0] };
    let last = if is_last { wanted.len() - 1 } else { live[live.len() - 1] };
    let target = |cell: usize| {
        let found = live.binary_search(&cell);
        let rank = found.map_or_else(|before| before as f32, |own| own as f32 + 0.5);
        // No other tile serves the ends of the line better.
        let (half, lead) = (0.5 * live.len() as f32, 2.0);
        let rank = if is_first { rank.max(half.min(rank + lead)) } else { rank };
        let rank = if is_last { rank.min(half.max(rank - lead)) } else { rank };
        Target { cell, member: found.ok(), weight: (PI * rank / live.len() as f32).sin().powi(2) }
    };
    let targets: Vec<_> = (first..=last).filter(|&cell| wanted[cell]).map(target).collect();
    let lags_from = |cells: &mut dyn Iterator<Item = usize>| {
        let mut lags: Vec<_> =
            cells.flat_map(|a| live.iter().map(move |b| b.abs_diff(a))).collect();
        lags.sort_unstable();
        lags.dedup();
        lags
    };
    let lags = [
        lags_from(&mut live.iter().copied()),
        lags_from(&mut live.iter().copied().chain(targets.iter().map(|target| target.cell))),
    ];
    let (middle, radius) = (0.5 * (first + last) as f32, 0.5 * (last - first + 1) as f32);
    (!targets.is_empty()).then(|| Tile {
        members,
        live: live.to_vec(),
        targets,
        lags,
        middle,
        radius,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_gap_has_a_say_in_some_tile() {
        for (pattern, hop) in (1..2000_u64).flat_map(|seed| [3, 5, 7].map(|hop| (seed, hop))) {
            let bits = pattern.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            // Each rotation that is masked in halves the gaps.
            let bits = (0..pattern as u32 % 4)
                .fold(bits, |all, turn| all & bits.rotate_left(7 + 11 * turn));
            let wanted: Vec<_> = (0..64).map(|cell| bits >> cell & 1 == 1).collect();
            let live = Vec::from_iter((0..64).filter(|&cell| !wanted[cell]));
            let tiles = cover(&live, &wanted, hop);
            for cell in cells_with(&wanted) {
                let mut targets = tiles.iter().flat_map(|tile| &tile.targets);
                assert!(
                    targets.any(|target| target.cell == cell && target.weight > 0.1),
                    "{bits:x}"
                );
            }
        }
    }
}
