//! Wavelets to start from.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::signal::{Fourier, extreme, tapered};
use crate::statistics::Statistics;

/// The paper's start: the mean amplitude spectrum with zero phase.
pub(super) fn zero_phase(statistics: &Statistics, len: usize) -> Vec<f64> {
    let spectrum = statistics.amplitude.iter().map(Complex64::from);
    tapered(statistics.fourier.signal(spectrum, len / 2, len))
}

/// Wavelets of this power spectrum: at constant phases 30° apart, and of minimum phase. Half a
/// turn is enough, as the other half only changes the polarity.
pub(super) fn phases(fourier: &Fourier, power: &[f64], len: usize) -> Vec<Vec<f64>> {
    const PHASES: u8 = 6;
    let amplitude: Vec<_> = power.iter().map(|power| power.sqrt()).collect();
    let rotated = |step: u8| {
        let phase = PI * f64::from(step) / f64::from(PHASES);
        fourier.signal(amplitude.iter().map(|&a| Complex64::from_polar(a, phase)), len / 2, len)
    };
    (0..PHASES).map(rotated).chain([minimum_phase(fourier, &amplitude, len)]).map(tapered).collect()
}

/// The phase is the Hilbert transform of the logarithm of the amplitude.
fn minimum_phase(fourier: &Fourier, amplitude: &[f64], len: usize) -> Vec<f64> {
    let least = 3e-3 * extreme(amplitude);
    let logarithm = amplitude.iter().map(|a| Complex64::from(a.max(least).ln()));
    let mut cepstrum = fourier.signal(logarithm, 0, fourier.len() / 2);
    cepstrum[1..].iter_mut().for_each(|value| *value *= 2.0);
    let spectrum = || fourier.spectrum(&cepstrum, 0).into_iter().map(Complex64::exp);
    let lobe = fourier.centre(&fourier.signal(spectrum(), 0, len)).round() as usize;
    fourier.signal(spectrum(), (len / 2).saturating_sub(lobe), len)
}
