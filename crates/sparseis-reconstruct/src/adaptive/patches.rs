//! Shrinkage of one slice in a tight frame of spatial Fourier windows.

use sparseis_core::num_complex::Complex32;

use super::bends::Bends;
use super::fft::{Fft, phasor};
use super::lanes::{Complexes, LANES, Reals, energy, vectorised};
use super::scratch::PerThread;
use super::window::sine;
use crate::grid::extend_by_axis;

/// The weight of each neighbouring frequency in the power that sets a coefficient's gain.
const POOLING: f32 = 0.25;
/// A patch with less energy than this many cutoffs shrinks to almost nothing, and is skipped.
const SKIPPED_ENERGY: f32 = 2.0;
/// A slice with less than this share of its time window's energy has no say in the bends.
const WEAK_SLICE: f32 = 0.1;
const VOTING_SLICES: usize = 4;

/// Sine windows that overlap by half and tile a periodic grid.
pub(crate) struct Patches {
    grid: Vec<usize>,
    sides: Vec<usize>,
    fft: Fft,
    /// Taper, wavenumber offset and normalisation, per cell of a patch.
    weights: Vec<Complex32>,
    /// The grid cells of each patch in turn.
    cells: Vec<u32>,
    /// Which patches of the tiling those are.
    numbers: Vec<usize>,
    bends: Option<Bends>,
    one_patch: Vec<u32>,
    one_side: Vec<Complex32>,
    /// A patch, and the sum of a slice's patches.
    buffers: PerThread<(Vec<Complexes>, Vec<Complexes>)>,
}

impl Patches {
    /// Each axis of the grid must be a multiple of half the side, and at least one side long.
    pub(crate) fn new(grid: &[usize], sides: &[usize], bends: Option<Bends>) -> Self {
        let (len, cells) = (sides.iter().product(), grid.iter().product());
        let zeros = |len| vec![Complexes::default(); len];
        Self {
            grid: grid.to_vec(),
            sides: sides.to_vec(),
            fft: Fft::new(sides),
            weights: Vec::with_capacity(len),
            cells: Vec::with_capacity(cells << grid.len()),
            numbers: Vec::with_capacity((cells << grid.len()) / len),
            bends,
            one_patch: Vec::with_capacity(len),
            one_side: Vec::with_capacity(len),
            buffers: PerThread::new((zeros(len), zeros(cells))),
        }
    }

    /// How many patches tile the grid.
    pub(crate) fn count(&self) -> usize {
        self.grid.iter().zip(&self.sides).map(|(len, side)| 2 * len / side).product()
    }

    /// Moves the windows along each axis by the shares of a hop and of a wavenumber bin that
    /// `offsets(axis)` gives. Patches without a `wanted` cell are left out.
    pub(crate) fn place(&mut self, offsets: impl Fn(usize) -> (f64, f64), wanted: &[bool]) {
        self.weights.clear();
        self.weights.push(1.0.into());
        for (axis, &side) in self.sides.iter().enumerate() {
            let turns = offsets(axis).1 / side as f64;
            let factor = |i| phasor(turns * i as f64) * (sine(i, side) / (side as f32).sqrt());
            self.one_side.clear();
            self.one_side.extend((0..side).map(factor));
            extend_by_axis(&mut self.weights, side, |weight, i| weight * self.one_side[i]);
        }

        self.cells.clear();
        self.numbers.clear();
        let axes = || self.grid.iter().zip(&self.sides).map(|(&len, &side)| (len, side, side / 2));
        for number in 0..self.count() {
            let mut patch = number;
            self.one_patch.clear();
            self.one_patch.push(0);
            for (axis, (len, side, hop)) in axes().enumerate() {
                let start = patch % (len / hop) * hop + (offsets(axis).0 * hop as f64) as usize;
                patch /= len / hop;
                let wrapped = |i| if start + i < len { start + i } else { start + i - len };
                extend_by_axis(&mut self.one_patch, side, |row, i| {
                    row * len as u32 + wrapped(i) as u32
                });
            }
            if self.one_patch.iter().any(|&cell| wanted[cell as usize]) {
                self.cells.extend(&self.one_patch);
                self.numbers.push(number);
            }
        }
    }

