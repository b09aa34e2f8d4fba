//! Shrinking the patches of one time window while each is in cache.

use bytemuck::{cast_slice, cast_slice_mut};
use sparseis_core::Shrinkage;
use sparseis_core::simd::{Complexes, LANES, Reals, carve, energy, room, vectorised};

use super::patches::Patches;

/// Noise that has a colour may be this far under its mean at some wavenumbers.
const PALEST: f32 = 1e-3;
/// No patch counts as letting through less than this share of the noise, however empty it is.
const LEAST_PASSED: f32 = 0.002;

#[derive(Clone, Copy)]
pub(super) struct Rule<'a> {
    pub(super) shrinkage: &'a dyn Shrinkage<f32>,
    /// The squared cut-offs of a slice.
    pub(super) cutoff: &'a dyn Fn(usize) -> Reals,
    /// The slices whose powers set the gains, if not those that are shrunk.
    pub(super) guide: Option<&'a [Complexes]>,
    /// By patch, wavenumbers and slice, a factor on the squared cut-off.
    pub(super) colour: Option<&'a [Reals]>,
}

/// One patch at all frequencies.
struct Window<'a> {
    /// By slice and place.
    values: &'a mut [Complexes],
    /// Per slice, one in the lanes that are not negligible.
    kept: &'a mut [Reals],
    /// How many slices there are up to the last of those.
    width: usize,
    /// By wavenumbers and slice.
    powers: &'a mut [Reals],
    gains: &'a mut [Reals],
}

impl Patches {
    pub(super) fn scratch_len(&self) -> usize {
        let len = self.slices * self.tiling.patch_len();
        let sums = room::<Complexes>(self.slices * self.slice_len);
        sums + 2 * room::<Complexes>(len) + 3 * room::<Reals>(len)
    }

    /// Replaces the slices with the sum of their needed patches, each shrunk. With `weights`, each
    /// counts by the inverse of the noise that it lets through, and each cell's weight is added there.
    pub(super) fn shrink(
        &self,
        slices: &mut [Complexes],
        bends: &[u8],
        rule: Rule,
        mut weights: Option<&mut [f32]>,
        mut scratch: &mut [f32],
    ) {
        let len = self.tiling.patch_len();
        let mut window = Window {
            values: carve(&mut scratch, self.slices * len),
            kept: carve(&mut scratch, self.slices),
            width: 0,
            powers: carve(&mut scratch, self.slices * len),
            gains: carve(&mut scratch, self.slices * len),
        };
        let sums: &mut [Complexes] = carve(&mut scratch, slices.len());
        vectorised(
            #[inline(always)]
            || {
                let judged = self.without_negligible_end(rule.guide.unwrap_or(slices), rule);
                let sums = &mut sums[..judged.len()];
                sums.fill(Complexes::default());
                for (number, cells) in self.needed() {
                    let count = self.slices * len;
                    let colour = rule.colour.map(|all| &all[number * count..][..count]);
                    let rule = Rule { colour, ..rule };
                    self.find_gains(&mut window, judged, (cells, bends[number]), rule);
                    let mut weight = 1.0;
                    if let Some(weights) = &mut weights {
                        weight = 1.0 / (self.passed(&window, rule) + LEAST_PASSED);
                        self.tiling.cover(cells, weight, weights);
                    }
                    for (index, sums) in sums.chunks_exact_mut(self.slice_len).enumerate() {
                        let (kept, patch) =
                            (window.kept[index], &mut window.values[index * len..][..len]);
                        if kept == Reals::default() {
                            continue;
                        }
                        if rule.guide.is_some() {
                            self.tiling.gather(
                                &slices[index * self.slice_len..][..self.slice_len],
                                cells,
                                patch,
                            );
                            self.transform(patch, bends[number], index);
                        }
                        let (gains, kept) = (&window.gains[index..], kept * weight);
                        for (value, k) in patch.iter_mut().zip(&self.wavenumbers) {
                            *value = *value * (gains[k * window.width] * kept);
                        }
                        self.transform_back(patch, bends[number], index);
                        self.tiling.scatter(patch, cells, sums);
                    }
                }
                let (shrunk, empty) = slices.split_at_mut(sums.len());
                shrunk.copy_from_slice(sums);
                empty.fill(Complexes::default());
            },
        );
    }

    /// A slice that is negligible as a whole is so in every patch.
    #[inline(always)]
    fn without_negligible_end<'a>(
        &self,
        mut slices: &'a [Complexes],
        rule: Rule,
    ) -> &'a [Complexes] {
        while let Some(last) = (slices.len() / self.slice_len).checked_sub(1) {
            let (earlier, own) = slices.split_at(last * self.slice_len);
            if kept(energy(own), last, rule) != Reals::default() {
                break;
            }
            slices = earlier;
        }
        slices
    }

    /// Leaves the coefficients of one patch of the `slices` in `window`, with their gains.
    #[inline(always)]
    fn find_gains(
        &self,
        window: &mut Window,
        slices: &[Complexes],
        (cells, bend): (&[u32], u8),
        rule: Rule,
    ) {
        let len = self.tiling.patch_len();
        window.width = 0;
        for (index, slice) in slices.chunks_exact(self.slice_len).enumerate() {
            let patch = &mut window.values[index * len..][..len];
            window.kept[index] = kept(self.tiling.gather(slice, cells, patch), index, rule);
            if window.kept[index] != Reals::default() {
                self.transform(patch, bend, index);
                window.width = index + 1;
            }
        }
        let (width, powers) = (window.width, &mut window.powers[..window.width * len]);
        for (index, patch) in window.values.chunks_exact(len).take(width).enumerate() {
            let scale = window.kept[index] / (rule.cutoff)(index);
            for (value, k) in patch.iter().zip(&self.wavenumbers) {
                powers[k * width + index] = value.power() * scale;
            }
            for (k, colour) in rule.colour.unwrap_or_default().chunks_exact(self.slices).enumerate()
            {
                powers[k * width + index] = powers[k * width + index] / colour[index];
            }
        }
        if width > 0 {
            let (sides, mut shape) = (self.tiling.sides(), [width * LANES; 5]);
            shape[..sides.len()].copy_from_slice(sides);
            let gains = cast_slice_mut(&mut window.gains[..powers.len()]);
            rule.shrinkage.gains(cast_slice(powers), &shape[..=sides.len()], gains);
        }
    }

    /// The share of noise at the cut-off that the gains let through.
    #[inline(always)]
    fn passed(&self, window: &Window, rule: Rule) -> f32 {
        let (len, mut passed, mut all) =
            (self.tiling.patch_len(), Reals::default(), Reals::default());
        for index in 0..self.slices {
            let cutoff = (rule.cutoff)(index);
            all += cutoff;
            if index < window.width {
                let mut squares = Reals::default();
                let rows = window.gains[..len * window.width].chunks_exact(window.width);
                for (k, row) in rows.enumerate() {
                    let square = row[index] * row[index];
                    squares +=
                        rule.colour.map_or(square, |own| square * own[k * self.slices + index]);
                }
                passed += squares * window.kept[index] * cutoff;
            }
        }
        passed.total() / (all.total() * len as f32)
    }
}

/// One in the lanes of a slice whose `energy` is not negligible.
#[inline(always)]
fn kept(energy: Reals, slice: usize, rule: Rule) -> Reals {
    let least = if rule.colour.is_some() { PALEST } else { 1.0 };
    let limit = (rule.cutoff)(slice) * (least * rule.shrinkage.negligible() as f32);
    energy.zip(limit, |own, limit| if own > limit { 1.0 } else { 0.0 })
}
