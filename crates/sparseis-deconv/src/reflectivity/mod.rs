//! The reflectivity step: the spikes of one trace, for a fixed wavelet.

mod active_set;
mod columns;
mod fista;
mod gram;
mod reweighted;
mod weight;

use ndarray::aview1;
use sparseis_core::{Diagonal, LinearOperator, OperatorExt, vector};
use sparseis_operators::{Attenuation, ConstantQ, Convolution};
use sparseis_prox::{KSparse, Prox, Threshold};

use crate::{DeconvolveMethod, Error};
use active_set::ActiveSet;
use columns::Columns;
pub(crate) use columns::taps_inside;
use gram::Gram;
pub(crate) use weight::{WEIGHT_SAMPLES, choose_weight};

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

type Operator = dyn LinearOperator<Domain = f64, Range = f64>;

/// A wavelet of unit norm, prepared for traces of one length. If it is attenuated, it is scaled back
/// to unit norm at each time, so that one λ stands equally far above the noise at all of them.
pub(crate) struct Model {
    operator: Box<Operator>,
    columns: Columns,
    gram: Gram,
    /// The length and the origin of the wavelet before any attenuation.
    source: (usize, usize),
}

impl Model {
    pub(crate) fn new(
        wavelet: &[f64],
        origin: usize,
        len: usize,
        law: Option<Attenuation>,
    ) -> Result<Self, Error> {
        let source = (wavelet.len(), origin);
        let Some(law) = law else {
            let operator = Box::new(Convolution::new(&[len], wavelet, origin)?);
            let columns = Columns::constant(wavelet, origin, len);
            return Ok(Self { operator, columns, gram: Gram::new(wavelet, origin, len), source });
        };
        let earth = ConstantQ::new(&[len], wavelet, origin, law)?;
        let columns = Columns::attenuated(&earth, len)?;
        let operator = Box::new(Diagonal::new(&aview1(&columns.gains))?.then(earth)?);
        Ok(Self { operator, gram: Gram::varying(&columns), columns, source })
    }

    pub(crate) fn origin(&self) -> usize {
        self.source.1
    }

    /// A spike's amplitude before attenuation.
    pub(crate) fn reflectivity(&self, spike: &Spike) -> f64 {
        self.columns.gains.get(spike.at).map_or(spike.value, |gain| gain * spike.value)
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
        let solution = fista::solve(&*self.operator, trace, &start, (shrink, weight), effort)?;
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
        let mut residual = trace.to_vec();
        for spike in spikes {
            let (reached, wavelet) = self.columns.at(spike.at);
            vector::add_scaled(&mut residual[reached], -spike.value, wavelet);
        }
        residual
    }

    /// `Aᵀy`.
    fn correlate(&self, trace: &[f64]) -> Vec<f64> {
        let mut correlation = vec![0.0; trace.len()];
        if self.columns.gains.is_empty() {
            let mut scratch = vec![0.0; self.operator.scratch_len()];
            self.operator.adjoint_into(trace, &mut correlation, &mut scratch);
        } else {
            self.columns.correlate(trace, &mut correlation);
        }
        correlation
    }
}

fn dense(spikes: &[Spike], len: usize) -> Vec<f64> {
    let mut samples = vec![0.0; len];
    spikes.iter().for_each(|spike| samples[spike.at] = spike.value);
    samples
}
