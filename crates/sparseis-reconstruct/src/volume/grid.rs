//! Index arithmetic on row-major grids.

/// The row-major table of `combine(entry, axis, index)` folded over the axes of `shape`.
pub(crate) fn table<T: Copy>(
    shape: &[usize],
    start: T,
    combine: impl Fn(T, usize, usize) -> T,
) -> Vec<T> {
    let mut table = vec![start];
    for (axis, &len) in shape.iter().enumerate() {
        let mut longer = Vec::with_capacity(table.len() * len);
        table.iter().for_each(|&entry| longer.extend((0..len).map(|i| combine(entry, axis, i))));
        table = longer;
    }
    table
}

/// Where the cells of `shape` lie in `grid`, when `place(axis, index)` gives it for each axis.
pub(crate) fn places(
    shape: &[usize],
    grid: &[usize],
    place: impl Fn(usize, usize) -> usize,
) -> Vec<usize> {
    table(shape, 0, |row, axis, i| row * grid[axis] + place(axis, i))
}

/// How many cells lie between neighbours along an axis.
pub(crate) fn stride(grid: &[usize], axis: usize) -> usize {
    grid[axis + 1..].iter().product()
}

/// A cell's index along an axis.
pub(crate) fn coordinate(grid: &[usize], axis: usize, cell: usize) -> usize {
    cell / stride(grid, axis) % grid[axis]
}

/// The first cell of every line of cells along an axis.
pub(crate) fn line_starts(grid: &[usize], axis: usize) -> Vec<usize> {
    let mut across = grid.to_vec();
    across[axis] = 1;
    places(&across, grid, |_, i| i)
}

/// The cells from `cell` outwards along an axis, each with its distance.
pub(crate) fn walk(
    grid: &[usize],
    cell: usize,
    axis: usize,
    forward: bool,
) -> impl Iterator<Item = (usize, usize)> + use<> {
    let (stride, at) = (stride(grid, axis), coordinate(grid, axis, cell));
    let reach = if forward { grid[axis] - 1 - at } else { at };
    (1..=reach).map(move |n| (if forward { cell + n * stride } else { cell - n * stride }, n))
}

/// The cells of every line along an axis.
pub(crate) fn lines(grid: &[usize], axis: usize) -> Vec<Vec<usize>> {
    let line = |start| (start..).step_by(stride(grid, axis)).take(grid[axis]).collect();
    line_starts(grid, axis).into_iter().map(line).collect()
}

/// The longest axis, or the last of those that tie.
pub(crate) fn longest(grid: &[usize]) -> usize {
    (0..grid.len()).max_by_key(|&axis| grid[axis]).unwrap_or(0)
}
