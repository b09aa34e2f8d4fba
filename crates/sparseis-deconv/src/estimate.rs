//! The first half of the job: the wavelet and the settings, from the data.

use std::ops::ControlFlow;

use ndarray::{ArrayRef, Dimension};
use serde::{Deserialize, Serialize};
use sparseis_core::progress::Progress;
use sparseis_core::vector;

use crate::blind::{Blocks, Problem};
use crate::reflectivity::{Model, choose_weight};
use crate::statistics::Statistics;
use crate::traces::Traces;
use crate::{DeconvolveMethod, DeconvolveOptions, Error, Wavelet};

/// The samples behind the spectrum and `K₀`, and those behind λ.
const SPECTRUM_SAMPLES: usize = 100_000;
const WEIGHT_SAMPLES: usize = 16_000;

/// The values that were given or chosen. See [`DeconvolveOptions`] for their units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// How the spikes are found.
    pub method: DeconvolveMethod,
    /// The samples of the wavelet.
    pub wavelet_len: usize,
    /// The index of the wavelet's time zero.
    pub wavelet_origin: usize,
    /// `K₀`, the mean number of peaks of a trace's envelope.
    pub envelope_peaks: f64,
    /// `K`.
    pub spikes: usize,
    /// λ, unless the method has none.
    pub weight: Option<f64>,
    /// β, if the wavelet was estimated.
    pub beta: Option<f64>,
    /// β₁, if the wavelet was estimated.
    pub beta1: Option<f64>,
    /// The RMS of white noise at the floor of the spectrum, as a share of a trace's.
    pub noise: f64,
    /// Whether the amplitudes of the spikes are refitted by least squares.
    pub refit: bool,
    /// The rounds of the alternation in all blocks together, without those of the search.
    pub rounds: usize,
}

/// A wavelet with the settings that suit the data.
#[derive(Clone, Debug)]
pub struct Estimate {
    wavelet: Wavelet,
    settings: Settings,
    block_wavelets: Vec<Wavelet>,
    /// The traces and the wavelet of each block, if the wavelet varies laterally.
    pub(crate) lateral: Option<Vec<(Vec<usize>, Wavelet)>>,
}

impl Estimate {
    /// The known wavelet, or the estimate, whose largest magnitude is 1. With blocks it is the
    /// average over all of them.
    pub fn wavelet(&self) -> &Wavelet {
        &self.wavelet
    }

    /// The values that were given or chosen.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The wavelet of each block that has a live trace, in row-major order; none without blocks.
    /// If the wavelet varies laterally, each is the local average that its block is deconvolved with.
    pub fn block_wavelets(&self) -> &[Wavelet] {
        &self.block_wavelets
    }

    pub(crate) fn new(
        traces: &Traces,
        options: &DeconvolveOptions,
        progress: Progress,
    ) -> Result<Self, Error> {
        // From outside the pool, each short parallel step would wake it and wait to be woken.
        rayon::scope(|_| Self::in_pool(traces, options, progress))
    }

    fn in_pool(
        traces: &Traces,
        options: &DeconvolveOptions,
        progress: Progress,
    ) -> Result<Self, Error> {
        options.validate()?;
        progress.report(0.0)?;
        if traces.live.is_empty() {
            return Err(Error::NoLiveTrace);
        }
        let statistics = &Statistics::new(&traces.spread(SPECTRUM_SAMPLES))?;
        let pairs = &traces.spread_pairs(WEIGHT_SAMPLES);
        let spikes =
            options.spikes.unwrap_or_else(|| statistics.reflectors(traces.len)).min(traces.len);
        let problem = Problem { traces, pairs, statistics, options, reflectors: spikes };
        let (wavelet, of_blocks, betas, rounds) = match &options.wavelet {
            Some(wavelet) => (wavelet.clone(), Vec::new(), None, 0),
            None => {
                let found = problem.factorise(progress)?;
                (found.wavelet, found.of_blocks, Some(found.betas), found.rounds)
            }
        };
        let model = Model::new(&wavelet.normalised().0, wavelet.origin(), traces.len)?;
        let least = 0.05 * statistics.weight_unit();
        let chosen = || choose_weight(&model, pairs, statistics, spikes, least);
        let settings = Settings {
            method: options.method,
            wavelet_len: wavelet.samples().len(),
            wavelet_origin: wavelet.origin(),
            envelope_peaks: statistics.peaks,
            spikes,
            weight: (options.method != DeconvolveMethod::KSparse)
                .then(|| options.weight.unwrap_or_else(chosen)),
            beta: betas.map(|[beta, _]| beta),
            beta1: betas.map(|[_, beta1]| beta1),
            noise: statistics.floor.sqrt(),
            refit: !options.as_published,
            rounds,
        };

        let mut estimate = Self { wavelet, settings, block_wavelets: Vec::new(), lateral: None };
        if let Some(size) = options.blocks().filter(|_| !of_blocks.is_empty()) {
            let radius = options.lateral_radius;
            let parts =
                estimate.local_averages(&Blocks::new(traces.grid, size), &of_blocks, radius)?;
            estimate.block_wavelets = parts.iter().map(|(_, wavelet)| wavelet.clone()).collect();
            estimate.lateral = radius.map(|_| parts);
        }
        progress.report(1.0)?;
        Ok(estimate)
    }

    /// The traces of each live block, with the average of the wavelets within `radius` of it.
    fn local_averages(
        &self,
        blocks: &Blocks,
        wavelets: &[Vec<f64>],
        radius: Option<usize>,
    ) -> Result<Vec<(Vec<usize>, Wavelet)>, Error> {
        let average = |block: usize| {
            let mut sum = vec![0.0; self.settings.wavelet_len];
            for other in blocks.around(block, radius.unwrap_or(0)) {
                vector::add_scaled(&mut sum, 1.0, &wavelets[other]);
            }
            Ok((blocks.traces(block), Wavelet::peaking_at_one(&sum, self.wavelet.origin())?))
        };
        (0..blocks.len())
            .filter(|&block| vector::norm(&wavelets[block]) > 0.0)
            .map(average)
            .collect()
    }
}

/// Estimates the wavelet, unless it is known, and chooses the settings.
///
/// Without blocks, the work is bounded whatever the size of the data.
///
/// # Errors
/// As [`deconvolve`](crate::deconvolve).
pub fn estimate_wavelet<D: Dimension>(
    data: &ArrayRef<f32, D>,
    options: &DeconvolveOptions,
) -> Result<Estimate, Error> {
    estimate_wavelet_with_progress(data, options, &|_| ControlFlow::Continue(()))
}

/// [`estimate_wavelet`], telling `progress` the share that is done.
///
/// # Errors
/// Also [`Error::Cancelled`], if `progress` breaks.
pub fn estimate_wavelet_with_progress<D: Dimension>(
    data: &ArrayRef<f32, D>,
    options: &DeconvolveOptions,
    progress: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
) -> Result<Estimate, Error> {
    Estimate::new(&Traces::new(data)?, options, Progress::new(progress))
}
