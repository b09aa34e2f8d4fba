//! Source wavelets.

use std::f64::consts::PI;

use ndarray::{Array, ArrayRef, Dimension};
use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftDirection};

use crate::error::{Error, is_positive, require};

/// Samples on each side of the windowed sinc that shifts a wavelet by a fraction of a sample.
const SINC_REACH: isize = 12;

/// A sampled wavelet that knows its sample interval and which sample is time zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Wavelet {
    samples: Vec<f32>,
    origin: usize,
    dt: f64,
}

impl Wavelet {
    /// The Ricker wavelet (1 − 2a²) exp(−a²) with a = π `peak_hz` t, two periods to each side.
    ///
    /// # Errors
    /// Unless `dt` is positive and the peak lies between zero and the Nyquist frequency.
    pub fn ricker(peak_hz: f64, dt: f64) -> Result<Self, Error> {
        let in_band = is_positive(peak_hz) && peak_hz * dt < 0.5;
        require(in_band, "peak frequency", "it must lie between 0 and the Nyquist frequency")?;
        Self::zero_phase(2.0 / peak_hz, dt, |t| {
            let a2 = (PI * peak_hz * t).powi(2);
            (1.0 - 2.0 * a2) * (-a2).exp()
        })
    }

    /// The Ormsby wavelet, whose spectrum is the trapezium on four corner frequencies in hertz.
    /// It is tapered to zero at 1.5 / (the narrower flank) seconds to each side, and peaks at 1.
    ///
    /// # Errors
    /// Unless `dt` is positive and the corners rise from zero to at most the Nyquist frequency.
    pub fn ormsby(corners_hz: [f64; 4], dt: f64) -> Result<Self, Error> {
        let [a, b, c, d] = corners_hz;
        let rising = 0.0 <= a && a < b && b <= c && c < d && d * dt <= 0.5;
        require(rising, "corner frequencies", "they must rise from 0 to the Nyquist frequency")?;
        let reach = 1.5 / (b - a).min(d - c);
        Self::zero_phase(reach, dt, |t| {
            let triangle = |f: f64| (f * sinc(f * t)).powi(2);
            let low_pass = |pass: f64, stop: f64| (triangle(stop) - triangle(pass)) / (stop - pass);
            let taper = (0.5 * PI * (t / reach).abs().min(1.0).powi(3)).cos().powi(2);
            taper * (low_pass(c, d) - low_pass(a, b)) / (c + d - a - b)
        })
    }

    fn zero_phase(reach: f64, dt: f64, shape: impl Fn(f64) -> f64) -> Result<Self, Error> {
        require(is_positive(dt), "dt", "it must be positive")?;
        require(reach / dt <= 1e5, "wavelet", "it must be shorter than 200,000 samples")?;
        let origin = (reach / dt).ceil() as usize;
        let sample = |i| shape((i as f64 - origin as f64) * dt) as f32;
        Ok(Self { samples: (0..=2 * origin).map(sample).collect(), origin, dt })
    }

    /// The wavelet w cos φ − H{w} sin φ, where H is the Hilbert transform: φ is added to the phase
    /// of every positive frequency. The length stays.
    pub fn rotated(&self, degrees: f64) -> Self {
        let mut spectrum = self.padded_spectrum();
        keep_positive_half(&mut spectrum);
        let turn = Complex64::cis(degrees.to_radians());
        spectrum.iter_mut().for_each(|value| *value *= turn);
        self.with_spectrum(spectrum, self.origin)
    }

    /// The causal wavelet with the same amplitude spectrum and the earliest energy. The spectrum is
    /// floored 60 dB below its peak, because a minimum-phase spectrum cannot vanish on a band.
    pub fn minimum_phase(&self) -> Self {
        let spectrum = self.padded_spectrum();
        let floor = 1e-3 * spectrum.iter().map(|value| value.norm()).fold(0.0, f64::max);
        let mut cepstrum: Vec<Complex64> =
            spectrum.iter().map(|value| value.norm().max(floor).ln().into()).collect();
        inverse_fft(&mut cepstrum);
        keep_positive_half(&mut cepstrum);
        fft(&mut cepstrum);
        self.with_spectrum(cepstrum.iter().map(|value| value.exp()).collect(), 0)
    }

    /// The amplitudes.
    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    /// The index of the sample at time zero.
    pub fn origin(&self) -> usize {
        self.origin
    }

    /// The sample interval in seconds.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// Convolves each trace with the wavelet, whose origin lands on each spike. The shape stays.
    pub fn convolve<D: Dimension>(&self, reflectivity: &ArrayRef<f32, D>) -> Array<f32, D> {
        let mut section = Array::zeros(reflectivity.raw_dim());
        for (spikes, mut trace) in reflectivity.rows().into_iter().zip(section.rows_mut()) {
            let trace = trace.as_slice_mut().expect("a new array has contiguous rows");
            for (at, &spike) in spikes.iter().enumerate().filter(|&(_, &spike)| spike != 0.0) {
                self.add_at_sample(trace, at as isize, spike);
            }
        }
        section
    }

    /// Adds the wavelet with its origin at `time`, which need not fall on a sample.
    pub(crate) fn add_at_time(&self, trace: &mut [f32], time: f64, amplitude: f64) {
        let at = time / self.dt;
        let margin = self.samples.len() as f64 + SINC_REACH as f64;
        if !(-margin..trace.len() as f64 + margin).contains(&at) {
            return;
        }
        let before = at.floor() as isize;
        for sample in before - SINC_REACH + 1..=before + SINC_REACH {
            let lag = sample as f64 - at;
            let angle = PI * lag / SINC_REACH as f64;
            let blackman = 0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos();
            self.add_at_sample(trace, sample, (amplitude * blackman * sinc(lag)) as f32);
        }
    }

    fn add_at_sample(&self, trace: &mut [f32], at: isize, amplitude: f32) {
        let start = at - self.origin as isize;
        let wavelet = self.samples.iter().skip((-start).max(0) as usize);
        for (sample, w) in trace.iter_mut().skip(start.max(0) as usize).zip(wavelet) {
            *sample += amplitude * w;
        }
    }

    fn padded_spectrum(&self) -> Vec<Complex64> {
        let mut spectrum: Vec<Complex64> =
            self.samples.iter().map(|&w| f64::from(w).into()).collect();
        spectrum.resize((16 * spectrum.len()).next_power_of_two(), Complex64::ZERO);
        fft(&mut spectrum);
        spectrum
    }

    fn with_spectrum(&self, mut spectrum: Vec<Complex64>, origin: usize) -> Self {
        inverse_fft(&mut spectrum);
        let samples = spectrum[..self.samples.len()].iter().map(|value| value.re as f32).collect();
        Self { samples, origin, dt: self.dt }
    }
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

/// Folds the negative half of an even-length periodic sequence onto the positive half.
fn keep_positive_half(values: &mut [Complex64]) {
    let half = values.len() / 2;
    values[1..half].iter_mut().for_each(|value| *value *= 2.0);
    values[half + 1..].fill(Complex64::ZERO);
}

pub(crate) fn fft(values: &mut [Complex64]) {
    Radix4::new(values.len(), FftDirection::Forward).process(values);
}

pub(crate) fn inverse_fft(values: &mut [Complex64]) {
    let len = values.len();
    Radix4::new(len, FftDirection::Inverse).process(values);
    values.iter_mut().for_each(|value| *value /= len as f64);
}
