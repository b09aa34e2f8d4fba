//! What a similar gather adds to the prediction of a trace.
//!
//! The similar gather's trace at the target is predicted from the same cells with the same weights.
//! What that prediction misses is likely missed in our gather too, by a factor that the live traces
//! show when each is left out in turn.

use sparseis_core::simd::{Complexes, Fma, Reals};

use super::spectrum::Spectrum;
use super::tuning::{GUIDE_CHANCE, GUIDE_POOL};

#[derive(Default)]
pub(super) struct Guide {
    /// `K⁻¹` times the guide's traces at the live cells.
    alpha: Vec<Complexes>,
    /// The factor between what the two gathers' live traces miss, and between the traces themselves.
    factors: [Complexes; 2],
    /// The share of what a live trace misses that the guide explains.
    pub(super) explained: Reals,
}

impl Guide {
    /// Compares the live traces `own` with the guide's, at the slice that `spectrum` solved last.
    #[inline(always)]
    pub(super) fn compare(
        &mut self,
        fma: Fma,
        spectrum: &Spectrum,
        own: &[Complexes],
        guide: &[Complexes],
    ) {
        self.alpha.resize(guide.len(), Complexes::default());
        spectrum.inverse.apply(fma, guide, &mut self.alpha);
        let (of_missed, explained) = factor(
            &spectrum.alpha,
            &self.alpha,
            #[inline(always)]
            |i| Reals::splat(1.0) / spectrum.inverse.diagonal(i),
        );
        self.factors = [of_missed, factor(own, guide, |_| Reals::splat(1.0)).0];
        self.explained = explained;
    }

    /// The factor on the guide for a target whose prediction has `missed` a power, where a live
    /// trace misses the `usual` one. The deeper it lies in a gap, the more of the whole trace is missed.
    #[inline(always)]
    pub(super) fn factor(&self, usual: Reals, missed: Reals) -> Complexes {
        let depth = (Reals::splat(1.0) - usual / missed).max(Reals::default());
        self.factors[0] + (self.factors[1] - self.factors[0]) * depth
    }

    pub(super) fn alpha(&self) -> &[Complexes] {
        &self.alpha
    }
}

/// The weighted least-squares factor from `guide` to `own`, and their squared coherence.
#[inline(always)]
fn factor(
    own: &[Complexes],
    guide: &[Complexes],
    weight: impl Fn(usize) -> Reals,
) -> (Complexes, Reals) {
    let (mut shared, mut powers) = (Complexes::default(), [Reals::splat(1e-12); 2]);
    for (i, (&own, &guide)) in own.iter().zip(guide).enumerate() {
        shared += own.times_conj(guide) * weight(i);
        powers = [powers[0] + own.power() * weight(i), powers[1] + guide.power() * weight(i)];
    }
    let pooled = |v: Reals| {
        v + v.neighbours(v.0[0], v.last()) * GUIDE_POOL.0 + Reals::splat(GUIDE_POOL.1 * v.total())
    };
    let shared = Complexes { re: pooled(shared.re), im: pooled(shared.im) };
    let factor = shared * (Reals::splat(1.0) / pooled(powers[1]));
    let coherence = factor.times_conj(shared).re / pooled(powers[0]);
    (
        factor * (coherence * (1.0 + GUIDE_CHANCE) / (coherence + Reals::splat(GUIDE_CHANCE))),
        coherence,
    )
}
