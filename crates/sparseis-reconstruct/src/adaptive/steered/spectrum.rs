//! What one window's live traces show: the power of each dip, and of the noise, by frequency.
//!
//! The traces `y` are taken to be Gaussian with covariance `K = Σ wⱼ Aⱼ + N`, where `Aⱼ` is an atom
//! and `N` is diagonal. Each weight is multiplied by `(αᴴAⱼα) / tr(K⁻¹Aⱼ)` with `α = K⁻¹y`, which is
//! one at the greatest likelihood. Both sides are pooled over frequencies: an event keeps its dip
//! across them and an alias does not.

use sparseis_core::simd::{Complexes, Reals, energy};

use super::atoms::Atoms;
use super::inverse::Inverse;
use super::tiles::{LIVE, Tile};

/// More rounds fit the noise.
const ROUNDS: usize = 4;
/// A tile with more traces than usual affords another round for this many.
const TRACES_PER_ROUND: usize = 4;
/// The noise's first share of the power: this much, and this much of the squared incoherence.
const FIRST_NOISE: (f32, f32) = (0.001, 0.7);
/// Keeps the covariance invertible in single precision.
const LEAST_NOISE: f32 = 1e-4;
/// Under this share, what is left as noise is mostly signal that the rounds did not reach.
const FAINT_NOISE: f32 = 0.04;
/// Slices above the last one with this share of the window's energy are left empty.
const EMPTY: f32 = 3e-5;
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
#[derive(Clone, Copy, Default)]
struct Evidence {
    found: Reals,
    expected: Reals,
}

#[derive(Default)]
pub(super) struct Spectrum {
    /// Per slice that is not empty, the traces' mean power.
    pub(super) power: Vec<Reals>,
    /// By slice and atom, the weights of its dip and of the opposite one.
    weights: Vec<[Reals; 2]>,
    noise: Vec<Reals>,
    /// By slice and trace, a factor on the noise.
    noisiness: Vec<f32>,
    /// The signal's covariance by lag, `K⁻¹` and `α`, for the slice that was solved last.
    pub(super) covariance: Vec<Complexes>,
    pub(super) inverse: Inverse,
    pub(super) alpha: Vec<Complexes>,
    by_lag: Vec<[Complexes; 2]>,
    for_dips: Vec<[Evidence; 2]>,
    for_noise: Vec<Evidence>,
    for_traces: Vec<[f32; 2]>,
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
    /// Unless the window `matters`, one round will do.
    #[inline(always)]
    pub(super) fn fit(&mut self, observed: &mut Observed, coherence: f32, matters: bool) {
        self.begin(observed, (1.0 - coherence).clamp(0.0, 1.0));
        let total: f32 = self.power.iter().map(|power| power.total()).sum();
        let added = observed.doubts.len().saturating_sub(LIVE) / TRACES_PER_ROUND;
        for round in 0..if matters { ROUNDS + added } else { 1 } {
            for slice in 0..self.power.len() {
                self.solve(observed, slice, &observed.tile.lags[0]);
                self.weigh(observed, slice, (self.power[slice] * (1.0 / total)).map(f32::sqrt));
            }
            self.update_dips(observed.atoms.len(), POOLS[round.min(1)]);
            self.update_noise(observed.atoms.len(), observed.doubts.len());
        }
        for noise in &mut self.noise {
            *noise = *noise * *noise / (*noise + Reals::splat(FAINT_NOISE));
        }
    }

