//! Spectra, envelopes and shifts of short signals.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use num_complex::Complex64;
use rustfft::algorithm::Radix4;
use rustfft::{Fft, FftDirection, Length};
use sparseis_core::vector;

/// A zero-padded Fourier transform of real signals.
pub(crate) struct Fourier {
    forward: Radix4<f64>,
    inverse: Radix4<f64>,
}

impl Fourier {
    /// A transform of at least `len` points.
    pub(crate) fn new(len: usize) -> Self {
        let plan = |direction| Radix4::new(len.next_power_of_two().max(64), direction);
        Self { forward: plan(FftDirection::Forward), inverse: plan(FftDirection::Inverse) }
    }

    pub(crate) fn len(&self) -> usize {
        self.forward.len()
    }

    /// The frequency of a bin in cycles per sample.
    pub(crate) fn frequency(&self, bin: usize) -> f64 {
        bin as f64 / self.len() as f64
    }

    /// The bins from zero to Nyquist of a signal whose time zero is at index `origin`.
    pub(crate) fn spectrum(&self, signal: &[f64], origin: usize) -> Vec<Complex64> {
        let mut bins = vec![Complex64::ZERO; self.len()];
        bins.iter_mut().zip(signal).for_each(|(bin, &sample)| bin.re = sample);
        bins.rotate_left(origin);
        self.forward.process(&mut bins);
        bins.truncate(self.len() / 2 + 1);
        bins
    }

    /// `len` samples of the analytic signal of a spectrum, with time zero at index `origin`.
    pub(crate) fn analytic(
        &self,
        spectrum: impl IntoIterator<Item = Complex64>,
        origin: usize,
        len: usize,
    ) -> Vec<Complex64> {
        let gain = 2.0 / self.len() as f64;
        let mut bins: Vec<_> = spectrum.into_iter().map(|bin| bin * gain).collect();
        bins.resize(self.len(), Complex64::ZERO);
        bins[0] *= 0.5;
        bins[self.len() / 2] *= 0.5;
        self.inverse.process(&mut bins);
        bins.rotate_right(origin);
        bins.truncate(len);
        bins
    }

    /// The real part of [`analytic`](Self::analytic): the inverse of [`spectrum`](Self::spectrum).
    pub(crate) fn signal(
        &self,
        spectrum: impl IntoIterator<Item = Complex64>,
        origin: usize,
        len: usize,
    ) -> Vec<f64> {
        self.analytic(spectrum, origin, len).iter().map(|sample| sample.re).collect()
    }

    /// The signal with each bin multiplied by `response` of its frequency.
    pub(crate) fn filtered(&self, signal: &[f64], response: impl Fn(f64) -> Complex64) -> Vec<f64> {
        let bins = self.spectrum(signal, 0).into_iter().enumerate();
        self.signal(bins.map(|(k, bin)| bin * response(self.frequency(k))), 0, signal.len())
    }

    /// The signal, later by any real number of samples.
    pub(crate) fn delayed(&self, signal: &[f64], samples: f64) -> Vec<f64> {
        self.filtered(signal, |frequency| Complex64::cis(-TAU * frequency * samples))
    }

    /// The index around which the envelope's main lobe lies.
    pub(crate) fn centre(&self, signal: &[f64]) -> f64 {
        let analytic = self.analytic(self.spectrum(signal, 0), 0, signal.len());
        centroid(analytic.iter().map(|sample| sample.norm_sqr().powi(2)))
    }
}

const LOBES: f64 = 16.0;

fn windowed_sinc(x: f64) -> f64 {
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    sinc(x) * sinc(x / LOBES)
}

/// The zero-phase filter that passes what one sample in `step` can hold.
pub(crate) fn anti_alias(step: usize) -> Vec<f64> {
    let (half, step) = (LOBES as usize * step, step as f64);
    (0..=2 * half).map(|tap| windowed_sinc((tap as f64 - half as f64) / step) / step).collect()
}

/// `count` values at the indices `first`, `first + step` and so on, by windowed sinc interpolation.
/// What a step above 1 would alias is filtered out.
pub(crate) fn resample(
    samples: &[f32],
    first: f64,
    step: f64,
    count: usize,
) -> impl Iterator<Item = f64> {
    let width = step.max(1.0);
    (0..count).map(move |index| {
        let at = first + index as f64 * step;
        let [from, to] =
            [-LOBES, LOBES].map(|side| ((at + side * width).ceil() as usize).min(samples.len()));
        let term = |source: usize| {
            let x = (at - source as f64) / width;
            f64::from(samples[source]) * windowed_sinc(x)
        };
        (from..to).map(term).sum::<f64>() / width
    })
}

/// The mean index under these weights.
pub(crate) fn centroid(weights: impl Iterator<Item = f64>) -> f64 {
    let sums = |(moment, sum), (index, weight)| (moment + index as f64 * weight, sum + weight);
    let (moment, sum) = weights.enumerate().fold((0.0, 0.0), sums);
    moment / sum
}

/// A window of `len` samples whose ends, each `share` of it, rise as half a cosine.
pub(crate) fn taper(len: usize, share: f64) -> Vec<f64> {
    let rise = |index: usize| ((index as f64 + 0.5) / (share * len as f64)).min(1.0);
    (0..len).map(|index| 0.5 - 0.5 * (PI * rise(index.min(len - 1 - index))).cos()).collect()
}

/// A wavelet with its ends tapered, and of unit norm.
pub(crate) fn tapered(wavelet: Vec<f64>) -> Vec<f64> {
    let window = taper(wavelet.len(), 0.25);
    unit(wavelet.iter().zip(&window).map(|(sample, weight)| sample * weight).collect())
        .unwrap_or(window)
}

/// The samples between the zeros at the ends.
pub(crate) fn unmuted<T: Default + PartialEq>(trace: &[T]) -> Range<usize> {
    let live = |sample: &T| *sample != T::default();
    trace.iter().position(live).unwrap_or(0)
        ..trace.iter().rposition(live).map_or(0, |last| last + 1)
}

/// The signal scaled to unit norm, unless it is zero or not finite.
pub(crate) fn unit(mut signal: Vec<f64>) -> Option<Vec<f64>> {
    let norm = vector::norm(&signal);
    norm.is_normal().then(|| {
        vector::scale(&mut signal, norm.recip());
        signal
    })
}

/// The value of largest magnitude, with its sign.
pub(crate) fn extreme(signal: &[f64]) -> f64 {
    signal.iter().fold(0.0, |most, &value| if value.abs() > most.abs() { value } else { most })
}

pub(crate) fn widened(samples: &[f32]) -> Vec<f64> {
    samples.iter().map(|&sample| sample.into()).collect()
}
