//! The whole job, and its second half: the reflectivity of every trace.

use std::ops::ControlFlow;

use ndarray::{Array, ArrayRef, Dimension};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sparseis_core::progress::Progress;
use sparseis_core::vector;

use crate::reflectivity::{Effort, Model, Sparsity};
use crate::traces::Traces;
use crate::{Absorption, DeconvolveOptions, Error, Estimate};

/// Traces between two calls of the progress callback.
const BATCH: usize = 256;
/// Small beside the unit energy of a lone spike's wavelet, whose amplitude it hardly holds back.
const REFIT_DAMPING: f64 = 0.1;

/// The result of [`deconvolve`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deconvolution<D: Dimension> {
    /// The spikes, in the shape of the data. Convolved with the wavelet, under its attenuation if it
    /// has one, they model the data in its own amplitudes. Dead traces are zero.
    pub reflectivity: Array<f32, D>,
    /// The wavelet and the settings.
    pub estimate: Estimate,
    /// How well the result fits.
    pub report: DeconvolveReport,
}

/// How well a reflectivity fits its data.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeconvolveReport {
    /// The traces that are not all zeros.
    pub live_traces: usize,
    /// The mean number of non-zero samples of a live trace.
    pub spikes_per_trace: f64,
    /// The mean share of a live trace's energy that wavelet and reflectivity model.
    pub explained: f64,
}

impl DeconvolveReport {
    /// Adds the report of another part of the same survey.
    pub fn merge(&mut self, other: &Self) {
        self.live_traces += other.live_traces;
        let share = other.live_traces as f64 / self.live_traces.max(1) as f64;
        self.spikes_per_trace += share * (other.spikes_per_trace - self.spikes_per_trace);
        self.explained += share * (other.explained - self.explained);
    }
}

/// Recovers the reflectivity of a trace, section or cube with time last, and its wavelet unless
/// that is known. The crate's first page has an example.
///
/// # Errors
/// If an option is out of range, a sample is not finite, no trace is live, or the traces are too
/// short for the wavelet to be estimated.
pub fn deconvolve<D: Dimension>(
    data: &ArrayRef<f32, D>,
    options: &DeconvolveOptions,
) -> Result<Deconvolution<D>, Error> {
    deconvolve_with_progress(data, options, &|_| ControlFlow::Continue(()))
}

/// [`deconvolve`], telling `progress` the share that is done.
///
/// # Errors
/// Also [`Error::Cancelled`], if `progress` breaks.
pub fn deconvolve_with_progress<D: Dimension>(
    data: &ArrayRef<f32, D>,
    options: &DeconvolveOptions,
    progress: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
) -> Result<Deconvolution<D>, Error> {
    let (traces, progress) = (Traces::new(data)?, Progress::new(progress));
    let split = match (&options.wavelet, options.blocks()) {
        (Some(_), _) => 0.05,
        (None, Some(_)) => 0.8,
        (None, None) => 500.0 / (500.0 + traces.live.len() as f64),
    };
    let varies = options.lateral_radius.is_some();
    let estimate = Estimate::new(&traces, options, varies, progress.part(0.0, split))?;
    let mut reflectivity = Array::zeros(data.raw_dim());
    let output = reflectivity.as_slice_mut().expect("standard layout");
    let report = estimate.solve(&traces, output, progress.part(split, 1.0))?;
    Ok(Deconvolution { reflectivity, estimate, report })
}

impl Estimate {
    /// Deconvolves data of the same sample interval with this wavelet and these settings.
    pub(crate) fn apply<D: Dimension>(
        &self,
        data: &ArrayRef<f32, D>,
        progress: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
    ) -> Result<Deconvolution<D>, Error> {
        let mut reflectivity = Array::zeros(data.raw_dim());
        let output = reflectivity.as_slice_mut().expect("standard layout");
        let report = self.solve(&Traces::new(data)?, output, Progress::new(progress))?;
        Ok(Deconvolution { reflectivity, estimate: self.clone(), report })
    }

    fn solve(
        &self,
        traces: &Traces,
        output: &mut [f32],
        progress: Progress,
    ) -> Result<DeconvolveReport, Error> {
        let whole = [(traces.live.clone(), self.wavelet().clone())];
        let parts = self.lateral.as_deref().unwrap_or(&whole);
        let settings = self.settings();
        let sparsity =
            Sparsity::new(settings.method, settings.weight.unwrap_or(0.0), settings.spikes);
        let law = settings.absorption.as_ref().map(Absorption::law);
        let stacked =
            self.coupling.as_ref().map(|coupling| coupling.stacked(traces)).transpose()?;
        let mut report = DeconvolveReport::default();
        for (members, wavelet) in parts {
            let (samples, norm) = wavelet.normalised();
            let model = Model::new(&samples, wavelet.origin(), traces.len, law)?;
            let solve = |&index: &usize| {
                let Some((trace, rms)) = traces.balanced(index) else { return Ok(None) };
                let stack = stacked.as_ref().and_then(|stacked| stacked.balanced(index));
                let (fitted, scale) = stack.as_ref().map_or((&trace, 1.0), |(y, rms)| (y, *rms));
                let mut spikes = Vec::new();
                model.solve(fitted, sparsity, Effort::Full, &mut spikes)?;
                if settings.refit {
                    model.refit(fitted, REFIT_DAMPING, &mut spikes);
                }
                spikes.iter_mut().for_each(|spike| spike.value *= scale);
                let left =
                    vector::norm(&model.residual(&trace, &spikes)).powi(2) / traces.len as f64;
                Ok(Some((index, spikes, rms / norm, 1.0 - left)))
            };
            for batch in members.chunks(BATCH) {
                let solved: Vec<_> = batch.par_iter().map(solve).collect::<Result<_, Error>>()?;
                for (index, spikes, gain, explained) in solved.into_iter().flatten() {
                    for spike in &spikes {
                        output[index * traces.len + spike.at] =
                            narrowed(gain * model.reflectivity(spike))?;
                    }
                    let spikes_per_trace = spikes.len() as f64;
                    report.merge(&DeconvolveReport { live_traces: 1, spikes_per_trace, explained });
                }
                progress.report(report.live_traces as f64 / traces.live.len().max(1) as f64)?;
            }
        }
        Ok(report)
    }
}

fn narrowed(value: f64) -> Result<f32, Error> {
    let reason = "the reflectivity that it takes to model the data overflows 32-bit floats";
    Some(value as f32)
        .filter(|value| value.is_finite())
        .ok_or_else(|| Error::invalid("wavelet", reason))
}
