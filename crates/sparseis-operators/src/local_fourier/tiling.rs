//! Sine-tapered patches that overlap by half and tile a grid.

use num_complex::Complex32;
use sparseis_core::simd::{Complexes, Reals};

use crate::fft::{phasor, sine_taper};

/// The cell of a patch that lies beyond the grid.
const OUTSIDE: u32 = u32::MAX;

/// Each axis is padded to a multiple of half a side, and then closed to a ring.
#[derive(Clone, Debug)]
pub(super) struct Tiling {
    grid: Vec<usize>,
    sides: Vec<usize>,
    /// Taper, wavenumber offset and normalisation, per cell of a patch.
    weights: Vec<Complex32>,
    /// The grid cells of each patch in turn.
    cells: Vec<u32>,
    one_side: Vec<Complex32>,
}

impl Tiling {
    /// The sides must be even. The patches are yet to be [placed](Self::place).
    pub(super) fn new(grid: &[usize], sides: &[usize]) -> Self {
        let len = sides.iter().product();
        Self {
            grid: grid.to_vec(),
            sides: sides.to_vec(),
            weights: vec![Complex32::ZERO; len],
            cells: vec![OUTSIDE; len * count(grid, sides)],
            one_side: Vec::with_capacity(len),
        }
    }

    pub(super) fn sides(&self) -> &[usize] {
        &self.sides
    }

    pub(super) fn patch_len(&self) -> usize {
        self.weights.len()
    }

    /// The cells of each patch.
    pub(super) fn patches(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.cells.chunks_exact(self.patch_len())
    }

    /// Moves the patches along each axis by the shares of a hop and of a wavenumber bin that
    /// `offsets(axis)` gives.
    pub(super) fn place(&mut self, offsets: impl Fn(usize) -> (f64, f64)) {
        let (len, mut rows) = (self.patch_len(), 1);
        self.weights[0] = Complex32::ONE;
        self.cells.iter_mut().step_by(len).for_each(|first| *first = 0);
        let mut later = self.patches().len();
        for (axis, (&cells, &side)) in self.grid.iter().zip(&self.sides).enumerate() {
            let (of_hop, of_bin) = offsets(axis);
            let turns = of_bin / side as f64;
            let factor =
                |i| phasor(turns * i as f64) * (sine_taper(i, side) / (side as f32).sqrt());
            self.one_side.clear();
            self.one_side.extend((0..side).map(factor));
            extend(&mut self.weights, rows, side, |weight, i| weight * self.one_side[i]);

            let (hop, count) = (side / 2, along(cells, side));
            later /= count;
            for (number, patch) in self.cells.chunks_exact_mut(len).enumerate() {
                let start = number / later % count * hop + (of_hop * hop as f64) as usize;
                extend(patch, rows, side, |row, i| {
                    let at =
                        if start + i < count * hop { start + i } else { start + i - count * hop };
                    if at < cells && row != OUTSIDE {
                        row * cells as u32 + at as u32
                    } else {
                        OUTSIDE
                    }
                });
            }
            rows *= side;
        }
    }

    /// Fills `patch` with weighted `cells` of a slice, and returns the energy of its coefficients.
    #[inline(always)]
    pub(super) fn gather(
        &self,
        slice: &[Complexes],
        cells: &[u32],
        patch: &mut [Complexes],
    ) -> Reals {
        let mut energy = Reals::default();
        for ((value, &cell), &weight) in patch.iter_mut().zip(cells).zip(&self.weights) {
            *value = slice.get(cell as usize).map_or(Complexes::default(), |&own| own * weight);
            energy += value.power();
        }
        energy * self.patch_len() as f32
    }

    /// Adds `weight` times its squared taper to the sum of each of the `cells`.
    #[inline(always)]
    pub(super) fn cover(&self, cells: &[u32], weight: f32, sums: &mut [f32]) {
        let weight = weight * self.patch_len() as f32;
        for (&cell, taper) in cells.iter().zip(&self.weights) {
            if let Some(sum) = sums.get_mut(cell as usize) {
                *sum += weight * taper.norm_sqr();
            }
        }
    }

    /// The adjoint of [`Self::gather`], added to `slice`.
    #[inline(always)]
    pub(super) fn scatter(&self, patch: &[Complexes], cells: &[u32], slice: &mut [Complexes]) {
        for ((value, &cell), &weight) in patch.iter().zip(cells).zip(&self.weights) {
            if let Some(sum) = slice.get_mut(cell as usize) {
                *sum += value.times_conj(weight);
            }
        }
    }
}

/// How many patches tile the grid.
pub(super) fn count(grid: &[usize], sides: &[usize]) -> usize {
    grid.iter().zip(sides).map(|(&cells, &side)| along(cells, side)).product()
}

fn along(cells: usize, side: usize) -> usize {
    cells.div_ceil(side / 2).max(2)
}

/// Gives the first `rows` entries of a row-major table another axis of `len`, in place.
fn extend<T: Copy>(table: &mut [T], rows: usize, len: usize, combine: impl Fn(T, usize) -> T) {
    for row in (0..rows).rev() {
        let entry = table[row];
        for (i, slot) in table[row * len..][..len].iter_mut().enumerate() {
            *slot = combine(entry, i);
        }
    }
}
