//! What one window's live traces show: the power of each dip, and of the noise, by frequency.
//!
//! The traces `y` are taken to be Gaussian with covariance `K = Σ wⱼ Aⱼ + N`, where `Aⱼ` is an atom
//! and `N` is diagonal. Each weight is multiplied by `(αᴴAⱼα) / tr(K⁻¹Aⱼ)` with `α = K⁻¹y`, which is
//! one at the greatest likelihood. Both sides are pooled over frequencies: an event keeps its dip
//! across them and an alias does not.

use sparseis_core::simd::{Aligned, Complexes, Fma, Inverse, Reals, energy, fused};

use super::atoms::Atoms;
use super::lags::Lags;
use super::tuning::{
    EMPTY, FIRST_NOISE, FIRST_POOL, KEPT, LATER_POOL, NOISE_POOL, PRIOR_FALL, PRIOR_TAIL, Profile,
    TRACE_POOL,
};
use super::variances::Variances;
use crate::volume::grid;

/// Keeps the covariance invertible in single precision.
pub(super) const LEAST_NOISE: f32 = 1e-4;

pub(super) struct Spectrum<'a> {
    profile: &'a Profile,
    atoms: &'a [Atoms],
    priors: &'a [[f32; 2]],
    /// Those of the live traces with each other, below the diagonal and then on it.
    lags: &'a Lags,
    /// Per slice that is not empty, the traces' mean power.
    pub(super) power: Vec<Reals>,
    dips: Variances,
    noise: Variances,
    /// A factor on the noise of each trace.
    noisiness: Variances,
    /// `K⁻¹`, `α` and the signal's variance, for the slice that was solved last.
    pub(super) inverse: Inverse,
    pub(super) alpha: Aligned<Complexes>,
    signal: Reals,
    by_lag: [Aligned<Complexes>; 2],
    room: [Aligned<Reals>; 2],
}

/// The live traces of a window.
#[derive(Default)]
pub(super) struct Observed {
    /// By slice and trace. [`Spectrum::fit`] scales each frequency to unit power.
    pub(super) values: Vec<Complexes>,
    /// Per trace, the noise that its unknown samples amount to.
    pub(super) doubts: Vec<f32>,
}

/// The share of the power that each atom is thought to have before the data is seen: if it lies near
/// the path, and if the path explains nothing.
pub(super) fn priors(profile: &Profile, atoms: &[Atoms]) -> Vec<[f32; 2]> {
    let shape = Vec::from_iter(atoms.iter().map(|atoms| 2 * atoms.len()));
    let sizes = grid::table(&shape, (0.0, 1.0), |(square, volume), axis, i| {
        let (dip, step) = atoms[axis].dips()[i / 2];
        (square + dip * dip, volume * if i < 2 { 0.5 * step } else { step })
    });
    // The falls grow with the axes, so that the share beyond a dip stays as on a line.
    let more = 0.5 * (atoms.len() - 1) as f32;
    let prior = |(square, volume): (f32, f32)| {
        [(profile.near_path, PRIOR_FALL), (PRIOR_TAIL, 1.0)].map(|(width, fall): (f32, f32)| {
            volume * (1.0 + square / (width * width)).powf(-fall - more) / width.powf(2.0 * more)
        })
    };
    sizes.into_iter().map(prior).collect()
}

