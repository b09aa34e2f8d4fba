//! The cells that the data supports: those with nearby traces on all sides.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::grid::{Cell, Lattice};
use super::position::{Position, distance};

/// How far away a trace counts, in the survey's own cells: in midpoint, in the offset of a line, and
/// in the offsets of an area, whose cells are far larger.
const REACH: [f64; 3] = [6.0, 6.0, 1.5];
/// A cell at the edge needs a trace this share of the way from its centre to its side, or further out.
const INSIDE: f64 = 0.6;
/// The cells of a whole survey reach past its last line of stations, by this share of a cell of offset.
const PAST_LINES: f64 = 0.4;

/// The directions in which a cell must have traces on both sides. Beside the axes, they are the
/// source, the receiver, the diagonals of the map and the distance, along which surveys end.
fn bearings(position: &Position) -> [f64; 11] {
    let &[mx, my, hx, hy] = position;
    let (sx, sy, gx, gy) = (mx - 0.5 * hx, my - 0.5 * hy, mx + 0.5 * hx, my + 0.5 * hy);
    [mx, my, hx, hy, sx, sy, gx, gy, mx + my, mx - my, distance(position)]
}

/// The supported cells in the order of `iline`, `xline` and offset class.
pub(super) fn cells(lattice: &Lattice, positions: &[Position], spacing: Position) -> Vec<Cell> {
    let of_offsets = if spacing[3].is_finite() { REACH[2] } else { REACH[1] };
    let mut half = lattice.steps.map(|step| 0.5 * step);
    if lattice.sectors.is_some() {
        half[3] = half[2];
    }
    let reach: Position = std::array::from_fn(|axis| {
        (spacing[axis] * if axis < 2 { REACH[0] } else { of_offsets }).max(half[axis])
    });
    let slack = {
        let [mx, my, hx, hy] = half.map(|half| INSIDE * half);
        let [x, y] = [0, 1]
            .map(|axis| (PAST_LINES * spacing[axis + 2]).max(half[axis] + 0.5 * half[axis + 2]));
        let radial = if hy.is_finite() { hx.hypot(hy) } else { hx };
        [mx, my, hx, hy, x, y, x, y, mx + my, mx + my, radial / INSIDE]
    };

    let bucket = |axis: usize, value: f64| (value / reach[axis]).floor() as i64;
    let mut buckets = BTreeMap::<[i64; 2], Vec<&Position>>::new();
    for position in positions {
        buckets.entry([0, 1].map(|axis| bucket(axis, position[axis]))).or_default().push(position);
    }
    let around = |[a, b]: [i64; 2]| (0..9).map(move |i| [a + i / 3 - 1, b + i % 3 - 1]);
    let near: BTreeSet<_> = buckets.keys().flat_map(|&own| around(own)).collect();
    let indices = |axis: usize, own: i64| {
        let [first, last] = match reach[axis].is_finite() {
            true => [own, own + 1].map(|edge| lattice.index(axis, edge as f64 * reach[axis])),
            false => [0, 0],
        };
        (first..=last).filter(move |&index| bucket(axis, lattice.value(axis, index)) == own)
    };

    let in_bucket = |own: [i64; 2]| {
        let traces: Vec<&Position> =
            around(own).filter_map(|other| buckets.get(&other)).flatten().copied().collect();
        let mut cells = Vec::new();
        for class in lattice.classes(&traces) {
            let centre = lattice.position([0, 0, class[0], class[1]]);
            let is_near = |trace: &Position, centre: &Position, axes: [usize; 2]| {
                axes.iter().all(|&axis| (trace[axis] - centre[axis]).abs() <= reach[axis])
            };
            let near = traces.iter().filter(|trace| is_near(trace, &centre, [2, 3]));
            let near: Vec<_> = near.map(|&trace| (trace, bearings(trace))).collect();
            let bins = indices(0, own[0]).flat_map(|x| indices(1, own[1]).map(move |y| [x, y]));
            cells.extend(bins.map(|[x, y]| [x, y, class[0], class[1]]).filter(|&cell| {
                let centre = lattice.position(cell);
                let (own, mut found) = (bearings(&centre), 0u32);
                near.iter().filter(|(trace, _)| is_near(trace, &centre, [0, 1])).any(
                    |(_, other)| {
                        for (side, apart) in
                            other.iter().zip(own).map(|(other, own)| other - own).enumerate()
                        {
                            found |= (u32::from(apart > -slack[side])
                                | u32::from(apart < slack[side]) << 1)
                                << (2 * side);
                        }
                        found.count_ones() as usize == 2 * own.len()
                    },
                )
            }));
        }
        cells
    };
    let mut cells: Vec<Cell> =
        Vec::from_iter(near).into_par_iter().map(in_bucket).collect::<Vec<_>>().concat();
    cells.sort_unstable_by_key(|&[xline, iline, first, second]| [iline, xline, first, second]);
    cells
}
