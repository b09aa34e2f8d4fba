//! Deconvolution of a survey that is too large to hold, part by part.

use std::ops::ControlFlow;

use ndarray::{ArrayRef, Dimension};

use crate::{
    Deconvolution, DeconvolveOptions, Error, Estimate, deconvolve_with_progress,
    estimate_wavelet_with_progress,
};

/// One wavelet and one set of settings, from a sample of a survey, for all its parts.
///
/// If the wavelet may vary laterally, that of each block of each part starts from the survey's.
///
/// ```
/// use sparseis_deconv::{DeconvolveOptions, Deconvolver, ndarray::s};
///
/// let ricker = sparseis_synth::Wavelet::ricker(25.0, 0.004)?;
/// let survey = ricker.convolve(&sparseis_synth::folded_reflectivity(60, 250, 15, 2)?);
///
/// let sample = survey.slice(s![..20, ..]);
/// let deconvolver = Deconvolver::new(&sample, &DeconvolveOptions::default())?;
/// let part = deconvolver.apply(&survey.slice(s![20.., ..]))?;
/// assert!(part.report.explained > 0.99);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Deconvolver {
    estimate: Estimate,
    /// The options for each part, if its wavelets are its own.
    lateral: Option<DeconvolveOptions>,
}

impl Deconvolver {
    /// A sample needs no more samples than this, in runs of neighbouring traces from all over.
    pub const SAMPLES: usize = 1 << 19;

    /// Estimates the wavelet and the settings.
    ///
    /// # Errors
    /// As [`deconvolve`](crate::deconvolve).
    pub fn new<D: Dimension>(
        sample: &ArrayRef<f32, D>,
        options: &DeconvolveOptions,
    ) -> Result<Self, Error> {
        Self::new_with_progress(sample, options, &|_| ControlFlow::Continue(()))
    }

    /// [`new`](Self::new), telling `progress` the share that is done.
    ///
    /// # Errors
    /// Also [`Error::Cancelled`], if `progress` breaks.
    pub fn new_with_progress<D: Dimension>(
        sample: &ArrayRef<f32, D>,
        options: &DeconvolveOptions,
        progress: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
    ) -> Result<Self, Error> {
        let mut overall = options.clone();
        if overall.lateral_radius.take().is_some() {
            overall.block_traces = None;
        }
        let estimate = estimate_wavelet_with_progress(sample, &overall, progress)?;
        let lateral = options.lateral_radius.map(|_| DeconvolveOptions {
            initial_wavelet: Some(estimate.wavelet().clone()),
            weight: estimate.settings().weight,
            spikes: Some(estimate.settings().spikes),
            ..options.clone()
        });
        Ok(Self { estimate, lateral })
    }

    /// The survey's wavelet and settings.
    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// Deconvolves one part. With one wavelet each trace is solved alone, so parts join without seams.
    ///
    /// # Errors
    /// As [`deconvolve`](crate::deconvolve).
    pub fn apply<D: Dimension>(&self, part: &ArrayRef<f32, D>) -> Result<Deconvolution<D>, Error> {
        self.apply_with_progress(part, &|_| ControlFlow::Continue(()))
    }

    /// [`apply`](Self::apply), telling `progress` the share that is done.
    ///
    /// # Errors
    /// Also [`Error::Cancelled`], if `progress` breaks.
    pub fn apply_with_progress<D: Dimension>(
        &self,
        part: &ArrayRef<f32, D>,
        progress: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
    ) -> Result<Deconvolution<D>, Error> {
        match &self.lateral {
            Some(options) => deconvolve_with_progress(part, options, progress),
            None => self.estimate.apply(part, progress),
        }
    }
}
