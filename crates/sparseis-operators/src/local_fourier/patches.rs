//! The spatial transforms of one time window.

use num_complex::Complex32;
use sparseis_core::Error;
use sparseis_core::simd::{Complexes, LANES, Reals, carve, energy, vectorised};

use super::bends::Bends;
use super::tiling::Tiling;
use crate::fft::{ShortTime, SmallFft};

/// A slice with less than this share of its time window's energy has no say in the bends.
const WEAK_SLICE: f32 = 0.1;
/// No more slices than this have a say, which bounds the cost of choosing.
const VOTING_SLICES: usize = 4;

/// Each method takes the slices of one time window, and the bend of each patch in it.
#[derive(Clone, Debug)]
pub(super) struct Patches {
    pub(super) tiling: Tiling,
    pub(super) bends: Option<Bends>,
    /// Per patch, whether it holds a trace that is wanted.
    pub(super) needed: Vec<bool>,
    fft: SmallFft,
    /// Per place in a transformed patch, its wavenumbers as a row-major index.
    pub(super) wavenumbers: Vec<usize>,
    pub(super) slices: usize,
    pub(super) slice_len: usize,
}

impl Patches {
    pub(super) fn new(grid: &[usize], sides: &[usize], time: &ShortTime) -> Result<Self, Error> {
        let (fft, tiling) = (SmallFft::new(sides)?, Tiling::new(grid, sides));
        let wavenumbers = sides.iter().enumerate().fold(vec![0], |rows, (axis, side)| {
            let order = fft.frequencies(axis);
            rows.iter().flat_map(|row| order.iter().map(move |k| row * side + k)).collect()
        });
        let (needed, slices, slice_len) =
            (vec![true; tiling.patches().len()], time.slices(), time.slice_len());
        Ok(Self { tiling, bends: None, needed, fft, wavenumbers, slices, slice_len })
    }

    /// Writes the coefficients by patch, wavenumbers and frequency.
    pub(super) fn analyse(
        &self,
        slices: &[Complexes],
        bends: &[u8],
        coefficients: &mut [Complex32],
        mut scratch: &mut [f32],
    ) {
        let patch = carve(&mut scratch, self.tiling.patch_len());
        let windows = coefficients.as_chunks_mut().0.chunks_exact_mut(self.slices * patch.len());
        for ((cells, &bend), window) in self.tiling.patches().zip(bends).zip(windows) {
            for (index, slice) in slices.chunks_exact(self.slice_len).enumerate() {
                self.tiling.gather(slice, cells, patch);
                self.transform(patch, bend, index);
                for (value, k) in patch.iter().zip(&self.wavenumbers) {
                    window[k * self.slices + index] = value.to_array();
                }
            }
        }
    }

    /// The adjoint of [`Self::analyse`].
    pub(super) fn synthesise(
        &self,
        coefficients: &[Complex32],
        bends: &[u8],
        slices: &mut [Complexes],
        mut scratch: &mut [f32],
    ) {
        let patch = carve(&mut scratch, self.tiling.patch_len());
        let windows = coefficients.as_chunks::<LANES>().0.chunks_exact(self.slices * patch.len());
        slices.fill(Complexes::default());
        for ((cells, &bend), window) in self.tiling.patches().zip(bends).zip(windows) {
            for (index, slice) in slices.chunks_exact_mut(self.slice_len).enumerate() {
                for (value, k) in patch.iter_mut().zip(&self.wavenumbers) {
                    *value = Complexes::from_fn(|lane| window[k * self.slices + index][lane]);
                }
                self.transform_back(patch, bend, index);
                self.tiling.scatter(patch, cells, slice);
            }
        }
    }

    /// The largest squared coefficient of the needed patches.
    pub(super) fn peak_power(
        &self,
        slices: &[Complexes],
        bends: &[u8],
        mut scratch: &mut [f32],
    ) -> f32 {
        let patch = carve(&mut scratch, self.tiling.patch_len());
        vectorised(
            #[inline(always)]
            || {
                let mut peak = 0.0;
                for (index, slice) in slices.chunks_exact(self.slice_len).enumerate() {
                    for (number, cells) in self.needed() {
                        // No coefficient exceeds the energy of them all.
                        if self.tiling.gather(slice, cells, patch).largest() > peak {
                            self.transform(patch, bends[number], index);
                            let mut most = Reals::splat(peak);
                            for value in &*patch {
                                most = most.max(value.power());
                            }
                            peak = most.largest();
                        }
                    }
                }
                peak
            },
        )
    }

    /// Gives each needed patch the bend that makes its coefficients' magnitudes sum least.
    pub(super) fn choose_bends(
        &self,
        slices: &[Complexes],
        chosen: &mut [u8],
        mut scratch: &mut [f32],
    ) {
        let [straight, patch] = [(); 2].map(|()| carve(&mut scratch, self.tiling.patch_len()));
        vectorised(
            #[inline(always)]
            || {
                let least_energy = WEAK_SLICE * energy(slices).total();
                let is_strong =
                    |(_, slice): &(usize, &[Complexes])| energy(slice).total() >= least_energy;
                let mut strong = [None; VOTING_SLICES];
                let candidates = slices.chunks_exact(self.slice_len).enumerate().filter(is_strong);
                strong.iter_mut().zip(candidates).for_each(|(slot, slice)| *slot = Some(slice));
                for (number, cells) in self.needed() {
                    let mut sums = [Reals::default(); Bends::COUNT];
                    for (index, slice) in strong.into_iter().flatten() {
                        self.tiling.gather(slice, cells, straight);
                        for (bend, sum) in (0..).zip(&mut sums) {
                            let shifts = self.shifts(bend, index);
                            if shifts.is_empty() {
                                patch.copy_from_slice(straight);
                            }
                            for ((value, &own), &shift) in
                                patch.iter_mut().zip(&*straight).zip(shifts)
                            {
                                *value = own * shift;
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

    #[inline(always)]
    pub(super) fn needed(&self) -> impl Iterator<Item = (usize, &[u32])> {
        self.tiling.patches().enumerate().filter(|&(number, _)| self.needed[number])
    }

    #[inline(always)]
    fn shifts(&self, bend: u8, slice: usize) -> &[Complexes] {
        self.bends.as_ref().map_or(&[], |bends| bends.shifts(bend, slice))
    }

    #[inline(always)]
    pub(super) fn transform(&self, patch: &mut [Complexes], bend: u8, slice: usize) {
        for (value, &shift) in patch.iter_mut().zip(self.shifts(bend, slice)) {
            *value = *value * shift;
        }
        self.fft.forward(patch);
    }

    #[inline(always)]
    pub(super) fn transform_back(&self, patch: &mut [Complexes], bend: u8, slice: usize) {
        self.fft.inverse(patch);
        for (value, &shift) in patch.iter_mut().zip(self.shifts(bend, slice)) {
            *value = value.times_conj(shift);
        }
    }
}
