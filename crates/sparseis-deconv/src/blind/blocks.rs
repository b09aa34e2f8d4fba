//! Blocks of neighbouring traces.

use ndarray::{Dimension, IxDyn, indices};

/// A split of the spatial grid into nearly equal boxes, numbered in row-major order.
#[derive(Clone, Debug)]
pub(crate) struct Blocks {
    grid: Vec<usize>,
    /// The number of blocks along each axis.
    counts: Vec<usize>,
}

impl Blocks {
    /// Blocks of about `traces` traces, as square as the grid allows.
    pub(crate) fn new(grid: &[usize], traces: usize) -> Self {
        let mut axes: Vec<_> = (0..grid.len()).collect();
        axes.sort_by_key(|&axis| grid[axis]);
        let (mut counts, mut left) = (vec![1; grid.len()], traces as f64);
        for (done, &axis) in axes.iter().enumerate() {
            let (len, side) = (grid[axis] as f64, left.powf(((axes.len() - done) as f64).recip()));
            counts[axis] = (len / side).round().clamp(1.0, len) as usize;
            left /= len / counts[axis] as f64;
        }
        Self { grid: grid.to_vec(), counts }
    }

    pub(crate) fn len(&self) -> usize {
        self.counts.iter().product()
    }

    /// The traces of a block, by their row-major index.
    pub(crate) fn traces(&self, block: usize) -> Vec<usize> {
        let axes = self.place(block).into_iter().zip(&self.grid).zip(&self.counts);
        let sides = axes.map(|((at, len), count)| (at * len / count, (at + 1) * len / count));
        cells(&self.grid, sides.collect())
    }

    /// The blocks at most `radius` away along every axis, with the block itself.
    pub(crate) fn around(&self, block: usize, radius: usize) -> Vec<usize> {
        let axes = self.place(block).into_iter().zip(&self.counts);
        let end = |at: usize, count: usize| at.saturating_add(radius).min(count - 1) + 1;
        cells(&self.counts, axes.map(|(at, &n)| (at.saturating_sub(radius), end(at, n))).collect())
    }

    /// An earlier block that touches this one, unless it is the first.
    pub(crate) fn previous(&self, block: usize) -> Option<usize> {
        let axis = self.place(block).iter().rposition(|&at| at > 0)?;
        Some(block - self.counts[axis + 1..].iter().product::<usize>())
    }

    fn place(&self, mut block: usize) -> Vec<usize> {
        let mut place = self.counts.clone();
        for at in place.iter_mut().rev() {
            (*at, block) = (block % *at, block / *at);
        }
        place
    }
}

/// The row-major indices of a box, given by its first and end index along each axis of `shape`.
fn cells(shape: &[usize], sides: Vec<(usize, usize)>) -> Vec<usize> {
    let size: Vec<_> = sides.iter().map(|(first, end)| end - first).collect();
    let index = |cell: IxDyn| {
        let axes = cell.slice().iter().zip(&sides).zip(shape);
        axes.fold(0, |index, ((at, (first, _)), len)| index * len + first + at)
    };
    indices(size).into_iter().map(index).collect()
}

#[cfg(test)]
mod tests {
    use super::Blocks;

    #[test]
    fn blocks_cover_each_trace_once() {
        for grid in [&[][..], &[1], &[200], &[10, 100], &[1, 47], &[3, 4, 5]] {
            for size in [1, 7, 30, usize::MAX] {
                let blocks = Blocks::new(grid, size);
                let mut traces: Vec<_> = (0..blocks.len()).flat_map(|b| blocks.traces(b)).collect();
                traces.sort_unstable();
                assert!(traces.into_iter().eq(0..grid.iter().product()));
            }
        }
    }

    #[test]
    fn blocks_of_a_cube_are_boxes_with_neighbours_on_both_axes() {
        let blocks = Blocks::new(&[6, 8], 4);
        assert_eq!(blocks.traces(5), [18, 19, 26, 27]);
        assert_eq!(blocks.around(4, 1), [0, 1, 4, 5, 8, 9]);
        assert_eq!([0, 4, 5].map(|block| blocks.previous(block)), [None, Some(0), Some(4)]);
    }
}
