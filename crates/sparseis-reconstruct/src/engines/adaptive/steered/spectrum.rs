//! What one window's live traces show: the power of each dip, and of the noise, by frequency.
//!
//! The traces `y` are taken to be Gaussian with covariance `K = Σ wⱼ Aⱼ + N`, where `Aⱼ` is an atom
//! and `N` is diagonal. Each weight is multiplied by `(αᴴAⱼα) / tr(K⁻¹Aⱼ)` with `α = K⁻¹y`, which is
//! one at the greatest likelihood. Both sides are pooled over frequencies: an event keeps its dip
//! across them and an alias does not.

use bytemuck::{Pod, Zeroable};
use sparseis_core::simd::{Complexes, Reals, energy};

use super::atoms::{ATOMS, Atoms};
use super::inverse::Inverse;
use super::tiles::{LIVE, MOST_LIVE, Tile};
use crate::engines::adaptive::aligned::Aligned;
use crate::engines::adaptive::fused::{Fma, fused};

/// A tile with more traces than usual affords another round for this many.
const TRACES_PER_ROUND: usize = 4;
/// The noise's first share of the power: this much, and this much of the squared incoherence.
const FIRST_NOISE: (f32, f32) = (0.001, 0.7);
/// Keeps the covariance invertible in single precision.
const LEAST_NOISE: f32 = 1e-4;
/// Under this share, what is left as noise is mostly signal that the rounds did not reach.
const FAINT_NOISE: f32 = 0.04;
/// Slices above the last one with this share of the window's energy are left empty.
const EMPTY: f32 = 1e-4;
/// The weights of near frequencies, of the slice and of all frequencies in a dip's evidence. The
/// first round finds the dips that all frequencies share.
const POOLS: [[f32; 3]; 2] = [[0.0, 0.3, 1.0], [0.6, 0.3, 0.05]];
/// The weight of each next frequency among the near ones.
const NEXT_FREQUENCY: f32 = 0.6;
/// The weight of the slice in the noise's evidence.
const NOISE_POOL: f32 = 0.125;
/// The weight of all frequencies in the evidence that one trace is noisier than the others, and the
/// count of values that speak against it beforehand.
const TRACE_POOL: (f32, f32) = (0.3, 4.0);

/// The two sides of an update's ratio.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Evidence {
    found: Reals,
    expected: Reals,
}

/// The fit of eight frequencies.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slice {
    /// By atom, the weights of its dip and of the opposite one.
    weights: [[Reals; 2]; ATOMS],
    noise: Reals,
    for_dips: [[Evidence; 2]; ATOMS],
    for_noise: Evidence,
    /// Per trace, a factor on the noise, and the evidence for it.
    noisiness: [f32; MOST_LIVE.next_multiple_of(8)],
    for_traces: [[f32; 2]; MOST_LIVE.next_multiple_of(8)],
}

pub(super) struct Spectrum {
    /// Per slice that is not empty, the traces' mean power.
    pub(super) power: Vec<Reals>,
    slices: Aligned<Slice>,
    /// The signal's covariance by lag, `K⁻¹` and `α`, for the slice that was solved last.
    pub(super) covariance: Aligned<Complexes>,
    pub(super) inverse: Inverse,
    pub(super) alpha: Aligned<Complexes>,
    by_lag: Aligned<[Complexes; 2]>,
}

/// The live traces of a window.
pub(super) struct Observed<'a> {
    pub(super) tile: &'a Tile,
    pub(super) atoms: &'a Atoms,
    /// By slice and trace. [`Spectrum::fit`] scales each frequency to unit power.
    pub(super) values: &'a mut [Complexes],
    /// Per trace, the noise that its unknown samples amount to.
    pub(super) doubts: &'a [f32],
}

