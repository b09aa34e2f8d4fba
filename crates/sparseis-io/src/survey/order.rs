//! The order of the traces in an output that gains traces.

use super::grid::{Grid, OUTSIDE};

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
