//! A volume with a mirrored margin, so that windows at its edges see data and noise as the others do.

use sparseis_core::ndarray::{ArrayD, Dimension};

use crate::volume::{Volume, grid};

/// With more spatial axes, a margin on each would multiply the memory many times.
const MOST_AXES: usize = 2;

pub(crate) struct Mirror {
    /// The volume's lengths and the margin before each, with time last.
    lengths: Vec<usize>,
    before: Vec<usize>,
    shape: Vec<usize>,
}

impl Mirror {
    /// Makes each axis of a volume `like` this longer by its margin, half on each side.
    pub(crate) fn new(like: &Volume, margins: &[usize]) -> Self {
        let (lengths, mut margins) = ([&like.grid[..], &[like.samples]].concat(), margins.to_vec());
        if like.grid.len() > MOST_AXES {
            margins[..like.grid.len()].fill(0);
        }
        let shape = lengths.iter().zip(&margins).map(|(len, margin)| len + margin).collect();
        Self { lengths, before: margins.iter().map(|margin| margin / 2).collect(), shape }
    }

    pub(crate) fn shape(&self) -> &[usize] {
        &self.shape
    }

    pub(crate) fn extend(&self, volume: &Volume) -> ArrayD<f32> {
        let time = volume.grid.len();
        let mut values = Vec::with_capacity(self.shape.iter().product());
        let [early, late] =
            [0..self.before[time], self.before[time] + volume.samples..self.shape[time]]
                .map(|times| Vec::from_iter(times.map(|t| self.source(time, t))));
        for cell in grid::places(&self.shape[..time], &volume.grid, |axis, i| self.source(axis, i))
        {
            let trace = volume.trace(cell);
            values.extend(early.iter().map(|&t| trace[t]));
            values.extend_from_slice(trace);
            values.extend(late.iter().map(|&t| trace[t]));
        }
        ArrayD::from_shape_vec(&self.shape[..], values).expect("the shape's length")
    }

    /// For each trace of the extended array, whether it is one of the volume's.
    pub(crate) fn inside(&self) -> ArrayD<bool> {
        let is_inside =
            |(axis, &i): (usize, &usize)| i.wrapping_sub(self.before[axis]) < self.lengths[axis];
        ArrayD::from_shape_fn(&self.shape[..self.shape.len() - 1], |at| {
            at.slice().iter().enumerate().all(is_inside)
        })
    }

    pub(crate) fn crop(&self, array: &ArrayD<f32>) -> Volume {
        let (&samples, grid) = self.lengths.split_last().expect("a time axis");
        let (time, array) = (grid.len(), array.as_slice().expect("row-major"));
        let cells = grid::places(grid, &self.shape, |axis, i| i + self.before[axis]).into_iter();
        let traces =
            cells.map(|cell| &array[cell * self.shape[time] + self.before[time]..][..samples]);
        Volume { grid: grid.to_vec(), samples, values: Vec::from_iter(traces).concat() }
    }

    /// The index in the volume that shows at `index` of the extended array.
    fn source(&self, axis: usize, index: usize) -> usize {
        let period = 2 * self.lengths[axis];
        let at = (index + period - self.before[axis] % period) % period;
        at.min(period - 1 - at)
    }
}