impl Spectrum {
    /// Room for the windows of `tile`, which have this many `slices`.
    pub(super) fn new(tile: &Tile, slices: usize) -> Self {
        let lags = tile.lags[1].last().map_or(1, |lag| lag + 1);
        Self {
            power: Vec::new(),
            slices: Aligned::zeros(slices),
            covariance: Aligned::zeros(lags),
            inverse: Inverse::default(),
            alpha: Aligned::zeros(tile.live.len()),
            by_lag: Aligned::zeros(lags),
        }
    }

    pub(super) fn fit(&mut self, observed: &mut Observed, coherence: f32, rounds: usize) {
        fused(
            #[inline(always)]
            |fma| {
                self.begin(observed, (1.0 - coherence).clamp(0.0, 1.0));
                let total: f32 = self.power.iter().map(|power| power.total()).sum();
                let added = observed.doubts.len().saturating_sub(LIVE) / TRACES_PER_ROUND;
                let rounds = if rounds > 1 { rounds + added } else { 1 };
                for round in 0..rounds {
                    for slice in 0..self.power.len() {
                        self.solve(observed, slice, &observed.tile.lags[0]);
                        self.weigh(
                            fma,
                            observed,
                            slice,
                            (self.power[slice] * (1.0 / total)).map(f32::sqrt),
                        );
                    }
                    let slices = &mut self.slices[..self.power.len()];
                    update_dips(fma, slices, POOLS[round.min(1)]);
                    update_noise(fma, slices, observed.doubts.len());
                }
                for Slice { noise, .. } in &mut self.slices[..self.power.len()] {
                    *noise = *noise * *noise / (*noise + Reals::splat(FAINT_NOISE));
                }
            },
        );
    }

    #[inline(always)]
    fn begin(&mut self, observed: &mut Observed, incoherence: f32) {
        let traces = observed.doubts.len();
        self.power.clear();
        for slice in observed.values.chunks_exact_mut(traces) {
            let power = energy(slice) * (1.0 / traces as f32) + Reals::splat(1e-30);
            let scale = power.map(|power| 1.0 / power.sqrt());
            for value in slice {
                *value = *value * scale;
            }
            self.power.push(power);
        }
        let least = EMPTY * self.power.iter().map(|power| power.total()).sum::<f32>();
        let slices =
            self.power.iter().rposition(|power| power.total() > least).map_or(1, |at| at + 1);
        self.power.truncate(slices);

        let noise = FIRST_NOISE.0 + FIRST_NOISE.1 * incoherence.powi(2);
        let prior = observed.atoms.prior(incoherence);
        let scale = 0.5 * (1.0 - noise) / prior.iter().sum::<f32>();
        for slice in &mut self.slices[..slices] {
            for (weights, share) in slice.weights.iter_mut().zip(prior) {
                *weights = [Reals::splat(share * scale); 2];
            }
            (slice.noise, slice.noisiness) = (Reals::splat(noise), [1.0; _]);
        }
    }

    /// Sets the covariance at `lags`, the inverse and `α` for one slice.
    #[inline(never)]
    pub(super) fn solve(&mut self, observed: &Observed, slice: usize, lags: &[usize]) {
        let (cells, (table, lags)) = (&observed.tile.live[..], observed.atoms.among(slice, lags));
        let (own, covariance) = (&self.slices[slice], &mut *self.covariance);
        let values = &observed.values[slice * cells.len()..][..cells.len()];
        fused(
            #[inline(always)]
            |fma| {
                let mut weights = [Complexes::default(); ATOMS];
                for (weight, &[down, up]) in weights.iter_mut().zip(&own.weights) {
                    *weight = Complexes { re: down + up, im: down - up };
                }
                for &lag in lags {
                    let mut sum = Complexes::default();
                    for (atom, weight) in table[lag].iter().zip(&weights) {
                        sum = add_by_part(fma, sum, *atom, *weight);
                    }
                    covariance[lag] = sum;
                }
                self.inverse.set(
                    fma,
                    cells.len(),
                    #[inline(always)]
                    |i| {
                        covariance[0].re
                            + own.noise * own.noisiness[i]
                            + Reals::splat(LEAST_NOISE + observed.doubts[i])
                    },
                    #[inline(always)]
                    |i, j| covariance[cells[i] - cells[j]],
                );
                self.inverse.apply(fma, values, &mut self.alpha);
            },
        );
    }

