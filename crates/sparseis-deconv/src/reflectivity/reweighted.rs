//! The spikes from which the wavelet is learnt.
//!
//! The lasso shrinks strong spikes and so favours a wavelet that soaks up their neighbours. The
//! penalty `λ²·log(1 + |r|/λ)` of each reflector does not. It is lowered by lassos whose weights are
//! its slopes at the present spikes.

use sparseis_core::vector;

use super::active_set::ActiveSet;
use super::{Model, Spike};

/// Far less than the elastic net's, which would reward a wavelet that splits each reflector in two.
const RIDGE: f64 = 1e-3;

impl Model {
    /// Improves `spikes`, and returns twice the objective's fall from no spikes.
    pub(super) fn reweighted(&self, trace: &[f64], weight: f64, spikes: &mut Vec<Spike>) -> f64 {
        self.lower(trace, weight, spikes);
        let residual = self.residual(trace, spikes);
        let penalty: f64 = self.penalties(spikes, weight).sum();
        vector::dot(trace, trace) - vector::dot(&residual, &residual) - 2.0 * penalty
    }

    /// Each sample's part of twice the objective, once `spikes` have been improved.
    pub(crate) fn costs(&self, trace: &[f64], weight: f64, mut spikes: Vec<Spike>) -> Vec<f64> {
        self.lower(trace, weight, &mut spikes);
        let mut costs: Vec<_> = self.residual(trace, &spikes).iter().map(|e| e * e).collect();
        for (spike, penalty) in spikes.iter().zip(self.penalties(&spikes, weight)) {
            costs[spike.at] += 2.0 * penalty;
        }
        costs
    }

    fn lower(&self, trace: &[f64], weight: f64, spikes: &mut Vec<Spike>) {
        let target = self.correlate(trace);
        let factors: &[f64] = if spikes.is_empty() { &[4.0, 1.0, 1.0] } else { &[1.0, 1.0] };
        for factor in factors {
            let sizes = self.reflector_sizes(spikes, trace.len());
            let slope = |size: &f64| factor * weight / (1.0 + size / weight);
            let weights: Vec<_> = sizes.iter().map(slope).collect();
            ActiveSet::new(&self.gram, &target, &weights, RIDGE * weight).minimise(spikes);
        }
    }

    /// Each spike's share of its reflector's penalty.
    fn penalties(&self, spikes: &[Spike], weight: f64) -> impl Iterator<Item = f64> {
        let sizes = self.reflector_sizes(spikes, self.columns.len);
        spikes.iter().map(move |spike| {
            let size = sizes[spike.at];
            weight * weight * (size / weight).ln_1p() * spike.value.abs() / size
        })
    }

    /// For each sample, the magnitudes of the spikes that are too near to be told from it, summed.
    fn reflector_sizes(&self, spikes: &[Spike], len: usize) -> Vec<f64> {
        let width = ((self.source.0 - 1) as f64 / 60.0).max(0.5);
        let reach = (3.0 * width) as usize;
        let bell: Vec<_> =
            (0..=reach).map(|lag| (-0.5 * (lag as f64 / width).powi(2)).exp()).collect();
        let mut sizes = vec![0.0; len];
        for spike in spikes {
            let near = sizes.iter_mut().enumerate().skip(spike.at.saturating_sub(reach));
            for (sample, size) in near.take_while(|(sample, _)| *sample <= spike.at + reach) {
                *size += spike.value.abs() * bell[sample.abs_diff(spike.at)];
            }
        }
        sizes
    }
}
