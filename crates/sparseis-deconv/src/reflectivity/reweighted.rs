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
        let target = self.correlate(trace);
        let factors: &[f64] = if spikes.is_empty() { &[4.0, 1.0, 1.0] } else { &[1.0, 1.0] };
        for factor in factors {
            let sizes = self.reflector_sizes(spikes, trace.len());
            let slope = |size: &f64| factor * weight / (1.0 + size / weight);
            let weights: Vec<_> = sizes.iter().map(slope).collect();
            ActiveSet::new(&self.gram, &target, &weights, RIDGE * weight).minimise(spikes);
        }
        let sizes = self.reflector_sizes(spikes, trace.len());
        let share = |spike: &Spike| {
            (sizes[spike.at] / weight).ln_1p() * spike.value.abs() / sizes[spike.at]
        };
        let penalty = weight * weight * spikes.iter().map(share).sum::<f64>();
        let residual = self.residual(trace, spikes);
        vector::dot(trace, trace) - vector::dot(&residual, &residual) - 2.0 * penalty
    }

    /// For each sample, the magnitudes of the spikes that are too near to be told from it, summed.
    fn reflector_sizes(&self, spikes: &[Spike], len: usize) -> Vec<f64> {
        let width = (self.gram.reach as f64 / 60.0).max(0.5);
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
