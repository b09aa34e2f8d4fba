//! Traces on a grid, as the methods see them.

pub(crate) mod embedding;
mod faint;
pub(crate) mod grid;
pub(crate) mod input;
pub(crate) mod mutes;
pub(crate) mod pattern;
pub(crate) mod period;
pub(crate) mod positions;
pub(crate) mod robust;
pub(crate) mod short_time;
pub(crate) mod smoothing;

use std::ops::Range;

use rayon::prelude::*;
use sparseis_core::ndarray::ArrayViewD;

/// The samples that repay a task of their own.
const PIECE: usize = 1 << 14;

/// Traces on a row-major grid. A sample that is not known is NaN.
#[derive(Clone, Debug)]
pub(crate) struct Volume {
    pub(crate) grid: Vec<usize>,
    pub(crate) samples: usize,
    pub(crate) values: Vec<f32>,
}

impl Volume {
    pub(crate) fn unknown(grid: &[usize], samples: usize) -> Self {
        let values = vec![f32::NAN; grid.iter().product::<usize>() * samples];
        Self { grid: grid.to_vec(), samples, values }
    }

    pub(crate) fn zeros(grid: &[usize], samples: usize) -> Self {
        let values = vec![0.0; grid.iter().product::<usize>() * samples];
        Self { grid: grid.to_vec(), samples, values }
    }

    pub(crate) fn cells(&self) -> usize {
        self.grid.iter().product()
    }

    /// The grid, and then the samples.
    pub(crate) fn shape(&self) -> Vec<usize> {
        [&self.grid[..], &[self.samples]].concat()
    }

    pub(crate) fn view(&self) -> ArrayViewD<'_, f32> {
        ArrayViewD::from_shape(self.shape(), &self.values).expect("its shape")
    }

    pub(crate) fn traces(&self) -> impl Iterator<Item = &[f32]> {
        self.values.chunks_exact(self.samples)
    }

    pub(crate) fn trace(&self, cell: usize) -> &[f32] {
        &self.values[cell * self.samples..][..self.samples]
    }

    pub(crate) fn trace_mut(&mut self, cell: usize) -> &mut [f32] {
        &mut self.values[cell * self.samples..][..self.samples]
    }

    /// Per cell, whether any sample is known.
    pub(crate) fn live(&self) -> Vec<bool> {
        self.traces()
            .map(|trace| !trace[0].is_nan() || unknown_samples(trace) < trace.len())
            .collect()
    }

    /// Per cell, whether any sample is unknown.
    pub(crate) fn wanted(&self) -> Vec<bool> {
        self.traces().map(|trace| trace[0].is_nan() || unknown_samples(trace) > 0).collect()
    }

    /// The largest known magnitude.
    pub(crate) fn peak(&self) -> f32 {
        // Magnitudes order as their bits do, and that is vectorised.
        let bits = |value: &f32| if value.is_nan() { 0 } else { value.abs().to_bits() };
        f32::from_bits(self.values.iter().map(bits).fold(0, u32::max))
    }

    pub(crate) fn map(&self, f: impl Fn(f32) -> f32 + Sync) -> Self {
        self.zip(self, |value, _| f(value))
    }

    pub(crate) fn zip(&self, other: &Self, f: impl Fn(f32, f32) -> f32 + Sync) -> Self {
        self.in_pieces(PIECE, &|first, piece| {
            let pairs = self.values[first..].iter().zip(&other.values[first..]);
            piece.iter_mut().zip(pairs).for_each(|(value, (&a, &b))| *value = f(a, b));
        })
    }

    /// A volume like this one, whose pieces of `len` samples `fill` writes, given their first index.
    pub(crate) fn in_pieces(&self, len: usize, fill: &(dyn Fn(usize, &mut [f32]) + Sync)) -> Self {
        let mut values = vec![0.0; self.values.len()];
        let pieces = values.par_chunks_mut(len).with_min_len(PIECE.div_ceil(len)).enumerate();
        pieces.for_each(|(index, piece)| fill(index * len, piece));
        self.with_values(values)
    }

    pub(crate) fn with_values(&self, values: Vec<f32>) -> Self {
        Self { grid: self.grid.clone(), samples: self.samples, values }
    }

    /// A copy with zeros for the unknown samples.
    pub(crate) fn zero_filled(&self) -> Self {
        self.map(|value| if value.is_nan() { 0.0 } else { value })
    }

    /// A copy whose unknown samples are those of `model`.
    pub(crate) fn filled_from(&self, model: &Self) -> Self {
        self.zip(model, |known, model| if known.is_nan() { model } else { known })
    }

    /// A copy whose samples are unknown where those of `other` are.
    pub(crate) fn with_gaps_of(&self, other: &Self) -> Self {
        self.zip(other, |own, other| if other.is_nan() { other } else { own })
    }

    /// The volume of `shape` whose index `i` along an axis is `place(axis, i)` of this one.
    pub(crate) fn select(
        &self,
        shape: &[usize],
        place: impl Fn(usize, usize) -> usize,
        times: Range<usize>,
    ) -> Self {
        let cells = grid::places(shape, &self.grid, place).into_iter();
        let values = Vec::from_iter(cells.map(|cell| &self.trace(cell)[times.clone()])).concat();
        Self { grid: shape.to_vec(), samples: times.len(), values }
    }

    /// A line of the traces of some cells.
    pub(crate) fn pick(&self, cells: &[usize]) -> Self {
        let values = Vec::from_iter(cells.iter().map(|&cell| self.trace(cell))).concat();
        Self { grid: vec![cells.len()], samples: self.samples, values }
    }

    /// The traces on a larger grid, index `i` along an axis at `place(axis, i)`. The rest is unknown.
    pub(crate) fn spread(&self, larger: &[usize], place: impl Fn(usize, usize) -> usize) -> Self {
        let mut spread = Self::unknown(larger, self.samples);
        for (trace, cell) in self.traces().zip(grid::places(&self.grid, larger, place)) {
            spread.trace_mut(cell).copy_from_slice(trace);
        }
        spread
    }
}

/// Counting is vectorised, and so faster than stopping at the first.
pub(crate) fn unknown_samples(samples: &[f32]) -> usize {
    samples.iter().map(|value| u32::from(value.is_nan())).sum::<u32>() as usize
}

/// The cells whose flag is set.
pub(crate) fn cells_with(flags: &[bool]) -> Vec<usize> {
    (0..flags.len()).filter(|&cell| flags[cell]).collect()
}
