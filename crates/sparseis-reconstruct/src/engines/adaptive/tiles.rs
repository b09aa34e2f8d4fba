//! Overlapping boxes that stay inside the grid, and whose estimates are blended.

use sparseis_operators::fft::sine_taper;

use crate::volume::grid;

/// A cell of a tile.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    /// Its place in the grid.
    pub(crate) cell: usize,
    /// Its place in the tile's zero-padded transform.
    pub(crate) place: usize,
    pub(crate) taper: f32,
    /// Its tile's share of the cell's estimate.
    pub(crate) share: f32,
}

/// A tile with something known and something wanted.
pub(crate) struct Tile {
    pub(crate) members: Vec<Member>,
    pub(crate) live: Vec<Member>,
    pub(crate) wanted: Vec<Member>,
}

impl Tile {
    /// Whether it begins in the first row of `other`, or right after that.
    pub(crate) fn follows(&self, other: &Self) -> bool {
        let row =
            other.members.windows(2).take_while(|pair| pair[1].cell == pair[0].cell + 1).count();
        self.members[0].cell <= other.members[row].cell + 1
    }
}

/// Covers `grid` with tiles of `sides` at most `hops` apart, each in the corner of `padded`.
pub(crate) fn cover(
    grid: &[usize],
    sides: &[usize],
    hops: &[usize],
    padded: &[usize],
    live: &[bool],
    wanted: &[bool],
) -> Vec<Tile> {
    let slack = |axis: usize| grid[axis] - sides[axis];
    let counts: Vec<usize> = (0..grid.len()).map(|a| slack(a).div_ceil(hops[a]) + 1).collect();
    let origins = grid::places(&counts, grid, |a, i| i * slack(a) / (counts[a] - 1).max(1));
    let offsets = grid::places(sides, grid, |_, i| i);
    let places = grid::places(sides, padded, |_, i| i);
    let tapers = grid::table(sides, 1.0, |taper, axis, i| taper * sine_taper(i, sides[axis]));

    let holds = |origin: usize, flags: &[bool]| offsets.iter().any(|offset| flags[origin + offset]);
    let useful = |&&origin: &&usize| holds(origin, live) && holds(origin, wanted);
    let mut totals = vec![0.0; live.len()];
    for origin in origins.iter().filter(useful) {
        offsets.iter().zip(&tapers).for_each(|(offset, t)| totals[origin + offset] += t * t);
    }
    let tile = |origin: &usize| {
        let member = |i: usize| {
            let (cell, taper) = (origin + offsets[i], tapers[i]);
            Member { cell, place: places[i], taper, share: taper * taper / totals[cell] }
        };
        let members: Vec<Member> = (0..offsets.len()).map(member).collect();
        let those = |flags: &[bool]| members.iter().filter(|m| flags[m.cell]).copied().collect();
        Tile { live: those(live), wanted: those(wanted), members }
    };
    origins.iter().filter(useful).map(tile).collect()
}
