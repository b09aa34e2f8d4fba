//! Deconvolution of a survey that is too large to hold, part by part.

use std::ops::ControlFlow;

use ndarray::{ArrayRef, Dimension};
use sparseis_core::progress::Progress;

use crate::continuity::Coupling;
use crate::traces::Traces;
use crate::{
    Deconvolution, DeconvolveOptions, Error, Estimate, Quality, WaveletPhase,
    deconvolve_with_progress,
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
        let varies = overall.lateral_radius.take().is_some();
        if varies {
            overall.block_traces = None;
        }
        let estimate =
            Estimate::new(&Traces::new(sample)?, &overall, varies, Progress::new(progress))?;
        let settings = estimate.settings();
        let held = settings.phase.as_ref().filter(|phase| phase.held);
        let lateral = (varies && options.wavelet.is_none()).then(|| DeconvolveOptions {
            initial_wavelet: Some(estimate.wavelet().clone()),
            weight: settings.weight,
            spikes: Some(settings.spikes),
            window: Some(settings.window.clone()),
            q: settings.absorption.as_ref().map(|found| Quality::Fixed(found.q)),
            q_reference: settings.absorption.as_ref().map(|found| found.reference),
            continuity: Some(settings.continuity),
            phase: held.map_or(options.phase, |phase| WaveletPhase::Fixed(phase.degrees)),
            ..options.clone()
        });
        Ok(Self { estimate, lateral })
    }

    /// The survey's wavelet and settings.
    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// The traces to either side that lateral continuity brings into the result of one; zero without
    /// it.
    pub fn margin(&self) -> usize {
        self.estimate.coupling.as_ref().map_or(0, Coupling::margin)
    }

    /// Deconvolves one part. With one wavelet, the traces that are at least
    /// [`margin`](Self::margin) from a cut are exactly those of the whole survey.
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
        let Some(options) = &self.lateral else { return self.estimate.apply(part, progress) };
        match deconvolve_with_progress(part, options, progress) {
            // A part that is muted in the window has no wavelet of its own.
            Err(Error::Invalid { name: "window", .. }) => self.estimate.apply(part, progress),
            result => result,
        }
    }
}