    #[inline(always)]
    fn begin(&mut self, observed: &mut Observed, incoherence: f32) {
        let traces = observed.doubts.len();
        self.power.clear();
        for slice in observed.values.chunks_exact_mut(traces) {
            let power = energy(slice) * (1.0 / traces as f32) + Reals::splat(1e-30);
            let scale = power.map(|power| 1.0 / power.sqrt());
            slice.iter_mut().for_each(|value| *value = *value * scale);
            self.power.push(power);
        }
        let least = EMPTY * self.power.iter().map(|power| power.total()).sum::<f32>();
        let slices =
            self.power.iter().rposition(|power| power.total() > least).map_or(1, |at| at + 1);
        self.power.truncate(slices);

        let noise = FIRST_NOISE.0 + FIRST_NOISE.1 * incoherence.powi(2);
        let prior = observed.atoms.prior(incoherence);
        let scale = 0.5 * (1.0 - noise) / prior.clone().sum::<f32>();
        self.weights.clear();
        self.weights.extend(prior.map(|share| [Reals::splat(share * scale); 2]));
        (1..slices).for_each(|_| self.weights.extend_from_within(..observed.atoms.len()));
        reset(&mut self.noise, slices, Reals::splat(noise));
        reset(&mut self.noisiness, slices * traces, 1.0);
        let lags = observed.tile.lags[1].last().map_or(1, |lag| lag + 1);
        self.covariance.resize(lags, Complexes::default());
        self.by_lag.resize(lags, Default::default());
        self.for_dips.resize(self.weights.len(), Default::default());
        self.for_noise.resize(slices, Evidence::default());
        self.for_traces.resize(slices * traces, [0.0; 2]);
    }

    /// Sets the covariance at `lags`, the inverse and `α` for one slice.
    #[inline(always)]
    pub(super) fn solve(&mut self, observed: &Observed, slice: usize, lags: &[usize]) {
        let (cells, atoms) = (&observed.tile.live, observed.atoms);
        let weights = &self.weights[slice * atoms.len()..][..atoms.len()];
        for &lag in lags {
            let mut sum = Complexes::default();
            for (atom, &[down, up]) in atoms.at(slice, lag).iter().zip(weights) {
                sum += Complexes { re: atom.re * (down + up), im: atom.im * (down - up) };
            }
            self.covariance[lag] = sum;
        }
        let (covariance, noisiness) = (&self.covariance, &self.noisiness[slice * cells.len()..]);
        let noise = self.noise[slice];
        self.inverse.set(
            cells.len(),
            #[inline(always)]
            |i, j| {
                let mut entry = covariance[cells[i] - cells[j]];
                if i == j {
                    entry.re +=
                        noise * noisiness[i] + Reals::splat(LEAST_NOISE + observed.doubts[i]);
                }
                entry
            },
        );
        self.inverse.apply(&observed.values[slice * cells.len()..][..cells.len()], &mut self.alpha);
    }

    /// The power of a trace that is not there, at the slice that was solved last.
    #[inline(always)]
    pub(super) fn variance(&self, slice: usize) -> Reals {
        self.covariance[0].re + self.noise[slice] + Reals::splat(LEAST_NOISE)
    }