    /// The largest squared coefficient of a slice.
    pub(crate) fn peak_power(&self, slice: &[Complexes]) -> f32 {
        let patch = &mut self.buffers.get().0[..];
        let mut peak = Reals::default();
        for cells in self.cells.chunks_exact(patch.len()) {
            self.gather(slice, cells, patch);
            self.fft.forward(patch);
            peak = patch.iter().fold(peak, |peak, value| peak.max(value.power()));
        }
        peak.largest()
    }

    /// Gives each patch of a time window the bend that makes its coefficients' magnitudes sum least.
    pub(crate) fn choose_bends(&self, slices: &[Complexes], slice_len: usize, chosen: &mut [u8]) {
        let Some(bends) = &self.bends else { return };
        let (patch, straight) = &mut *self.buffers.get();
        let (straight, patch) = (&mut straight[..patch.len()], &mut patch[..]);
        vectorised(
            #[inline(always)]
            || {
                let least_energy = WEAK_SLICE * energy(slices).total();
                let is_strong =
                    |(_, slice): &(usize, &[Complexes])| energy(slice).total() >= least_energy;
                let mut strong = [None; VOTING_SLICES];
                let candidates = slices.chunks_exact(slice_len).enumerate().filter(is_strong);
                strong.iter_mut().zip(candidates).for_each(|(slot, slice)| *slot = Some(slice));
                for (cells, &number) in self.cells.chunks_exact(patch.len()).zip(&self.numbers) {
                    let mut sums = [Reals::default(); Bends::COUNT];
                    for (index, slice) in strong.into_iter().flatten() {
                        self.gather(slice, cells, straight);
                        for (bend, sum) in (0..).zip(&mut sums) {
                            let shifted = straight.iter().zip(bends.shifts(bend, index));
                            for (value, (&straight, &shift)) in patch.iter_mut().zip(shifted) {
                                *value = straight * shift;
                            }
                            self.fft.forward(patch);
                            for value in &*patch {
                                *sum += value.power().map(f32::sqrt);
                            }
                        }
                    }
                    let sparsest =
                        (0..).zip(sums).min_by(|a, b| a.1.total().total_cmp(&b.1.total()));
                    chosen[number] = sparsest.map_or(0, |(bend, _)| bend);
                }
            },
        );
    }

    /// Multiplies each coefficient by `p / (p + cutoff)`, where `p` is its power pooled with that of
    /// the neighbouring frequencies. The slice is the `index`-th of a time window with these `bends`.
    pub(crate) fn shrink(&self, slice: &mut [Complexes], index: usize, bends: &[u8], cutoff: f32) {
        let (patch, sum) = &mut *self.buffers.get();
        let (patch, sum) = (&mut patch[..], &mut sum[..]);
        vectorised(
            #[inline(always)]
            || {
                sum.fill(Complexes::default());
                for (cells, &number) in self.cells.chunks_exact(patch.len()).zip(&self.numbers) {
                    let energy = self.gather(slice, cells, patch).largest() * patch.len() as f32;
                    if energy <= SKIPPED_ENERGY * cutoff {
                        continue;
                    }
                    let shifts = match (&self.bends, bends[number]) {
                        (Some(all), bend @ 1..) => all.shifts(bend, index),
                        _ => &[],
                    };
                    for (value, &shift) in patch.iter_mut().zip(shifts) {
                        *value = *value * shift;
                    }
                    self.fft.forward(patch);
                    for value in patch.iter_mut() {
                        let own = value.power();
                        let beside = own.neighbours(own.0[1], own.0[LANES - 2]);
                        let power = own * (1.0 - 2.0 * POOLING) + beside * POOLING;
                        *value = *value * (power / (power + Reals::splat(cutoff)));
                    }
                    self.fft.inverse(patch);
                    for (value, &shift) in patch.iter_mut().zip(shifts) {
                        *value = value.times_conj(shift);
                    }
                    for ((value, &cell), &weight) in patch.iter().zip(cells).zip(&self.weights) {
                        sum[cell as usize] += value.times_conj(weight);
                    }
                }
            },
        );
        slice[..sum.len()].copy_from_slice(sum);
    }

    /// Fills `patch` with weighted cells, and returns its energy.
    #[inline(always)]
    fn gather(&self, slice: &[Complexes], cells: &[u32], patch: &mut [Complexes]) -> Reals {
        let mut energy = Reals::default();
        for ((value, &cell), &weight) in patch.iter_mut().zip(cells).zip(&self.weights) {
            *value = slice[cell as usize] * weight;
            energy += value.power();
        }
        energy
    }
}
