//! The first half of the job: the wavelet and the settings, from the data.

use std::ops::{ControlFlow, Range};

use ndarray::{ArrayRef, Dimension};
use serde::{Deserialize, Serialize};
use sparseis_core::progress::Progress;
use sparseis_core::vector;

use crate::attenuation::top_of_band;
use crate::blind::{Blocks, Problem};
use crate::continuity::Coupling;
use crate::reflectivity::{Model, WEIGHT_SAMPLES, choose_weight};
use crate::statistics::Statistics;
use crate::traces::Traces;
use crate::{
    Absorption, DeconvolveMethod, DeconvolveOptions, Error, Phase, Quality, Wavelet, window,
};

/// The samples on which the noise between neighbours is measured, and those that are then stacked.
const NOISE_SAMPLES: usize = 50_000;
const STACKED_SAMPLES: usize = 200_000;
/// The least λ over the deviation of the noise in a stack, whose neighbours no longer show it.
const ABOVE_STACKED_NOISE: f64 = 3.0;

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
    /// The samples from which the wavelet and Q were estimated.
    #[serde(default)]
    pub window: Range<usize>,
    /// The neighbours to either side that the spikes of a trace also fit.
    #[serde(default)]
    pub continuity: usize,
    /// The wavelet's phase and how well the data fixes it, if its start was searched for.
    pub phase: Option<Phase>,
    /// The attenuation, if one was given or found.
    pub absorption: Option<Absorption>,
}

/// A wavelet with the settings that suit the data.
#[derive(Clone, Debug)]
pub struct Estimate {
    wavelet: Wavelet,
    settings: Settings,
    block_wavelets: Vec<Wavelet>,
    /// The traces and the wavelet of each block, if the wavelet varies laterally.
    pub(crate) lateral: Option<Vec<(Vec<usize>, Wavelet)>>,
    pub(crate) coupling: Option<Coupling>,
}

impl Estimate {
    /// The known wavelet, or the estimate, whose largest magnitude is 1. With blocks it is the
    /// average over all of them, and with attenuation it holds at [`Absorption::start`].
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

    /// If the wavelet `varies` laterally, its phase may differ between parts of the data.
    pub(crate) fn new(
        traces: &Traces,
        options: &DeconvolveOptions,
        varies: bool,
        progress: Progress,
    ) -> Result<Self, Error> {
        // From outside the pool, each short parallel step would wake it and wait to be woken.
        rayon::scope(|_| Self::in_pool(traces, options, varies, progress))
    }

