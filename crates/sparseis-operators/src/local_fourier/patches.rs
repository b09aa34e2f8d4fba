//! The spatial transforms of one time window, and what is done with them while they are in cache.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex32;
use sparseis_core::simd::{Complexes, LANES, Reals, energy, vectorised};
use sparseis_core::{Error, Shrinkage};

use super::bends::Bends;
use super::tiling::Tiling;
use crate::aligned::{carve, room};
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
    wavenumbers: Vec<usize>,
    slices: usize,
    slice_len: usize,
}

/// One patch at all frequencies.
struct Window<'a> {
    /// By slice and place.
    values: &'a mut [Complexes],
    /// Per slice, one in the lanes that are not negligible.
    kept: &'a mut [Reals],
    /// By place and slice.
    powers: &'a mut [Reals],
    gains: &'a mut [Reals],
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

    pub(super) fn scratch_len(&self) -> usize {
        let len = self.slices * self.tiling.patch_len();
        let sums = room::<Complexes>(self.slices * self.slice_len);
        sums + 2 * room::<Complexes>(len) + 3 * room::<Reals>(len)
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

    /// Replaces the slices with the sum of their needed patches, each shrunk at this squared cut-off.
    pub(super) fn shrink(
        &self,
        slices: &mut [Complexes],
        bends: &[u8],
        (shrinkage, cutoff): (&dyn Shrinkage<f32>, f32),
        mut scratch: &mut [f32],
    ) {
        let (len, negligible) = (self.tiling.patch_len(), shrinkage.negligible() as f32 * cutoff);
        let mut window = Window {
            values: carve(&mut scratch, self.slices * len),
            kept: carve(&mut scratch, self.slices),
            powers: carve(&mut scratch, self.slices * len),
            gains: carve(&mut scratch, self.slices * len),
        };
        let sums: &mut [Complexes] = carve(&mut scratch, slices.len());
        vectorised(
            #[inline(always)]
            || {
                let mut band = 0..0;
                for (index, slice) in slices.chunks_exact(self.slice_len).enumerate() {
                    widen_if(energy(slice).largest() > negligible, &mut band, index);
                }
                let inside = band.start * self.slice_len..band.end * self.slice_len;
                sums[inside.clone()].fill(Complexes::default());
                for (number, cells) in self.needed() {
                    let mut own = 0..0;
                    for index in band.clone() {
                        let slice = &slices[index * self.slice_len..][..self.slice_len];
                        let patch = &mut window.values[index * len..][..len];
                        let energy = self.tiling.gather(slice, cells, patch);
                        window.kept[index] =
                            energy.map(|own| if own > negligible { 1.0 } else { 0.0 });
                        if energy.largest() > negligible {
                            self.transform(patch, bends[number], index);
                            widen_if(true, &mut own, index);
                        }
                    }
                    window.find_gains(own.clone(), len, shrinkage, cutoff);
                    for index in own.clone() {
                        if let Some(patch) = window.shrunk(index, own.clone(), len) {
                            self.transform_back(patch, bends[number], index);
                            let sums = &mut sums[index * self.slice_len..][..self.slice_len];
                            self.tiling.scatter(patch, cells, sums);
                        }
                    }
                }
                slices[..inside.start].fill(Complexes::default());
                slices[inside.end..].fill(Complexes::default());
                slices[inside.clone()].copy_from_slice(&sums[inside]);
            },
        );
    }

    #[inline(always)]
    fn needed(&self) -> impl Iterator<Item = (usize, &[u32])> {
        self.tiling.patches().enumerate().filter(|&(number, _)| self.needed[number])
    }

    #[inline(always)]
    fn shifts(&self, bend: u8, slice: usize) -> &[Complexes] {
        self.bends.as_ref().map_or(&[], |bends| bends.shifts(bend, slice))
    }

    #[inline(always)]
    fn transform(&self, patch: &mut [Complexes], bend: u8, slice: usize) {
        for (value, &shift) in patch.iter_mut().zip(self.shifts(bend, slice)) {
            *value = *value * shift;
        }
        self.fft.forward(patch);
    }

    #[inline(always)]
    fn transform_back(&self, patch: &mut [Complexes], bend: u8, slice: usize) {
        self.fft.inverse(patch);
        for (value, &shift) in patch.iter_mut().zip(self.shifts(bend, slice)) {
            *value = value.times_conj(shift);
        }
    }
}

impl Window<'_> {
    /// Sets the gains of a `band` of slices, each of `len` places.
    #[inline(always)]
    fn find_gains(
        &mut self,
        band: Range<usize>,
        len: usize,
        shrinkage: &dyn Shrinkage<f32>,
        cutoff: f32,
    ) {
        if band.is_empty() {
            return;
        }
        let (width, powers) = (band.len(), &mut self.powers[..band.len() * len]);
        for (column, index) in band.enumerate() {
            let scale = self.kept[index] * cutoff.recip();
            for (place, value) in self.values[index * len..][..len].iter().enumerate() {
                powers[place * width + column] = value.power() * scale;
            }
        }
        let gains = &mut self.gains[..powers.len()];
        shrinkage.gains(cast_slice(powers), width * LANES, cast_slice_mut(gains));
    }

    /// One slice of the `band` times its gains, unless all of it is negligible.
    #[inline(always)]
    fn shrunk(&mut self, index: usize, band: Range<usize>, len: usize) -> Option<&mut [Complexes]> {
        let (kept, values) = (self.kept[index], &mut self.values[index * len..][..len]);
        if kept == Reals::default() {
            return None;
        }
        for (place, value) in values.iter_mut().enumerate() {
            *value = *value * (self.gains[place * band.len() + index - band.start] * kept);
        }
        Some(values)
    }
}

/// Makes a range that is built in rising order hold `index`.
#[inline(always)]
fn widen_if(condition: bool, range: &mut Range<usize>, index: usize) {
    if condition {
        *range = if range.end == 0 { index } else { range.start }..index + 1;
    }
}
