//! Algorithm 1: the reflectivity and the wavelet in turn.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rayon::prelude::*;
use sparseis_core::vector;
use sparseis_operators::Attenuation;

use super::normal::NormalEquations;
use super::phase::at_phase;
use super::travelled::Responses;
use super::wavelet_step::WaveletStep;
use crate::Error;
use crate::reflectivity::{Effort, Model, Sparsity, Spike};
use crate::signal::{Fourier, unit};

/// The alternation has converged when a round moves the wavelet, of unit norm, by less than this.
const TOLERANCE: f64 = 1e-3;

#[derive(Clone, Copy)]
pub(super) struct Alternation<'a> {
    pub(super) step: WaveletStep<'a>,
    pub(super) sparsity: Sparsity,
    pub(super) origin: usize,
    pub(super) rounds: usize,
    /// Whether to extrapolate the wavelet along its last move, as FISTA does.
    pub(super) momentum: bool,
    pub(super) anchor: Anchor,
    pub(super) law: Option<Attenuation>,
    /// A constant phase to hold the wavelet at, in radians.
    pub(super) phase: Option<f64>,
}

/// What fixes the time shift that wavelet and reflectivity can trade with each other.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Free,
    /// The main lobe stays near the origin, and on it if the phase is constant.
    Origin,
    /// The main lobe ends where it was in the start, so that neighbouring blocks agree.
    Start,
}

pub(super) struct Fit {
    pub(super) wavelet: Vec<f64>,
    /// Twice the objective's fall from zero reflectivity, in the last round.
    pub(super) gain: f64,
    pub(super) rounds: usize,
}

impl Alternation<'_> {
    /// The wavelet of the lowest objective that is reached from at least one start.
    pub(super) fn best_of(
        &self,
        traces: &[Vec<f64>],
        starts: &[Vec<f64>],
    ) -> Result<Vec<f64>, Error> {
        let fits: Result<Vec<_>, _> =
            starts.par_iter().with_max_len(1).map(|start| self.run(traces, start)).collect();
        Ok(fits?.into_iter().max_by(|a, b| a.gain.total_cmp(&b.gain)).expect("a start").wavelet)
    }

    /// Factorises at least one trace, from a wavelet of unit norm.
    pub(super) fn run(&self, traces: &[Vec<f64>], start: &[f64]) -> Result<Fit, Error> {
        self.resume(traces, start, &mut vec![Vec::new(); traces.len()])
    }

    /// [`run`](Self::run), from the spikes of a wavelet that was much like `start`.
    pub(super) fn resume(
        &self,
        traces: &[Vec<f64>],
        start: &[f64],
        spikes: &mut [Vec<Spike>],
    ) -> Result<Fit, Error> {
        let (len, fourier) = (traces[0].len(), Fourier::new(2 * start.len()));
        let responses = self.law.map(|law| Responses::new(law, len, start.len())).transpose()?;
        let mut fit = Fit { wavelet: start.to_vec(), gain: 0.0, rounds: 0 };
        let (mut trial, mut streak) = (start.to_vec(), 0.0);
        let drift_of = {
            let at_start = matches!(self.anchor, Anchor::Start);
            let (fourier, lobe) =
                (&fourier, if at_start { fourier.centre(start) } else { self.origin as f64 });
            move |wavelet: &[f64]| fourier.centre(wavelet) - lobe
        };
        while fit.rounds < self.rounds {
            let model = Model::new(&trial, self.origin, len, self.law)?;
            let effort = if fit.rounds == 0 { Effort::Full } else { Effort::Update };
            let solve = |(trace, spikes): (&Vec<f64>, &mut Vec<Spike>)| {
                model.solve(trace, self.sparsity, effort, spikes)
            };
            let gains: Result<Vec<_>, _> = traces.par_iter().zip(&mut *spikes).map(solve).collect();
            let gain = gains?.iter().sum();
            if std::mem::replace(&mut fit.gain, gain) > gain {
                streak = 0.0;
            }
            fit.rounds += 1;

            let normal = match &responses {
                Some(responses) => responses.normal_equations((&model, &trial), traces, spikes),
                None => NormalEquations::new(traces, spikes, trial.len(), self.origin),
            };
            // With no spike, or a β that leaves nothing, the wavelet stays as it is.
            let Some(mut next) = self.step.solve(normal)? else { break };
            if let Some(phase) = self.phase {
                next = at_phase(&next, self.origin, phase);
            }
            let drift = drift_of(&next).round();
            if !matches!(self.anchor, Anchor::Free) && drift.abs() >= 2.0 {
                next = unit(fourier.delayed(&next, -drift)).unwrap_or(next);
                spikes.iter_mut().for_each(|spikes| delay(spikes, drift as isize, len));
                streak = 0.0;
            }
            let moved: Vec<_> = next.iter().zip(&fit.wavelet).map(|(new, old)| new - old).collect();
            trial.clone_from(&next);
            if self.momentum {
                vector::add_scaled(&mut trial, streak / (streak + 3.0), &moved);
                trial = unit(trial).unwrap_or_else(|| next.clone());
            }
            (fit.wavelet, streak) = (next, streak + 1.0);
            if vector::norm(&moved) < TOLERANCE {
                break;
            }
        }
        let lag = match self.anchor {
            Anchor::Free => None,
            Anchor::Origin => constant_phase_lag(&fourier, &fit.wavelet, self.origin),
            Anchor::Start => Some(drift_of(&fit.wavelet)),
        };
        if let Some(moved) = lag.and_then(|lag| unit(fourier.delayed(&fit.wavelet, -lag))) {
            fit.wavelet = moved;
        }
        Ok(fit)
    }
}

fn delay(spikes: &mut Vec<Spike>, samples: isize, len: usize) {
    spikes.retain_mut(|spike| {
        spike.at = spike.at.wrapping_add_signed(samples);
        spike.at < len
    });
}

/// A wavelet of nearly constant phase has a true time zero: this many samples after the origin.
fn constant_phase_lag(fourier: &Fourier, wavelet: &[f64], origin: usize) -> Option<f64> {
    const NEARLY_CONSTANT: f64 = 0.995;
    let spectrum = fourier.spectrum(wavelet, origin);
    let energy: f64 = spectrum.iter().map(Complex64::norm_sqr).sum();
    let weighted: Vec<_> = spectrum.iter().map(|bin| bin * bin.norm() / energy).collect();
    let likeness = |lag: f64| {
        let turn = Complex64::cis(TAU * fourier.frequency(1) * lag);
        weighted.iter().rfold(Complex64::ZERO, |sum, bin| sum * turn + bin).norm()
    };
    let lags = (-60..=60).map(|step| f64::from(step) / 20.0);
    let (best, lag) = lags.map(|lag| (likeness(lag), lag)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (best >= NEARLY_CONSTANT).then_some(lag)
}
