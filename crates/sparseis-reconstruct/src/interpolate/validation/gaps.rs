//! Which live traces to hide, so that they stand for the missing ones.

use crate::volume::smoothing::across;
use crate::volume::{Volume, cells_with, grid, pattern};

/// With fewer live traces, hiding one changes the problem too much.
const FEWEST_LIVE: usize = 6;
/// A run of missing traces is wide if chance would give one in fewer surveys than this.
const IMPROBABLE: f64 = 0.02;
/// The live cells between a wide gap and its copy, if there is room.
const MARGIN: usize = 8;
/// Hidden traces lie within a few times this many cells of a gap, where the data is like that in it.
const NEAR: f32 = 4.0;
/// The least share of wanted cells around a hidden one.
const NEAR_SHARE: f32 = 0.003;
/// Its multiples fall evenly between 0 and 1, never twice in a row near one place, with no period.
const GOLDEN: f64 = 0.618_033_988_75;
/// Where gaps are very few, this share of the most that any live cell has around it will do.
const NEAREST_SHARE: f32 = 0.1;
/// An axis is thinned if its live cells are more than this many apart.
const THINNED: f64 = 1.5;

pub(super) struct Gaps {
    grid: Vec<usize>,
    live: Vec<bool>,
    /// The live cells that may be hidden.
    near: Vec<usize>,
    pub(super) regular: bool,
    /// The cells with unknown samples: the ordinary ones, and those in wide gaps.
    pub(super) wanted: [Vec<usize>; 2],
    /// The cells of copies of the wide gaps, on one side of them and on the other.
    copies: [Vec<usize>; 2],
}

impl Gaps {
    /// `None` if too few traces are live to hide any.
    pub(super) fn of(observed: &Volume) -> Option<Self> {
        let (grid, live, wanted) = (observed.grid.clone(), observed.live(), observed.wanted());
        let count = live.iter().filter(|&&live| live).count();
        if count < FEWEST_LIVE {
            return None;
        }
        let flags = wanted.iter().map(|&wanted| f32::from(wanted)).collect();
        let density =
            across(&Volume { grid: grid.clone(), samples: 1, values: flags }, NEAR).values;
        let mut near = cells_with(&live);
        if wanted.contains(&true) {
            let most = near.iter().map(|&cell| density[cell]).fold(0.0, f32::max);
            near.retain(|&cell| density[cell] >= NEAR_SHARE.min(NEAREST_SHARE * most));
        }

        let regular = pattern::is_regular(&grid, &live);
        let (mut wide, mut copies) = (vec![false; live.len()], [Vec::new(), Vec::new()]);
        if !regular {
            let missing = 1.0 - count as f64 / live.len() as f64;
            let shortest = (IMPROBABLE / live.len() as f64).ln() / missing.ln();
            let distances = pattern::distances(&grid, &live);
            for cell in (0..live.len()).filter(|&cell| !live[cell]) {
                let runs = (0..grid.len())
                    .map(|axis| Run::around(&grid, cell, axis, distances[axis][cell]));
                wide[cell] = runs.clone().any(|run| run.len as f64 > shortest.max(2.0));
                let across = runs.filter(|run| run.len < grid[run.axis]).min_by_key(|run| run.len);
                if let Some(run) = across.filter(|_| wide[cell]) {
                    for (side, copies) in copies.iter_mut().enumerate() {
                        copies.extend(run.copy(&grid, cell, side == 1).filter(|&copy| live[copy]));
                    }
                }
            }
        }
        for copies in &mut copies {
            copies.sort_unstable();
            copies.dedup();
            // A copy that takes most of the live traces poses another problem.
            if 2 * copies.len() > count {
                copies.clear();
            }
        }
        let any_copy = copies.iter().any(|copies| !copies.is_empty());
        let (wide, ordinary) =
            cells_with(&wanted).into_iter().partition(|&cell| any_copy && wide[cell]);
        Some(Self { grid, live, near, regular, wanted: [ordinary, wide], copies })
    }

    /// How many live traces may be hidden.
    pub(super) fn candidates(&self) -> usize {
        self.near.len()
    }

    /// One of `rounds` scattered sets of live cells, which together hold all that may be hidden.
    pub(super) fn scattered(&self, round: usize, rounds: usize) -> Vec<usize> {
        // The first round spares the first trace, which could only be extrapolated.
        let share = |index: usize| ((index as f64 - 1.0) * GOLDEN + 0.02).rem_euclid(1.0);
        let near = self.near.iter().enumerate();
        near.filter(|(index, _)| (share(*index) * rounds as f64) as usize == round)
            .map(|(_, &c)| c)
            .collect()
    }

    /// The copies of the wide gaps that are not empty.
    pub(super) fn copies(&self) -> impl Iterator<Item = &Vec<usize>> {
        self.copies.iter().filter(|copies| !copies.is_empty())
    }

    /// For regular gaps, one of four sets of every fourth live line, which are then twice as far from
    /// live traces as the missing ones are; and the larger set that leaves them four times as far.
    pub(super) fn coarser(&self, round: usize) -> [Vec<usize>; 2] {
        let spacings =
            (0..self.grid.len()).map(|axis| (axis, pattern::spacing(&self.grid, &self.live, axis)));
        let mut thinned: Vec<_> = spacings.filter(|&(_, spacing)| spacing > THINNED).collect();
        // More axes at once would leave too few traces.
        thinned.sort_by_key(|&(axis, _)| std::cmp::Reverse(self.grid[axis]));
        let (axis, spacing) = thinned.first().copied().unwrap_or((self.grid.len() - 1, 1.0));
        let line =
            |cell: usize| grid::coordinate(&self.grid, axis, cell) / spacing.round() as usize;
        let last = self.near.iter().map(|&cell| line(cell)).max().unwrap_or(0);
        let inner = || self.near.iter().copied().filter(|&cell| (1..last).contains(&line(cell)));
        let phase = |cell: usize| (line(cell) + round) % 4;
        [
            inner().filter(|&cell| phase(cell) == 2).collect(),
            inner().filter(|&cell| phase(cell) != 0).collect(),
        ]
    }
}

/// The missing cells next to each other along one axis.
#[derive(Clone, Copy)]
struct Run {
    axis: usize,
    start: usize,
    len: usize,
}

impl Run {
    fn around(grid: &[usize], cell: usize, axis: usize, [before, after]: [Option<u32>; 2]) -> Self {
        let at = grid::coordinate(grid, axis, cell);
        let start = before.map_or(0, |steps| at + 1 - steps as usize);
        Self { axis, start, len: after.map_or(grid[axis], |steps| at + steps as usize) - start }
    }

    /// The place of one of its cells in its copy. A run at an edge is copied right next to itself, so
    /// that the copy too has live traces on one side only.
    fn copy(self, grid: &[usize], cell: usize, forward: bool) -> Option<usize> {
        let (before, after) = (self.start, grid[self.axis] - self.start - self.len);
        let (behind, room) = if forward { (before, after) } else { (after, before) };
        let spare = room.checked_sub(self.len + 1)?;
        let margin = if behind == 0 { 0 } else { MARGIN.min(spare.div_ceil(2)) };
        let steps = (self.len + margin) * grid::stride(grid, self.axis);
        (behind == 0 || margin > 0).then(|| if forward { cell + steps } else { cell - steps })
    }
}
