//! The reflectivity step: the spikes of one trace, for a fixed wavelet.

mod active_set;
mod fista;
mod gram;
mod reweighted;
mod weight;

use sparseis_core::{LinearOperator, vector};
use sparseis_operators::Convolution;
use sparseis_prox::{KSparse, Prox, Threshold};

use crate::{DeconvolveMethod, Error};
use active_set::ActiveSet;
use gram::Gram;
pub(crate) use gram::taps_inside;
pub(crate) use weight::choose_weight;

/// The elastic net's ρ over its λ.
const RIDGE: f64 = 0.03;

/// A non-zero sample of reflectivity. Lists of spikes are sorted by time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spike {
    pub(crate) at: usize,
    pub(crate) value: f64,
}

/// A [`DeconvolveMethod`] with its λ or K.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sparsity {
    ElasticNet(f64),
    /// The elastic net's counterpart for learning the wavelet.
    Reweighted(f64),
    Lasso(f64),
    KSparse(usize),
}

impl Sparsity {
    pub(crate) fn new(method: DeconvolveMethod, weight: f64, spikes: usize) -> Self {
        match method {
            DeconvolveMethod::ElasticNet => Self::ElasticNet(weight),
            DeconvolveMethod::Lasso => Self::Lasso(weight),
            DeconvolveMethod::KSparse => Self::KSparse(spikes),
        }
    }
}

/// How long the gradient methods may iterate.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    Full,
    /// The spikes come from a wavelet that has hardly changed.
    Update,
}

/// A wavelet of unit norm, prepared for traces of one length.
pub(crate) struct Model {
    convolution: Convolution<f64>,
    gram: Gram,
}

impl Model {
    pub(crate) fn new(wavelet: &[f64], origin: usize, len: usize) -> Result<Self, Error> {
        let convolution = Convolution::new(&[len], wavelet, origin)?;
        Ok(Self { convolution, gram: Gram::new(wavelet, origin, len) })
    }

    /// Improves `spikes` for this trace. Returns twice the objective's fall from no spikes.
    pub(crate) fn solve(
        &self,
        trace: &[f64],
        sparsity: Sparsity,
        effort: Effort,
        spikes: &mut Vec<Spike>,
    ) -> Result<f64, Error> {
        let (shrink, weight): (&dyn Prox<f64>, _) = match sparsity {
            Sparsity::ElasticNet(weight) => {
                return Ok(self.elastic_net(trace, weight, spikes));
            }
            Sparsity::Reweighted(weight) => {
                return Ok(self.reweighted(trace, weight, spikes));
            }
            Sparsity::Lasso(weight) => (&Threshold::Soft, weight),
            Sparsity::KSparse(count) => (&KSparse::new(count), 0.0),
        };
        let start = dense(spikes, trace.len());
        let solution = fista::solve(&self.convolution, trace, &start, (shrink, weight), effort)?;
        let samples = solution.into_iter().enumerate().map(|(at, value)| Spike { at, value });
        *spikes = samples.filter(|spike| spike.value != 0.0).collect();
        let penalty = weight * spikes.iter().map(|spike| spike.value.abs()).sum::<f64>();
        let residual = self.residual(trace, spikes);
        Ok(vector::dot(trace, trace) - vector::dot(&residual, &residual) - 2.0 * penalty)
    }

    fn elastic_net(&self, trace: &[f64], weight: f64, spikes: &mut Vec<Spike>) -> f64 {
        let target = self.correlate(trace);
        let minimise = |weight: f64, spikes: &mut Vec<Spike>| {
            ActiveSet::new(
                &self.gram,
                &target,
                &vec![weight; trace.len()],
                (RIDGE * weight).max(1e-8),
            )
            .minimise(spikes)
        };
        // From nothing, a path of larger weights tries far fewer wrong spikes.
        if spikes.is_empty() {
            for factor in [16.0, 4.0] {
                minimise(factor * weight, spikes);
            }
        }
        minimise(weight, spikes)
    }

    /// Takes the shrinkage out of the amplitudes by least squares on the spikes' positions. The
    /// damping towards the present amplitudes keeps close spikes from growing against each other.
    pub(crate) fn refit(&self, trace: &[f64], damping: f64, spikes: &mut Vec<Spike>) {
        let mut target = self.correlate(trace);
        spikes.iter().for_each(|spike| target[spike.at] += damping * spike.value);
        ActiveSet::new(&self.gram, &target, &vec![0.0; trace.len()], damping).settle(spikes);
    }

    /// `y − Ar`.
    pub(crate) fn residual(&self, trace: &[f64], spikes: &[Spike]) -> Vec<f64> {
        let (mut modelled, mut scratch) = self.buffers();
        self.convolution.forward_into(&dense(spikes, trace.len()), &mut modelled, &mut scratch);
        trace.iter().zip(modelled).map(|(sample, modelled)| sample - modelled).collect()
    }

    /// `Aᵀy`.
    fn correlate(&self, trace: &[f64]) -> Vec<f64> {
        let (mut correlation, mut scratch) = self.buffers();
        self.convolution.adjoint_into(trace, &mut correlation, &mut scratch);
        correlation
    }

    fn buffers(&self) -> (Vec<f64>, Vec<f64>) {
        (vec![0.0; self.convolution.domain_len()], vec![0.0; self.convolution.scratch_len()])
    }
}

fn dense(spikes: &[Spike], len: usize) -> Vec<f64> {
    let mut samples = vec![0.0; len];
    spikes.iter().for_each(|spike| samples[spike.at] = spike.value);
    samples
}