impl<'a> Spectrum<'a> {
    /// Room for windows of this many `slices` and `traces`, and for the transform of `others`.
    pub(super) fn new(
        (profile, atoms, priors): (&'a Profile, &'a [Atoms], &'a [[f32; 2]]),
        [lags, others]: &'a [Lags; 2],
        (slices, traces): (usize, usize),
    ) -> Self {
        Self {
            profile,
            atoms,
            lags,
            priors,
            power: Vec::new(),
            dips: Variances::new(slices, priors.len()),
            noise: Variances::new(slices, 1),
            noisiness: Variances::new(slices, traces),
            inverse: Inverse::new(traces),
            alpha: Aligned::zeros(traces),
            signal: Reals::default(),
            by_lag: [(); 2].map(|()| Aligned::zeros(lags.len().max(others.len()))),
            room: [(); 2].map(|()| Aligned::zeros(lags.room().max(others.room()))),
        }
    }

    /// Learns the variances of a window, whose traces have this `coherence` along their path.
    pub(super) fn fit(&mut self, observed: &mut Observed, coherence: f32, rounds: usize) {
        fused(
            #[inline(always)]
            |fma| {
                self.begin(observed, (1.0 - coherence).clamp(0.0, 1.0));
                let total: f32 = self.power.iter().map(|power| power.total()).sum();
                for round in 0..rounds {
                    for slice in 0..self.power.len() {
                        self.solve(observed, slice);
                        let say = (self.power[slice] * (1.0 / total)).map(f32::sqrt);
                        self.weigh(fma, slice, say);
                    }
                    self.update(fma, round);
                }
            },
        );
    }

    /// Lowers faint noise, which is mostly signal that the rounds did not reach.
    pub(super) fn discount_noise(&mut self) {
        for noise in &mut self.noise.values[..self.power.len()] {
            *noise = *noise * *noise / (*noise + Reals::splat(self.profile.faint_noise));
        }
    }

    /// Scales the traces, and starts from the prior and from what the last window showed.
    #[inline(always)]
    fn begin(&mut self, observed: &mut Observed, incoherence: f32) {
        let (traces, learned) = (observed.doubts.len(), self.power.len());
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
        let prior = |&[near, far]: &[f32; 2]| near + self.profile.tail * incoherence.powi(2) * far;
        let scale = (1.0 - noise) / self.priors.iter().map(prior).sum::<f32>();
        let weights = self.dips.values.chunks_exact_mut(self.priors.len());
        for (slice, (weights, own)) in weights.zip(&mut self.noise.values[..slices]).enumerate() {
            let kept = if slice < learned { KEPT } else { [0.0; 2] };
            for (weight, shares) in weights.iter_mut().zip(self.priors) {
                *weight = *weight * kept[0] + Reals::splat(prior(shares) * scale * (1.0 - kept[0]));
            }
            *own = *own * kept[1] + Reals::splat(noise * (1.0 - kept[1]));
        }
        self.noisiness.values.fill(Reals::splat(1.0));
    }

    /// Sets the inverse and `α` for one slice.
    #[inline(never)]
    pub(super) fn solve(&mut self, observed: &Observed, slice: usize) {
        let (traces, slots) = (observed.doubts.len(), &self.lags.slots[..]);
        let (covariances, noise) = (&mut *self.by_lag[0], self.noise.values[slice]);
        let doubts = &observed.doubts[..];
        fused(
            #[inline(always)]
            |fma| {
                let (weights, noisiness) = (self.dips.of(slice), self.noisiness.of(slice));
                let atoms = (self.atoms, slice);
                self.lags.covariances(fma, atoms, weights, &mut self.room, covariances);
                let signal = covariances[slots[slots.len() - 1] as usize].re;
                self.inverse.set(
                    fma,
                    #[inline(always)]
                    |i| signal + noise * noisiness[i] + Reals::splat(LEAST_NOISE + doubts[i]),
                    (covariances, slots),
                );
                let values = &observed.values[slice * traces..][..traces];
                self.inverse.apply(fma, values, &mut self.alpha);
                self.signal = signal;
            },
        );
    }

    /// Sets the signal's covariances at `lags`.
    #[inline(always)]
    pub(super) fn extend_to(&mut self, fma: Fma, lags: &Lags, slice: usize) {
        let weights = self.dips.of(slice);
        lags.covariances(fma, (self.atoms, slice), weights, &mut self.room, &mut self.by_lag[0]);
    }

    #[inline(always)]
    pub(super) fn covariances(&self) -> &[Complexes] {
        &self.by_lag[0]
    }

    /// The power of a trace that is not there, at the slice that was solved last.
    #[inline(always)]
    pub(super) fn variance(&self, slice: usize) -> Reals {
        self.signal + self.noise.values[slice] + Reals::splat(LEAST_NOISE)
    }

    /// The variance that a live trace usually misses when it is left out, at that slice.
    #[inline(always)]
    pub(super) fn usual_miss(&self) -> Reals {
        let mut precision = Reals::default();
        for trace in 0..self.alpha.len() {
            precision += self.inverse.diagonal(trace);
        }
        Reals::splat(self.alpha.len() as f32) / precision
    }

    /// Those of the dips and of the noise, and the factor on each trace's noise.
    #[cfg(test)]
    pub(super) fn variances(&self) -> [&[Reals]; 3] {
        [&self.dips.values, &self.noise.values, &self.noisiness.values]
    }

    /// What a live trace's noise has beyond that of a trace that is not there.
    #[inline(always)]
    pub(super) fn own_noise(&self, observed: &Observed, slice: usize, trace: usize) -> Reals {
        let noise = self.noise.values[slice];
        noise * self.noisiness.of(slice)[trace] - noise + Reals::splat(observed.doubts[trace])
    }

    /// Gathers the evidence of the slice that was solved last. Each frequency counts by its `say`.
    #[inline(always)]
    fn weigh(&mut self, fma: Fma, slice: usize, say: Reals) {
        let [found, expected] = &mut self.by_lag;
        let (found, expected) = (&mut found[..self.lags.len()], &mut expected[..self.lags.len()]);
        found.fill(Complexes::default());
        expected.fill(Complexes::default());
        let (alpha, mut slots) = (&*self.alpha, &self.lags.slots[..]);
        let (mut diagonal, mut of_noise) = ([Reals::default(); 2], [Reals::default(); 2]);
        let first = slice * alpha.len();
        for (i, &own) in alpha.iter().enumerate() {
            let slots = slots.split_off(..i).expect("a slot for each pair");
            for ((&entry, &other), &slot) in self.inverse.row(i).iter().zip(alpha).zip(slots) {
                found[slot as usize] = fma.add_times_conj(found[slot as usize], own, other);
                expected[slot as usize] += entry;
            }
            let sides = [own.power(), self.inverse.diagonal(i)];
            let noise = self.noise.values[slice] * self.noisiness.values[first + i];
            diagonal = [diagonal[0] + sides[0], diagonal[1] + sides[1]];
            of_noise = [of_noise[0] + sides[0] * noise, of_noise[1] + sides[1] * noise];
            self.noisiness.found[first + i] = sides[0] * noise;
            self.noisiness.expected[first + i] = sides[1] * noise;
        }
        (self.noise.found[slice], self.noise.expected[slice]) = (of_noise[0], of_noise[1]);
        // A trace is judged beside the others.
        let usual = of_noise[1].total() / (of_noise[0].total() + 1e-20);
        for found in &mut self.noisiness.found[first..first + alpha.len()] {
            *found = *found * usual;
        }

        found[slots[0] as usize].re += diagonal[0] * 0.5;
        expected[slots[0] as usize].re += diagonal[1] * 0.5;
        let (len, values) = (self.dips.len, &self.dips.values);
        let (own, weights) = (slice * len..(slice + 1) * len, &values[slice * len..]);
        for (by_lag, side) in [(found, &mut self.dips.found), (expected, &mut self.dips.expected)] {
            let side = &mut side[own.clone()];
            self.lags.evidence(fma, (self.atoms, slice), by_lag, &mut self.room, side);
            for (evidence, &weight) in side.iter_mut().zip(weights) {
                *evidence = evidence.max(Reals::default()) * (weight * say);
            }
        }
    }

    #[inline(always)]
    fn update(&mut self, fma: Fma, round: usize) {
        let slices = self.power.len();
        let later = [LATER_POOL[0], LATER_POOL[1], self.profile.shared];
        let pool = if round == 0 { FIRST_POOL } else { later };
        // The powers 1.5 and 2.5 save rounds. The noise has orders of magnitude to go in a few.
        self.dips.update(
            fma,
            slices,
            (pool, 1e-20),
            #[inline(always)]
            |weight, ratio| (weight * ratio * ratio.map(f32::sqrt)).max(Reals::splat(1e-12)),
        );
        self.noise.update(
            fma,
            slices,
            (NOISE_POOL, 1e-20),
            #[inline(always)]
            |noise, ratio| {
                (noise * ratio * ratio * ratio.map(f32::sqrt)).max(Reals::splat(0.1 * LEAST_NOISE))
            },
        );
        self.noisiness.update(
            fma,
            slices,
            (TRACE_POOL, self.profile.trust),
            #[inline(always)]
            |noisiness, ratio| noisiness * ratio,
        );
        let weights = self.dips.values.chunks_exact_mut(self.dips.len);
        for (weights, noise) in weights.zip(&mut self.noise.values[..slices]) {
            let mut total = *noise;
            for &weight in &*weights {
                total += weight;
            }
            let scale = Reals::splat(1.0) / total;
            for weight in weights {
                *weight = *weight * scale;
            }
            *noise = *noise * scale;
        }
    }
}
