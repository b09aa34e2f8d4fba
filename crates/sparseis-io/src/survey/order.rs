//! The order of the traces in an output that gains traces.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::{
    aside::Aside,
    grid::{Grid, OUTSIDE, trace_in},
};

/// The axes from the slowest to the fastest in the file, judged by how far apart neighbours lie.
pub(super) fn nesting(grids: &[Grid]) -> Vec<usize> {
    let distance = |axis: usize| {
        let pairs = grids.iter().flat_map(|grid| {
            (0..grid.cells.len()).filter_map(move |cell| {
                let own = grid.trace(cell)?;
                let next = |(other, steps)| Some(grid.trace(other)?.abs_diff(own) / steps);
                grid.walk(cell, axis, true).find_map(next)
            })
        });
        let (sum, count) = pairs.take(10_000).fold((0, 0), |(sum, n), far| (sum + far, n + 1));
        sum.checked_div(count).unwrap_or(usize::MAX)
    };
    let mut axes: Vec<usize> = (0..grids[0].axes.len()).collect();
    axes.sort_by_cached_key(|&axis| std::cmp::Reverse(distance(axis)));
    axes
}

/// The cells within the outline, with the axes nested as given.
pub(super) fn cells<'a>(grid: &'a Grid, nesting: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
    let nested = |mut rest: usize| {
        nesting.iter().rev().fold(0, |cell, &axis| {
            let len = grid.shape.0[axis];
            let at = rest % len;
            rest /= len;
            cell + at * grid.shape.stride(axis)
        })
    };
    (0..grid.cells.len()).map(nested).filter(|&cell| grid.cells[cell] != OUTSIDE)
}

/// The gathers that differ only in their component or their cable, in the order of the first.
pub(super) fn families(grids: &[Grid]) -> Vec<Vec<usize>> {
    let (mut numbers, mut families) = (HashMap::new(), Vec::<Vec<usize>>::new());
    for (gather, grid) in grids.iter().enumerate() {
        let keys: Vec<u64> = grid.keys.iter().map(|key| key.to_bits()).collect();
        let number = *numbers.entry(keys).or_insert(families.len());
        families.resize_with(families.len().max(number + 1), Vec::new);
        families[number].push(gather);
    }
    families
}

/// What has a place in an output.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    Cell { gather: usize, cell: usize },
    Aside(u32),
}

/// Visits all in order. Components that the file interleaves stay so, a duplicate follows its twin,
/// and an auxiliary trace stays between its gathers or after the trace before it.
pub(super) fn visit(grids: &[Grid], nesting: &[usize], aside: &Aside, visit: &mut dyn FnMut(Slot)) {
    let families = families(grids);
    let anchors = anchors(grids, &families, aside);
    let visit_at = |anchor: Anchor, visit: &mut dyn FnMut(Slot)| {
        anchors.get(&anchor).into_iter().flatten().for_each(|&trace| visit(Slot::Aside(trace)));
    };
    for (number, family) in families.iter().enumerate() {
        visit_at(Anchor::BeforeFamily(number), visit);
        for (gather, cell) in cells_of_family(grids, family, nesting) {
            visit(Slot::Cell { gather, cell });
            if !anchors.is_empty() {
                visit_at(Anchor::AfterTrace(grids[gather].cells[cell]), visit);
            }
        }
    }
    visit_at(Anchor::BeforeFamily(families.len()), visit);
}

#[derive(PartialEq, Eq, Hash)]
enum Anchor {
    BeforeFamily(usize),
    AfterTrace(u32),
}

fn anchors(grids: &[Grid], families: &[Vec<usize>], aside: &Aside) -> HashMap<Anchor, Vec<u32>> {
    let mut anchors = HashMap::<Anchor, Vec<u32>>::new();
    for &(twin, trace) in &aside.duplicates {
        anchors.entry(Anchor::AfterTrace(twin)).or_default().push(trace);
    }
    let twins: HashMap<u32, u32> =
        aside.duplicates.iter().map(|&(twin, own)| (own, twin)).collect();
    let runs = || aside.auxiliary.chunk_by(|a, b| a + 1 == *b);
    let around = |run: &[u32]| {
        [run[0].wrapping_sub(1), run[run.len() - 1] + 1]
            .map(|t| twins.get(&t).copied().unwrap_or(t))
    };
    let mut family_of: HashMap<u32, Option<usize>> =
        runs().flat_map(around).map(|t| (t, None)).collect();
    for (number, family) in families.iter().enumerate().filter(|_| !aside.auxiliary.is_empty()) {
        for trace in family.iter().flat_map(|&gather| grids[gather].traces()) {
            family_of.entry(trace as u32).and_modify(|family| *family = Some(number));
        }
    }
    for run in runs() {
        let [before, after] = around(run);
        let anchor = match family_of[&after] {
            same if same == family_of[&before] => Anchor::AfterTrace(before),
            next => Anchor::BeforeFamily(next.unwrap_or(families.len())),
        };
        anchors.entry(anchor).or_default().extend(run);
    }
    anchors
}

fn cells_of_family<'a>(
    grids: &'a [Grid],
    family: &'a [usize],
    nesting: &'a [usize],
) -> Box<dyn Iterator<Item = (usize, usize)> + 'a> {
    let of = move |&gather: &usize| cells(&grids[gather], nesting).map(move |cell| (gather, cell));
    let overlap = |pair: &[usize]| grids[pair[0]].traces().max() > grids[pair[1]].traces().min();
    if !family.windows(2).any(overlap) {
        return Box::new(family.iter().flat_map(of));
    }
    // The components follow each other as they do at a station that has them all.
    let at = |gather: usize, cell: usize| grids[gather].cells.get(cell).copied().unwrap_or(OUTSIDE);
    let is_full = |&cell: &usize| family.iter().all(|&g| trace_in(at(g, cell)).is_some());
    let full = (0..grids[family[0]].cells.len()).find(is_full);
    let mut all: Vec<(usize, usize)> = family.iter().flat_map(of).collect();
    let place = |(gather, cell): (usize, usize), axis: usize| {
        let values = &grids[gather].axes[axis].values;
        let value = values[grids[gather].shape.index(cell, axis)];
        if values[0] > values[values.len() - 1] { -value } else { value }
    };
    all.sort_by(|&a, &b| {
        let along = nesting.iter().map(|&axis| place(a, axis).total_cmp(&place(b, axis)));
        let turn = |(gather, _): (usize, usize)| full.map(|cell| at(gather, cell));
        let cables = grids[a.0].cable.cmp(&grids[b.0].cable);
        along.fold(cables, std::cmp::Ordering::then).then(turn(a).cmp(&turn(b)))
    });
    Box::new(all.into_iter())
}

/// The place of everything in an output whose gathers do not simply follow each other.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Positions {
    /// By gather and cell.
    pub(super) cells: Vec<Vec<u32>>,
    pub(super) aside: HashMap<u32, u32>,
}

impl Positions {
    pub(super) fn new(grids: &[Grid], nesting: &[usize], aside: &Aside) -> Option<Self> {
        if aside.traces().next().is_none() && families(grids).len() == grids.len() {
            return None;
        }
        let cells = grids.iter().map(|grid| vec![0; grid.cells.len()]).collect();
        let (mut positions, mut next) = (Self { cells, aside: HashMap::new() }, 0);
        visit(grids, nesting, aside, &mut |slot| {
            match slot {
                Slot::Cell { gather, cell } => positions.cells[gather][cell] = next,
                Slot::Aside(trace) => drop(positions.aside.insert(trace, next)),
            }
            next += 1;
        });
        Some(positions)
    }
}
