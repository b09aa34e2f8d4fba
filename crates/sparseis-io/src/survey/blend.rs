//! The result for a whole gather, summed from its tiles.

use std::{io, path::Path};

use ndarray::ArrayD;

use super::{grid::Grid, tiles::Tiling};
use crate::file::Store;

/// Adds one tile's part of a trace.
pub(super) fn add_weighted(sums: &mut [f32], weight: f32, tapers: &[f32], values: &[f32]) {
    for ((sum, value), taper) in sums.iter_mut().zip(values).zip(tapers) {
        *sum += weight * taper * value;
    }
}

#[derive(Debug)]
pub(super) enum Blend {
    /// The gather was one block.
    Whole(ArrayD<f32>),
    /// The weighted sum of the tiles so far, on disk if it is large.
    Sum(Store),
}

impl Blend {
    pub(super) fn zeros(grid: &Grid, samples: usize, folder: &Path) -> io::Result<Self> {
        Store::scratch(4 * grid.cells.len() as u64 * samples as u64, folder).map(Self::Sum)
    }

    /// Adds a tile, in standard layout, of traces that have `samples` samples in all.
    pub(super) fn add(
        &mut self,
        grid: &Grid,
        samples: usize,
        (tiling, tile): (&Tiling, usize),
        values: ArrayD<f32>,
    ) -> io::Result<()> {
        let Self::Sum(store) = self else { unreachable!("a whole gather has no further tile") };
        let ((ranges, time), (by_trace, by_sample)) = (tiling.ranges(tile), tiling.weights(tile));
        let mut sums = vec![0.0f32; time.len()];
        let traces = values.as_slice().expect("standard layout").chunks_exact(time.len());
        for ((cell, weight), trace) in grid.shape.cells_in(&ranges).zip(by_trace).zip(traces) {
            let position = 4 * (cell as u64 * samples as u64 + time.start as u64);
            store.read_at(position, bytemuck::cast_slice_mut(&mut sums))?;
            add_weighted(&mut sums, weight, &by_sample, trace);
            store.write_at(position, bytemuck::cast_slice(&sums))?;
        }
        Ok(())
    }

    pub(super) fn read(&self, cell: usize, trace: &mut [f32]) -> io::Result<()> {
        let start = cell * trace.len();
        match self {
            Self::Whole(values) => {
                let values = values.as_slice().expect("standard layout");
                trace.copy_from_slice(&values[start..start + trace.len()]);
                Ok(())
            }
            Self::Sum(store) => store.read_at(4 * start as u64, bytemuck::cast_slice_mut(trace)),
        }
    }
}
