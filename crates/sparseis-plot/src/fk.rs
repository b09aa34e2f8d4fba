//! The f-k amplitude spectrum.

use std::f64::consts::PI;

use ndarray::{Array2, ArrayRef2, Axis};
use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftDirection};

/// Short axes are padded to this length, which makes their spectrum smooth on the page.
const LEAST_LEN: usize = 256;

/// Decibels by wavenumber (from −Nyquist) and frequency (from 0 to below Nyquist), of tapered and
/// zero-padded data. An event whose time grows with the trace index has a positive wavenumber.
pub(crate) fn decibels(data: &ArrayRef2<f32>) -> Array2<f32> {
    let (traces, samples) = data.dim();
    let padded = |len: usize| len.max(LEAST_LEN).next_power_of_two();
    let (wavenumbers, frequencies) = (padded(traces), padded(samples) / 2);

    let mut spectrum = Array2::zeros((frequencies, wavenumbers));
    let in_time = Radix4::new(2 * frequencies, FftDirection::Forward);
    for (x, trace) in data.axis_iter(Axis(0)).enumerate() {
        let mut buffer = vec![Complex64::ZERO; 2 * frequencies];
        for (t, &value) in trace.iter().enumerate().filter(|(_, value)| value.is_finite()) {
            buffer[t].re = f64::from(value) * taper(x, traces) * taper(t, samples);
        }
        in_time.process(&mut buffer);
        spectrum.column_mut(x).iter_mut().zip(buffer).for_each(|(to, from)| *to = from);
    }
    let rows = spectrum.as_slice_mut().expect("a new array is contiguous");
    Radix4::new(wavenumbers, FftDirection::Inverse).process(rows);

    Array2::from_shape_fn((wavenumbers, frequencies), |(k, f)| {
        let power = spectrum[[f, (k + wavenumbers / 2) % wavenumbers]].norm_sqr();
        (10.0 * power.max(1e-200).log10()) as f32
    })
}

/// A raised cosine over the outer tenth at each end.
fn taper(index: usize, len: usize) -> f64 {
    let inside = (index.min(len - 1 - index) as f64 + 0.5) / (0.1 * len as f64);
    if inside < 1.0 { (0.5 * PI * inside).sin().powi(2) } else { 1.0 }
}