    /// The power of a trace that is not there, at the slice that was solved last.
    #[inline(always)]
    pub(super) fn variance(&self, slice: usize) -> Reals {
        self.covariance[0].re + self.slices[slice].noise + Reals::splat(LEAST_NOISE)
    }

    /// Gathers the evidence of the slice that was solved last. Each frequency counts by its `say`.
    #[inline(always)]
    fn weigh(&mut self, fma: Fma, observed: &Observed, slice: usize, say: Reals) {
        let (cells, lags) = (&observed.tile.live[..], &observed.tile.lags[0]);
        let (fit, by_lag, alpha) = (&mut self.slices[slice], &mut *self.by_lag, &*self.alpha);
        for &lag in lags {
            by_lag[lag] = Default::default();
        }
        let (mut for_noise, mut diagonal) = (Evidence::default(), Evidence::default());
        for (i, (&own, &here)) in alpha.iter().zip(cells).enumerate() {
            for ((&entry, &other), cell) in self.inverse.row(i).iter().zip(alpha).zip(cells) {
                let [found, expected] = &mut by_lag[here - cell];
                *found = fma.add_times_conj(*found, own, other);
                *expected += entry;
            }
            let evidence = Evidence { found: own.power(), expected: self.inverse.diagonal(i) };
            let of_noise = evidence.times(fit.noise * fit.noisiness[i]);
            (diagonal, for_noise) = (diagonal.plus(evidence), for_noise.plus(of_noise));
            fit.for_traces[i] = [of_noise.found.total(), of_noise.expected.total()];
        }
        (by_lag[0][0].re, by_lag[0][1].re) = (diagonal.found * 0.5, diagonal.expected * 0.5);
        fit.for_noise = for_noise;

        let (table, lags) = observed.atoms.among(slice, lags);
        for first in (0..ATOMS).step_by(2) {
            let mut sums = [[Complexes::default(); 2]; 2];
            for &lag in lags {
                for (sums, &value) in sums.iter_mut().zip(&table[lag][first..first + 2]) {
                    for (sum, &term) in sums.iter_mut().zip(&by_lag[lag]) {
                        *sum = add_by_part(fma, *sum, value, term);
                    }
                }
            }
            for (atom, [found, expected]) in (first..).zip(sums) {
                let ([down, up], zero) = (fit.weights[atom], Reals::default());
                fit.for_dips[atom] = [
                    Evidence {
                        found: (found.re + found.im).max(zero),
                        expected: (expected.re + expected.im).max(zero),
                    }
                    .times(down * say),
                    Evidence {
                        found: (found.re - found.im).max(zero),
                        expected: (expected.re - expected.im).max(zero),
                    }
                    .times(up * say),
                ];
            }
        }
    }
}

impl Evidence {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self { found: self.found + other.found, expected: self.expected + other.expected }
    }

    #[inline(always)]
    fn times(self, factor: Reals) -> Self {
        Self { found: self.found * factor, expected: self.expected * factor }
    }

    /// The ratio, once each side is pooled with the next frequencies, the whole slice and `all`.
    #[inline(always)]
    fn ratio(
        self,
        fma: Fma,
        [below, above]: [Option<&Self>; 2],
        [of_near, of_slice]: [f32; 2],
        all: [f32; 2],
    ) -> Reals {
        let shares = [of_near, of_slice];
        pooled(fma, self.found, [below.map(|e| &e.found), above.map(|e| &e.found)], shares, all[0])
            / pooled(
                fma,
                self.expected,
                [below.map(|e| &e.expected), above.map(|e| &e.expected)],
                shares,
                all[1],
            )
    }
}

