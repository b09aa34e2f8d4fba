//! One deconvolution of a synthetic, and how it is held against the truth.

use std::fmt::{self, Display};

use anyhow::Result;
use ndarray::{ArrayRef2, Ix2, aview1};
use sparseis_deconv::{Deconvolution, DeconvolveOptions, deconvolve, estimate_wavelet};
use sparseis_synth::Wavelet as Source;

use super::model::wavelet_of;
use crate::reproduce::Spread;

/// When the passes of the published method end.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    /// It has converged when a whole pass moves the wavelet by less than this share.
    pub(super) tolerance: f32,
    /// The most times that Algorithm 1 is run on a block, all blocks and passes together.
    pub(super) runs: usize,
}

pub(super) const CONVERGED: Limit = Limit { tolerance: 0.01, runs: 35 };
pub(super) const ONE_PASS: Limit = Limit { runs: 1, ..CONVERGED };

pub(super) struct Trial {
    pub(super) result: Deconvolution<Ix2>,
    /// The correlations of the two factors with the truth.
    pub(super) wavelet: f64,
    pub(super) reflectivity: f64,
    passes: usize,
    cut_short: bool,
}

/// A reflectivity, a wavelet, and the data that they make.
#[derive(Clone, Copy)]
pub(super) struct Synthetic<'a> {
    pub(super) truth: &'a ArrayRef2<f32>,
    pub(super) source: &'a Source,
    pub(super) data: &'a ArrayRef2<f32>,
}

impl Synthetic<'_> {
    pub(super) fn once(self, options: &DeconvolveOptions) -> Result<Trial> {
        let result = deconvolve(self.data, options)?;
        let wavelet = result.estimate.wavelet().correlation(&wavelet_of(self.source)?);
        // A reversed polarity shows in the wavelet's sign, and is not counted twice.
        let signed = &result.reflectivity * wavelet.signum() as f32;
        let reflectivity = correlation(self.truth, &signed);
        Ok(Trial { result, wavelet, reflectivity, passes: 1, cut_short: false })
    }

    /// Repeats the estimate from its own wavelet. One pass stops after 25 rounds, or sooner when its
    /// short reflectivity updates no longer move the spikes; the next solves for them afresh.
    pub(super) fn converged(self, mut options: DeconvolveOptions, limit: Limit) -> Result<Trial> {
        let (mut passes, mut runs, mut moved) = (0, 0, f32::INFINITY);
        while moved >= limit.tolerance && runs < limit.runs {
            let estimate = estimate_wavelet(self.data, &options)?;
            let next = estimate.wavelet();
            if let Some(last) = options.initial_wavelet.replace(next.clone()) {
                let [next, last] = [next, &last].map(|wavelet| aview1(wavelet.samples()));
                moved = ((&next - &last).pow2().sum() / next.pow2().sum()).sqrt();
            }
            (passes, runs) = (passes + 1, runs + estimate.block_wavelets().len());
        }
        options.wavelet = options.initial_wavelet.take();
        Ok(Trial { passes, cut_short: moved >= limit.tolerance, ..self.once(&options)? })
    }

    /// The same spikes solver, given the true wavelet.
    pub(super) fn with_true_wavelet(self, mut options: DeconvolveOptions) -> Result<Trial> {
        options.wavelet = Some(wavelet_of(self.source)?);
        self.once(&options)
    }
}

/// The trials of one set-up, one for each draw.
pub(super) struct Trials(pub(super) Vec<Trial>);

impl Trials {
    /// The paper gives no figure for "works well", so the two bars are ours. Every draw must pass.
    pub(super) fn find_wavelet(&self) -> bool {
        self.0.iter().all(|trial| trial.wavelet.abs() >= 0.98)
    }

    pub(super) fn find_spikes(&self) -> bool {
        self.0.iter().all(|trial| trial.reflectivity >= 0.9)
    }

    pub(super) fn reversed(&self) -> usize {
        self.0.iter().filter(|trial| trial.wavelet < 0.0).count()
    }

    pub(super) fn wavelet(&self) -> Spread {
        Spread::of(&self.0, |trial| trial.wavelet.abs())
    }

    pub(super) fn reflectivity(&self) -> Spread {
        Spread::of(&self.0, |trial| trial.reflectivity)
    }
}

impl Display for Trials {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:.3} / {:.3}", self.wavelet(), self.reflectivity())?;
        let passes = Spread::of(&self.0, |trial| trial.passes as f64).most();
        if passes > 1.0 {
            write!(out, " in up to {passes} passes")?;
        }
        let cut_short = self.0.iter().filter(|trial| trial.cut_short).count();
        for (count, what) in [(cut_short, "at the limit"), (self.reversed(), "reversed")] {
            if count > 0 {
                write!(out, ", {count} of {} {what}", self.0.len())?;
            }
        }
        Ok(())
    }
}

/// The correlation at the best common time shift, which blind deconvolution cannot know, after a
/// Gaussian blur of one sample that gives part marks to a spike that is one sample off.
fn correlation(truth: &ArrayRef2<f32>, result: &ArrayRef2<f32>) -> f64 {
    let [truth, result] = [truth, result].map(|section| {
        let samples: Vec<_> = section.iter().map(|&sample| f64::from(sample)).collect();
        let bell: Vec<_> = (-4..=4).map(|lag| (-0.5 * f64::from(lag * lag)).exp()).collect();
        samples.windows(bell.len()).map(|window| dot(window, &bell)).collect::<Vec<_>>()
    });
    let at_shift = |shift| dot(&truth[shift..], &result).max(dot(&truth, &result[shift..]));
    (0..=20).map(at_shift).fold(f64::MIN, f64::max)
        / (dot(&truth, &truth) * dot(&result, &result)).sqrt()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