    fn in_pool(
        traces: &Traces,
        options: &DeconvolveOptions,
        varies: bool,
        progress: Progress,
    ) -> Result<Self, Error> {
        options.validate()?;
        progress.report(0.0)?;
        if traces.live.is_empty() {
            return Err(Error::NoLiveTrace);
        }
        let spread = traces.spread(Statistics::SAMPLES);
        let raw = &Statistics::new(&spread)?;
        let window = window_of(&spread, raw.period, options)?;
        let coupling = match options.continuity.or(options.as_published.then_some(0)) {
            Some(0) => None,
            radius => Coupling::new(&traces.runs(NOISE_SAMPLES), &window, raw, radius)?,
        };
        let stack = |coupling: &Coupling| {
            let stacked = coupling.stacked(&traces.runs(STACKED_SAMPLES))?;
            Ok::<_, Error>((Statistics::new(&stacked.spread(Statistics::SAMPLES))?, stacked))
        };
        let stacked = coupling.as_ref().map(stack).transpose()?;
        let (statistics, sample) = stacked.as_ref().map_or((raw, traces), |(a, b)| (a, b));
        let spikes =
            options.spikes.unwrap_or_else(|| statistics.reflectors(traces.len)).min(traces.len);

        let whole = Problem { traces, sample, statistics, options, reflectors: spikes, varies };
        let found = (options.wavelet.is_none() || options.q == Some(Quality::Auto))
            .then(|| whole.factorise_within(&window, progress))
            .transpose()?;
        let given = options.q.and_then(Quality::given).map(|q| (q, None));
        let quality = found.as_ref().map_or(given, |found| found.quality);
        let found = found.filter(|_| options.wavelet.is_none());
        let wavelet = found.as_ref().map(|found| &found.wavelet).or(options.wavelet.as_ref());
        let wavelet = wavelet.expect("it is known or found").clone();
        let source = wavelet.normalised().0;
        let absorption = quality.map(|(q, q_range)| Absorption {
            q,
            q_range,
            reference: options.q_reference.unwrap_or_else(|| top_of_band(&source)),
            start: if found.is_some() || options.window.is_some() { window.start } else { 0 },
        });

        let law = absorption.as_ref().map(Absorption::law);
        let model = Model::new(&source, wavelet.origin(), traces.len, law)?;
        let noise_left = coupling.as_ref().map_or(0.0, Coupling::noise_left);
        let least = (0.05 * statistics.weight_unit()).max(ABOVE_STACKED_NOISE * noise_left);
        let pairs = &sample.spread_pairs(WEIGHT_SAMPLES);
        let chosen = || choose_weight(&model, pairs, statistics, spikes, least);
        let settings = Settings {
            method: options.method,
            wavelet_len: wavelet.samples().len(),
            wavelet_origin: wavelet.origin(),
            envelope_peaks: statistics.peaks,
            spikes,
            weight: (options.method != DeconvolveMethod::KSparse)
                .then(|| options.weight.unwrap_or_else(chosen)),
            beta: found.as_ref().map(|found| found.betas[0]),
            beta1: found.as_ref().map(|found| found.betas[1]),
            noise: raw.floor.sqrt(),
            refit: !options.as_published,
            rounds: found.as_ref().map_or(0, |found| found.rounds),
            window,
            continuity: coupling.as_ref().map_or(0, |coupling| coupling.radius),
            phase: found.as_ref().and_then(|found| found.phase.clone()),
            absorption,
        };

        let mut estimate =
            Self { wavelet, settings, block_wavelets: Vec::new(), lateral: None, coupling };
        if let Some((size, found)) = options.blocks().zip(found) {
            let radius = options.lateral_radius;
            let parts = estimate.local_averages(traces, size, &found.of_blocks, radius)?;
            estimate.block_wavelets = parts.iter().map(|(_, wavelet)| wavelet.clone()).collect();
            estimate.lateral = radius.map(|_| parts);
        }
        progress.report(1.0)?;
        Ok(estimate)
    }

    /// The traces of each live block, with the average of the wavelets within `radius` of it.
    fn local_averages(
        &self,
        traces: &Traces,
        size: usize,
        wavelets: &[Vec<f64>],
        radius: Option<usize>,
    ) -> Result<Vec<(Vec<usize>, Wavelet)>, Error> {
        let blocks = Blocks::new(&traces.grid, size);
        let average = |block: usize| {
            let mut sum = vec![0.0; self.settings.wavelet_len];
            for other in blocks.around(block, radius.unwrap_or(0)) {
                vector::add_scaled(&mut sum, 1.0, &wavelets[other]);
            }
            // A live block may be muted all through the window.
            let wavelet = match vector::norm(&sum) {
                0.0 => self.wavelet.clone(),
                _ => Wavelet::peaking_at_one(&sum, self.wavelet.origin())?,
            };
            Ok((blocks.traces(block), wavelet))
        };
        let is_live = |trace: &usize| traces.live.binary_search(trace).is_ok();
        (0..blocks.len())
            .filter(|&block| blocks.traces(block).iter().any(is_live))
            .map(average)
            .collect()
    }
}

fn window_of(
    traces: &[Vec<f64>],
    period: f64,
    options: &DeconvolveOptions,
) -> Result<Range<usize>, Error> {
    let initial = options.initial_wavelet.as_ref().map(|wavelet| wavelet.samples().len());
    let taps = initial.or(options.wavelet_len).unwrap_or(0);
    match &options.window {
        Some(given) => window::clipped(given, traces[0].len()),
        None if options.as_published => Ok(0..traces[0].len()),
        None => Ok(window::live(traces, period, 2 * taps)),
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
    let varies = options.lateral_radius.is_some();
    Estimate::new(&Traces::new(data)?, options, varies, Progress::new(progress))
}
