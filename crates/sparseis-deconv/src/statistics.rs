//! What the mean spectrum and the envelopes say about the data.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rayon::prelude::*;

use crate::Error;
use crate::signal::{Fourier, centroid, taper};

/// Measures of traces of unit RMS.
pub(crate) struct Statistics {
    pub(crate) fourier: Fourier,
    /// The mean amplitude spectrum.
    pub(crate) amplitude: Vec<f64>,
    /// The mean power spectrum.
    power: Vec<f64>,
    /// The variance of white noise that would give the spectrum's floor.
    pub(crate) floor: f64,
    /// The period in samples at the centroid of the spectrum above its floor.
    pub(crate) period: f64,
    /// The paper's `K₀`: the mean number of peaks of a trace's envelope.
    pub(crate) peaks: f64,
}

impl Statistics {
    /// The samples that are enough to measure.
    pub(crate) const SAMPLES: usize = 100_000;

    /// Measures at least one trace.
    pub(crate) fn new(traces: &[Vec<f64>]) -> Result<Self, Error> {
        let len = traces[0].len();
        let fourier = Fourier::new(2 * len);
        let window = taper(len, 0.1);
        let gain = (traces.len() as f64 * window.iter().map(|w| w * w).sum::<f64>()).recip();
        let mut power = vec![0.0; fourier.len() / 2 + 1];
        let mut amplitude = power.clone();
        let spectrum_of = |trace: &Vec<f64>| {
            let mean = trace.iter().sum::<f64>() / len as f64;
            let tapered: Vec<_> = trace.iter().zip(&window).map(|(y, w)| (y - mean) * w).collect();
            fourier.spectrum(&tapered, 0)
        };
        let spectra: Vec<_> = traces.par_iter().map(spectrum_of).collect();
        for spectrum in &spectra {
            for ((power, amplitude), bin) in power.iter_mut().zip(&mut amplitude).zip(spectrum) {
                *power += gain * bin.norm_sqr();
                *amplitude += bin.norm_sqr().sqrt();
            }
        }
        let mean_power = power.iter().sum::<f64>() / power.len() as f64;
        if mean_power < 1e-20 {
            return Err(Error::NoLiveTrace);
        }

        let smooth = smoothed(&fourier, &power, len as f64 / (1.5 * TAU));
        let mut sorted = smooth.clone();
        sorted.sort_by(f64::total_cmp);
        // A flat spectrum is not all noise.
        let floor = sorted[sorted.len() / 6].min(0.4 * mean_power);
        let centre = centroid(smooth.iter().map(|power| (power - floor).max(0.0)));
        let period = (fourier.len() as f64 / centre).min(len as f64).max(2.0);

        let peaks = spectra.into_par_iter().map(|spectrum| {
            let bins = spectrum.into_iter().zip(&smooth);
            let denoised = bins.map(|(bin, power)| bin * (1.0 - 2.0 * floor / power).max(0.0));
            count_peaks(&fourier.analytic(denoised, 0, len))
        });
        let peaks = peaks.sum::<usize>() as f64 / traces.len() as f64;
        Ok(Self { fourier, amplitude, power, floor, period, peaks })
    }

    /// The power spectrum of a wavelet of `len` samples that the data would have without its noise,
    /// if the reflectivity were white.
    pub(crate) fn wavelet_power(&self, len: usize) -> Vec<f64> {
        let smooth = smoothed(&self.fourier, &self.power, 0.35 * len as f64);
        smooth.iter().map(|power| (power - self.floor).max(0.0)).collect()
    }

    /// [`wavelet_power`](Self::wavelet_power) at the first of `samples`, if they lose `rate = 1/Q`.
    pub(crate) fn source_power(&self, len: usize, rate: f64, samples: usize) -> Vec<f64> {
        const MOST_GAIN: f64 = 30.0;
        let mut power = self.wavelet_power(len);
        if rate > 0.0 {
            for (bin, power) in power.iter_mut().enumerate() {
                // The mean over all times of the power that is left, beside the dominant frequency's.
                let above = self.fourier.frequency(bin) - self.period.recip();
                let loss = (TAU * above * rate * samples as f64 / 2.0).clamp(-30.0, 30.0) + 1e-9;
                let gain = (loss.exp() * loss / loss.sinh()).min(MOST_GAIN);
                let trust = *power / (*power + self.floor + 1e-300);
                *power *= gain.powf(trust);
            }
        }
        power
    }

    /// The paper's `K = cK₀`, with `c` from 3 on clean data down to 1.5 on noisy data. More than
    /// one in five of a trace's `len` samples would no longer be sparse.
    pub(crate) fn reflectors(&self, len: usize) -> usize {
        let per_peak = (3.0 - 5.0 * self.floor.sqrt()).max(1.5);
        ((per_peak * self.peaks.max(1.0)).round() as usize).min(len.div_ceil(5))
    }

    /// The unit of λ. A longer wavelet of unit norm gathers more of a trace of unit RMS.
    pub(crate) fn weight_unit(&self) -> f64 {
        (self.period / 30.0).sqrt()
    }
}

/// A power spectrum whose autocorrelation was tapered by a Gaussian of deviation `lags`.
fn smoothed(fourier: &Fourier, power: &[f64], lags: f64) -> Vec<f64> {
    let middle = fourier.len() / 2;
    let mut correlation = fourier.signal(power.iter().map(Complex64::from), middle, fourier.len());
    for (index, value) in correlation.iter_mut().enumerate() {
        *value *= (-0.5 * (index.abs_diff(middle) as f64 / lags).powi(2)).exp();
    }
    fourier.spectrum(&correlation, middle).iter().map(|bin| bin.re.max(1e-300)).collect()
}

/// The local maxima of the envelope, without those below 3% of the highest.
fn count_peaks(analytic: &[Complex64]) -> usize {
    let energy: Vec<_> = analytic.iter().map(Complex64::norm_sqr).collect();
    let least = 0.03f64.powi(2) * energy.iter().copied().fold(0.0, f64::max);
    energy.windows(3).filter(|e| e[1] > e[0] && e[1] >= e[2] && e[1] > least).count()
}
