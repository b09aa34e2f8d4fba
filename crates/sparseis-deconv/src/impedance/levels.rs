//! How strong the signal and the noise are within the wavelet's band.

use rayon::prelude::*;
use sparseis_core::vector;

use crate::signal::{Fourier, centroid, widened};
use crate::statistics::Statistics;
use crate::traces::Traces;
use crate::{Error, Wavelet};

/// The samples of the traces that are compared with their neighbours, and of those behind the spectrum.
const COMPARED_SAMPLES: usize = 12_000;
const SPECTRUM_SAMPLES: usize = 4_000;

#[derive(Clone, Debug)]
pub(super) struct Levels {
    /// The RMS of the data after correlation with the wavelet of unit norm, which white noise passes
    /// unchanged.
    in_band: f64,
    /// That of the noise, as a share of it.
    pub(super) noise: f64,
    /// What that correlation makes of a unit reflector under the wavelet of unit norm.
    gain: f64,
    /// The wavelet's mean period in samples.
    pub(super) period: f64,
}

impl Levels {
    /// The noise is what a trace does not share with its two neighbours along the local dip, or else
    /// the floor of the spectrum.
    pub(super) fn new(traces: &Traces, wavelet: &Wavelet) -> Result<Self, Error> {
        let (live, len) = (&traces.live, traces.len);
        if live.is_empty() {
            return Err(Error::NoLiveTrace);
        }
        let fourier = Fourier::new(len + wavelet.samples().len());
        let pulse = fourier.spectrum(&wavelet.normalised().0, wavelet.origin());
        let period = fourier.len() as f64 / centroid(pulse.iter().map(|bin| bin.norm_sqr()));
        let period = period.min(len as f64).max(2.0);
        let gain = (pulse.iter().map(|bin| bin.norm_sqr().powi(2)).sum::<f64>()
            / pulse.len() as f64)
            .sqrt();

        let filtered = |trace: &usize| {
            let spectrum = fourier.spectrum(&widened(traces.samples(*trace)), 0);
            fourier.signal(spectrum.iter().zip(&pulse).map(|(a, b)| a * b.conj()), 0, len)
        };
        let measure = |first: usize| {
            let run: Vec<Vec<f64>> = live[first..].iter().take(3).map(filtered).collect();
            let middle = traces.samples(live[first + run.len() / 2]);
            let count = middle.iter().filter(|&&sample| sample != 0.0).count();
            let energies = [
                vector::dot(&run[run.len() / 2], &run[run.len() / 2]),
                vector::dot(middle, middle),
            ];
            (energies, count, incoherence(&run, middle, period))
        };
        let firsts: Vec<usize> =
            traces.places(live.len().saturating_sub(2).max(1), COMPARED_SAMPLES).collect();
        let measures: Vec<_> = firsts.into_par_iter().map(measure).collect();
        let count = measures.iter().map(|measure| measure.1).sum::<usize>() as f64;
        let [in_band, whole] =
            [0, 1].map(|at| measures.iter().map(|m| m.0[at]).sum::<f64>() / count);
        if !in_band.is_normal() {
            return Err(Error::invalid("wavelet", "the data has nothing in its band"));
        }
        let mut variances: Vec<f64> = measures.into_iter().flat_map(|measure| measure.2).collect();
        variances.sort_by(f64::total_cmp);
        let noise = match variances.get(variances.len() / 2) {
            Some(&median) => median,
            None => Statistics::new(&traces.spread(SPECTRUM_SAMPLES))?.floor * whole,
        };
        Ok(Self { in_band: in_band.sqrt(), noise: (noise / in_band).sqrt().min(1.0), gain, period })
    }

    /// The deviation of white noise that is as strong in the band.
    pub(super) fn deviation(&self) -> f64 {
        self.noise * self.in_band
    }

    /// The RMS of white reflectivity that would give the signal.
    pub(super) fn reflectivity(&self, wavelet: &Wavelet) -> f64 {
        let signal = self.in_band * (1.0 - self.noise * self.noise).max(0.1).sqrt();
        signal / (self.gain * wavelet.normalised().1)
    }
}

/// For each window in which `recorded` is not muted, the variance of noise that the second
/// difference of three traces implies, along the dip that makes it least.
fn incoherence(run: &[Vec<f64>], recorded: &[f32], period: f64) -> Vec<f64> {
    let [left, middle, right] = run else { return Vec::new() };
    let steepest = (period / 4.0).ceil() as usize;
    let width = ((6.0 * period) as usize).min(middle.len().saturating_sub(2 * steepest)).max(1);
    let starts = (steepest..(middle.len() + 1).saturating_sub(steepest + width)).step_by(width);
    let variance = |start: usize| {
        let along = |dip: usize| {
            let bend =
                |t: usize| left[t + dip - steepest] - 2.0 * middle[t] + right[t + steepest - dip];
            (start..start + width).map(|t| bend(t).powi(2)).sum::<f64>() / (6 * width) as f64
        };
        (0..=2 * steepest).map(along).fold(f64::INFINITY, f64::min)
    };
    starts
        .filter(|&start| recorded[start..start + width].iter().any(|&v| v != 0.0))
        .map(variance)
        .collect()
}