#[inline(always)]
fn pooled(
    fma: Fma,
    own: Reals,
    [below, above]: [Option<&Reals>; 2],
    [of_near, of_slice]: [f32; 2],
    all: f32,
) -> Reals {
    let next =
        own.neighbours(below.map_or(own.0[0], |b| b.last()), above.map_or(own.last(), |a| a.0[0]));
    let near = fma.add(own, next, Reals::splat(NEXT_FREQUENCY));
    fma.add(Reals::splat(of_slice * own.total() + all), near, Reals::splat(of_near))
}

/// Adds the product of the real parts, and that of the imaginary parts, each to its own.
#[inline(always)]
fn add_by_part(fma: Fma, sum: Complexes, a: Complexes, b: Complexes) -> Complexes {
    Complexes { re: fma.add(sum.re, a.re, b.re), im: fma.add(sum.im, a.im, b.im) }
}

#[inline(always)]
fn update_dips(fma: Fma, slices: &mut [Slice], [of_near, of_slice, of_all]: [f32; 3]) {
    let mut all = [[0.0; 2]; 2 * ATOMS];
    for (dip, all) in all.iter_mut().enumerate() {
        let mut sum = Evidence::default();
        for slice in &*slices {
            sum = sum.plus(slice.for_dips.as_flattened()[dip]);
        }
        *all = [of_all * sum.found.total() + 1e-20, of_all * sum.expected.total() + 1e-20];
    }
    for index in 0..slices.len() {
        let (before, rest) = slices.split_at_mut(index);
        let (own, after) = rest.split_first_mut().expect("a slice");
        let [below, above] = [before.last(), after.first()]
            .map(|slice| slice.map(|slice| slice.for_dips.as_flattened()));
        for (dip, weight) in own.weights.as_flattened_mut().iter_mut().enumerate() {
            let beside = [below.map(|below| &below[dip]), above.map(|above| &above[dip])];
            let ratio =
                own.for_dips.as_flattened()[dip].ratio(fma, beside, [of_near, of_slice], all[dip]);
            // To the power 1.5, which saves a round.
            *weight = (*weight * ratio * ratio.map(f32::sqrt)).max(Reals::splat(1e-12));
        }
    }
}

#[inline(always)]
fn update_noise(fma: Fma, slices: &mut [Slice], traces: usize) {
    let mut all = [[TRACE_POOL.1; 2]; MOST_LIVE];
    for index in 0..slices.len() {
        let beside = [index.wrapping_sub(1), index + 1]
            .map(|at| slices.get(at).map(|slice| &slice.for_noise));
        let ratio = slices[index].for_noise.ratio(fma, beside, [1.0, NOISE_POOL], [0.0; 2]);
        let own = &mut slices[index];
        // To the power 2.5, as the noise has orders of magnitude to go in a few rounds.
        let noise =
            (own.noise * ratio * ratio * ratio.map(f32::sqrt)).max(Reals::splat(0.1 * LEAST_NOISE));
        let mut total = noise;
        for &[down, up] in &own.weights {
            total += down + up;
        }
        let scale = Reals::splat(1.0) / total;
        for weight in own.weights.as_flattened_mut() {
            *weight = *weight * scale;
        }
        own.noise = noise * scale;

        let usual = own.for_noise.found.total() / own.for_noise.expected.total() + 1e-20;
        for (own, all) in own.for_traces[..traces].iter_mut().zip(&mut all) {
            own[0] /= usual;
            *all = [all[0] + TRACE_POOL.0 * own[0], all[1] + TRACE_POOL.0 * own[1]];
        }
    }
    for Slice { noisiness, for_traces, .. } in slices {
        for ((noisiness, own), all) in noisiness[..traces].iter_mut().zip(&*for_traces).zip(&all) {
            *noisiness *= (own[0] + all[0]) / (own[1] + all[1]);
        }
    }
}

pub(super) fn reset<T: Clone>(values: &mut Vec<T>, len: usize, value: T) {
    values.clear();
    values.resize(len, value);
}
