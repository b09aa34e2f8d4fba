//! The Wiener estimate of a tile's targets in one window.

use sparseis_core::simd::{Aligned, Complexes, Fma, Reals};

use super::atoms::Atoms;
use super::guide::Guide;
use super::lags::Lags;
use super::spectrum::{Observed, Spectrum};
use super::tiles::Tile;
use super::tuning::{CHANCE, CHANCE_SHARE, GUIDED, Profile};
use crate::engines::Task;
use crate::volume::grid;

/// One window's spectra, by slice and trace, and what is needed to predict them.
pub(super) struct Wiener<'a> {
    tile: &'a Tile,
    profile: &'a Profile,
    /// Those from each target that is not live to the live traces.
    lags: &'a Lags,
    pub(super) spectrum: Spectrum<'a>,
    pub(super) observed: Observed,
    /// The guide's live cells and then its targets, or nothing.
    pub(super) guide: Vec<Complexes>,
    comparison: Guide,
    pub(super) predicted: Vec<Complexes>,
    /// Per target, the power that its prediction misses, and what the guide explains of that.
    pub(super) missed: Vec<[f32; 2]>,
    /// The covariances of two targets with the live traces.
    rows: Aligned<Complexes>,
}

/// The lags among a tile's live traces, and those from them to its other targets.
pub(super) fn lags(tile: &Tile, grid: &[usize], atoms: &[Atoms]) -> [Lags; 2] {
    let indices = |cell: usize| {
        Vec::from_iter((0..grid.len()).map(|axis| grid::coordinate(grid, axis, cell)))
    };
    let live = Vec::from_iter(tile.live.iter().copied().map(indices));
    let absent = tile.targets.iter().filter(|target| target.member.is_none());
    let absent = Vec::from_iter(absent.map(|target| indices(target.cell)));
    let below = live
        .iter()
        .enumerate()
        .flat_map(|(i, own)| live[..i].iter().map(move |other| [&own[..], other]));
    let across = absent.iter().flat_map(|own| live.iter().map(move |other| [&own[..], other]));
    [Lags::new(atoms, below.chain([[&live[0][..]; 2]])), Lags::new(atoms, across)]
}

impl<'a> Wiener<'a> {
    /// For windows of so many `slices`.
    pub(super) fn new(
        tile: &'a Tile,
        (profile, atoms, priors): (&'a Profile, &'a [Atoms], &'a [[f32; 2]]),
        lags: &'a [Lags; 2],
        slices: usize,
    ) -> Self {
        Self {
            tile,
            profile,
            lags: &lags[1],
            spectrum: Spectrum::new((profile, atoms, priors), lags, (slices, tile.live.len())),
            observed: Observed::default(),
            guide: Vec::new(),
            comparison: Guide::default(),
            predicted: vec![Complexes::default(); slices * tile.targets.len()],
            missed: vec![[0.0; 2]; tile.targets.len()],
            rows: Aligned::zeros(2 * tile.live.len()),
        }
    }

    /// Writes the predictions of the fitted spectrum, and what they miss.
    #[inline(always)]
    pub(super) fn predict(&mut self, fma: Fma, task: &Task) {
        let (count, targets) = (self.tile.live.len(), self.tile.targets.len());
        self.predicted.fill(Complexes::default());
        self.missed.fill([0.0; 2]);
        for slice in 0..self.spectrum.power.len() {
            self.spectrum.solve(&self.observed, slice);
            self.spectrum.extend_to(fma, self.lags, slice);
            let (spectrum, own) = (&self.spectrum, &self.observed.values[slice * count..][..count]);
            let (power, variance) = (spectrum.power[slice], spectrum.variance(slice));
            let (amplitude, usual) = (power.map(f32::sqrt), spectrum.usual_miss());
            let mut guide = self.guide.chunks_exact_mut(count + targets).nth(slice);
            if let Some(guide) = &mut guide {
                let scale = Reals::splat(1.0) / amplitude;
                for value in guide.iter_mut() {
                    *value = *value * scale;
                }
                self.comparison.compare(fma, spectrum, own, &guide[..count]);
            }
            let (mut misses, mut absent) = ([usual; 2], 0);
            for (k, target) in self.tile.targets.iter().enumerate() {
                // The prediction, the variance that it misses, and what it misses of the guide.
                let (mut value, miss, mut new);
                new = Complexes::default();
                if let Some(i) = target.member {
                    // A trace that is partly known is predicted from the others: leave-one-out.
                    let left_out = Reals::splat(1.0) / spectrum.inverse.diagonal(i);
                    value = own[i] - spectrum.alpha[i] * left_out;
                    miss = left_out - spectrum.own_noise(&self.observed, slice, i);
                    if guide.is_some() {
                        new = self.comparison.alpha()[i] * left_out;
                    }
                } else {
                    if absent % 2 == 0 {
                        let (covariances, slots) =
                            (spectrum.covariances(), &self.lags.slots[absent * count..]);
                        for (entry, &slot) in self.rows.iter_mut().zip(slots) {
                            *entry = covariances[slot as usize];
                        }
                        if self.profile.own_variances {
                            let [a, b] = spectrum
                                .inverse
                                .forms(fma, [&self.rows[..count], &self.rows[count..]]);
                            misses = [variance - a, variance - b];
                        }
                    }
                    let row = &self.rows[absent % 2 * count..][..count];
                    (value, miss) = (weighted(fma, row, &spectrum.alpha), misses[absent % 2]);
                    if let Some(guide) = &guide {
                        new = guide[count + k] - weighted(fma, row, self.comparison.alpha());
                    }
                    absent += 1;
                }
                let miss = miss.max(Reals::splat(1e-6));
                let (missed, explained) = (miss / variance, self.comparison.explained);
                if task.cautious {
                    // Dips that were fitted to noise promise a share too, and a guide vouches for it.
                    let share = (Reals::splat(1.0) - missed).max(Reals::default());
                    let around = (share + share.neighbours(share.0[0], share.last())) * (1.0 / 3.0);
                    let gain =
                        around * (self.profile.traces as f32 / CHANCE) + explained * (1.0 / GUIDED);
                    value = value * gain.map(|gain| gain.min(1.0));
                }
                if guide.is_some() {
                    value += new * self.comparison.factor(usual, miss);
                    self.missed[k][1] += (missed * power * explained).total();
                }
                self.predicted[slice * targets + k] = value * amplitude;
                self.missed[k][0] += (missed * power).total();
            }
        }
        if task.cautious {
            self.discount_chance();
        }
    }

    /// Fades out a window whose best prediction promises no more than one of pure noise does.
    #[inline(always)]
    fn discount_chance(&mut self) {
        let power: f32 = self.spectrum.power.iter().map(|power| power.total()).sum();
        let missed = self.missed.iter().map(|[missed, explained]| missed - explained);
        let share = 1.0 - missed.fold(power, f32::min) / power;
        // Exact zeros would pass for a mute.
        let gain = (1.0 - (CHANCE_SHARE / (share + 1e-6)).powi(4)).max(1e-3);
        self.predicted.iter_mut().for_each(|value| *value = *value * gain);
    }
}

#[inline(always)]
fn weighted(fma: Fma, row: &[Complexes], alpha: &[Complexes]) -> Complexes {
    let mut sum = Complexes::default();
    for (&a, &b) in row.iter().zip(alpha) {
        sum = fma.add_product(sum, a, b);
    }
    sum
}