    /// Gathers the evidence of the slice that was solved last. Each frequency counts by its `say`.
    #[inline(always)]
    fn weigh(&mut self, observed: &Observed, slice: usize, say: Reals) {
        let (cells, lags, atoms) = (&observed.tile.live, &observed.tile.lags[0], observed.atoms);
        lags.iter().for_each(|&lag| self.by_lag[lag] = Default::default());
        let mut for_noise = Evidence::default();
        for (i, &own) in self.alpha.iter().enumerate() {
            for ((&entry, &other), cell) in self.inverse.row(i).iter().zip(&self.alpha).zip(cells) {
                let [found, expected] = &mut self.by_lag[cells[i] - cell];
                *found += own.times_conj(other);
                *expected += entry;
            }
            let (found, expected) = (own.power(), self.inverse.diagonal(i));
            self.by_lag[0][0].re += found * 0.5;
            self.by_lag[0][1].re += expected * 0.5;
            let noise = self.noise[slice] * self.noisiness[slice * cells.len() + i];
            let (found, expected) = (found * noise, expected * noise);
            for_noise = Evidence {
                found: for_noise.found + found,
                expected: for_noise.expected + expected,
            };
            self.for_traces[slice * cells.len() + i] = [found.total(), expected.total()];
        }
        self.for_noise[slice] = for_noise;

        let (table, lags) = atoms.among(slice, lags);
        for atom in 0..atoms.len() {
            let mut sums = [Complexes::default(); 2];
            for &lag in lags {
                let value = table[lag * atoms.len() + atom];
                for (sum, term) in sums.iter_mut().zip(&self.by_lag[lag]) {
                    *sum += Complexes { re: value.re * term.re, im: value.im * term.im };
                }
            }
            let (at, [found, expected]) = (slice * atoms.len() + atom, sums);
            for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
                let weight = self.weights[at][side] * say;
                let part = |sum: Complexes| (sum.re + sum.im * sign).max(Reals::default()) * weight;
                self.for_dips[at][side] = Evidence { found: part(found), expected: part(expected) };
            }
        }
    }

    #[inline(always)]
    fn update_dips(&mut self, atoms: usize, [of_near, of_slice, of_all]: [f32; 3]) {
        let slices = self.power.len();
        for (atom, side) in (0..atoms).flat_map(|atom| [(atom, 0), (atom, 1)]) {
            let found = |slice: usize| self.for_dips[slice * atoms + atom][side].found;
            let expected = |slice: usize| self.for_dips[slice * atoms + atom][side].expected;
            let all = (0..slices)
                .fold([Reals::default(); 2], |[a, b], s| [a + found(s), b + expected(s)]);
            let [all_found, all_expected] = all.map(|sum| of_all * sum.total() + 1e-20);
            for slice in 0..slices {
                let ratio = (pooled(found, slice, slices, of_near, of_slice)
                    + Reals::splat(all_found))
                    / (pooled(expected, slice, slices, of_near, of_slice)
                        + Reals::splat(all_expected));
                let weight = &mut self.weights[slice * atoms + atom][side];
                *weight = (*weight * ratio).max(Reals::splat(1e-12));
            }
        }
    }

    #[inline(always)]
    fn update_noise(&mut self, atoms: usize, traces: usize) {
        let slices = self.power.len();
        for (slice, weights) in self.weights.chunks_exact_mut(atoms).enumerate() {
            let ratio = pooled(|s| self.for_noise[s].found, slice, slices, 1.0, NOISE_POOL)
                / pooled(|s| self.for_noise[s].expected, slice, slices, 1.0, NOISE_POOL);
            // To the power 2.5, as the noise has orders of magnitude to go in a few rounds.
            let noise = (self.noise[slice] * ratio * ratio * ratio.map(f32::sqrt))
                .max(Reals::splat(0.1 * LEAST_NOISE));
            let scale = Reals::splat(1.0) / weights.iter().fold(noise, |sum, &[a, b]| sum + a + b);
            weights.as_flattened_mut().iter_mut().for_each(|weight| *weight = *weight * scale);
            self.noise[slice] = noise * scale;

            let Evidence { found, expected } = self.for_noise[slice];
            let usual = found.total() / expected.total() + 1e-20;
            self.for_traces[slice * traces..][..traces].iter_mut().for_each(|own| own[0] /= usual);
        }
        for trace in 0..traces {
            let own = || self.for_traces[trace..].iter().step_by(traces);
            let all = [0, 1]
                .map(|side| TRACE_POOL.0 * own().map(|own| own[side]).sum::<f32>() + TRACE_POOL.1);
            for (noisiness, own) in self.noisiness[trace..].iter_mut().step_by(traces).zip(own()) {
                *noisiness *= (own[0] + all[0]) / (own[1] + all[1]);
            }
        }
    }
}

/// The values of one of `slices`, pooled with the next frequencies and with the whole slice.
#[inline(always)]
fn pooled(
    values: impl Fn(usize) -> Reals,
    slice: usize,
    slices: usize,
    of_near: f32,
    of_slice: f32,
) -> Reals {
    let own = values(slice);
    let below = if slice > 0 { values(slice - 1).last() } else { own.0[0] };
    let above = if slice + 1 < slices { values(slice + 1).0[0] } else { own.last() };
    (own + own.neighbours(below, above) * NEXT_FREQUENCY) * of_near
        + Reals::splat(of_slice * own.total())
}

pub(super) fn reset<T: Clone>(values: &mut Vec<T>, len: usize, value: T) {
    values.clear();
    values.resize(len, value);
}
