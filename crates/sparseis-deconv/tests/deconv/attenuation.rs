use sparseis_deconv::ndarray::{Array1, Array2};
use sparseis_deconv::{DeconvolveMethod, DeconvolveOptions, Quality, deconvolve, estimate_wavelet};
use sparseis_operators::{Attenuation, ConstantQ, sparseis_core::OperatorExt};
use sparseis_synth::Wavelet as Source;

use crate::fixtures::{gaussian, likeness, misfit, noisy, options, ricker, spikes, wavelet_of};

const REFERENCE: f64 = 0.1;

fn attenuated(reflectivity: &Array2<f32>, source: &Source, q: f64) -> Array2<f32> {
    let law = Attenuation::new(q, REFERENCE, 0);
    let earth = ConstantQ::new(reflectivity.shape(), source.samples(), source.origin(), law);
    earth.unwrap().forward(reflectivity).unwrap().into_dimensionality().unwrap()
}

fn gained(data: &Array2<f32>) -> Array2<f32> {
    data * &Array1::from_shape_fn(data.ncols(), |t| (2.5 * t as f32 / data.ncols() as f32).exp())
}

fn found_q(data: &Array2<f32>) -> Option<f64> {
    let estimate = estimate_wavelet(data, &DeconvolveOptions::default().with_q(Quality::Auto));
    estimate.unwrap().settings().absorption.as_ref().map(|absorption| absorption.q)
}

#[test]
fn a_known_wavelet_and_q_give_the_spikes_at_their_own_sizes() {
    let (truth, source) = (spikes(3), ricker(20.0));
    let data = attenuated(&truth, &source, 50.0);
    let stationary = DeconvolveOptions::default().with_wavelet(wavelet_of(&source));
    assert!(likeness(&truth, &deconvolve(&data, &stationary).unwrap().reflectivity) < 0.9);
    for method in [DeconvolveMethod::ElasticNet, DeconvolveMethod::Lasso] {
        let known = stationary.clone().with_q(Quality::Fixed(50.0)).with_q_reference(REFERENCE);
        let result = deconvolve(&data, &known.with_method(method)).unwrap();
        assert!(likeness(&truth, &result.reflectivity) > 0.96, "{method}");
        assert!(misfit(&data, &attenuated(&result.reflectivity, &source, 50.0)) < 0.03, "{method}");
    }
}

#[test]
fn q_and_the_wavelet_are_found_together() {
    let data = noisy(&attenuated(&spikes(10), &ricker(40.0), 40.0), 26.0);
    let options = options(|o| (o.q, o.window) = (Some(Quality::Auto), Some(0..400)));
    let estimate = estimate_wavelet(&data, &options).unwrap();
    let absorption = estimate.settings().absorption.as_ref().unwrap();
    let [low, high] = absorption.q_range.unwrap();
    assert!(32.0 < low && low < 40.0 && 40.0 < high && high < 50.0, "{absorption:?}");
    assert!(estimate.wavelet().correlation(&wavelet_of(&ricker(40.0))) > 0.99);
    let late = absorption.wavelet_at(estimate.wavelet(), 399).unwrap();
    assert!(late.correlation(estimate.wavelet()).abs() < 0.9);
}

#[test]
fn gain_does_not_pass_for_q() {
    let source = ricker(0.0);
    let plain = noisy(&source.convolve(&spikes(8)), 26.0);
    assert_eq!(found_q(&gained(&plain)), None);
    assert_eq!(found_q(&(&plain / gained(&Array2::ones(plain.dim())))), None);
    let q = found_q(&gained(&noisy(&attenuated(&spikes(8), &source, 60.0), 30.0))).unwrap();
    assert!((q / 60.0 - 1.0).abs() < 0.2, "{q}");
}

#[test]
fn spectra_give_q_where_the_reflectivity_is_dense() {
    let (dense, source) = (gaussian(16, 400), ricker(0.0));
    let q = found_q(&gained(&attenuated(&dense, &source, 50.0))).unwrap();
    assert!((q / 50.0 - 1.0).abs() < 0.2, "{q}");
    assert_eq!(found_q(&gained(&source.convolve(&dense))), None);
}
