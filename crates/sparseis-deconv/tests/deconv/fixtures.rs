use sparseis_deconv::ndarray::{Array2, ArrayRef2};
use sparseis_deconv::{DeconvolveOptions, Wavelet};
use sparseis_synth::{Wavelet as Source, folded_reflectivity, gaussian_noise};

pub(crate) const DT: f64 = 0.002;

pub(crate) fn ricker(degrees: f64) -> Source {
    Source::ricker(30.0, DT).unwrap().rotated(degrees)
}

pub(crate) fn wavelet_of(source: &Source) -> Wavelet {
    Wavelet::new(source.samples(), source.origin()).unwrap()
}

pub(crate) fn spikes(traces: usize) -> Array2<f32> {
    folded_reflectivity(traces, 400, 16, 3).unwrap()
}

pub(crate) fn noisy(data: &Array2<f32>, snr_db: f64) -> Array2<f32> {
    data + gaussian_noise(data, snr_db, 5).unwrap()
}

pub(crate) fn options(change: impl FnOnce(&mut DeconvolveOptions)) -> DeconvolveOptions {
    let mut options = DeconvolveOptions::default();
    change(&mut options);
    options
}

/// The correlation of two reflectivities, with part marks for a spike that is one sample off.
pub(crate) fn likeness(a: &ArrayRef2<f32>, b: &ArrayRef2<f32>) -> f32 {
    let [a, b] = [a, b].map(|section| {
        let samples: Vec<_> = section.iter().copied().collect();
        samples.windows(3).map(|three| three[0] + 2.0 * three[1] + three[2]).collect::<Vec<_>>()
    });
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

/// `‖a − b‖ / ‖a‖`.
pub(crate) fn misfit(a: &Array2<f32>, b: &Array2<f32>) -> f32 {
    ((a - b).pow2().sum() / a.pow2().sum()).sqrt()
}

/// Gaussian samples, unrelated from trace to trace.
pub(crate) fn gaussian(traces: usize, samples: usize) -> Array2<f32> {
    gaussian_noise(&Array2::ones((traces, samples)), 0.0, 8).unwrap()
}
