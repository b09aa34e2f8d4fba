use sparseis_deconv::{DeconvolveMethod, deconvolve};

use crate::fixtures::{likeness, misfit, noisy, options, ricker, spikes, wavelet_of};

#[test]
fn every_method_finds_the_spikes_under_a_known_wavelet() {
    let truth = spikes(6);
    for source in [ricker(50.0), ricker(0.0).minimum_phase()] {
        let data = source.convolve(&truth);
        for method in
            [DeconvolveMethod::ElasticNet, DeconvolveMethod::KSparse, DeconvolveMethod::Lasso]
        {
            let known = options(|o| (o.wavelet, o.method) = (Some(wavelet_of(&source)), method));
            let result = deconvolve(&data, &known).unwrap();
            assert_eq!(result.estimate.wavelet(), &wavelet_of(&source));
            assert!(likeness(&truth, &result.reflectivity) > 0.97, "{method}");
            assert!(misfit(&data, &source.convolve(&result.reflectivity)) < 0.03, "{method}");
        }
    }
}

#[test]
fn k_bounds_the_spikes_of_each_trace() {
    let data = noisy(&ricker(0.0).convolve(&spikes(4)), 10.0);
    let known = Some(wavelet_of(&ricker(0.0)));
    let options =
        options(|o| (o.wavelet, o.method, o.spikes) = (known, DeconvolveMethod::KSparse, Some(9)));
    for trace in deconvolve(&data, &options).unwrap().reflectivity.rows() {
        assert!((5..=9).contains(&trace.iter().filter(|&&sample| sample != 0.0).count()));
    }
}

#[test]
fn the_refit_takes_out_the_shrinkage() {
    let data = ricker(0.0).convolve(&spikes(4));
    let [refitted, shrunk] = [false, true].map(|as_published| {
        let mut options = options(|o| (o.as_published, o.weight) = (as_published, Some(0.5)));
        options.wavelet = Some(wavelet_of(&ricker(0.0)));
        misfit(&data, &ricker(0.0).convolve(&deconvolve(&data, &options).unwrap().reflectivity))
    });
    assert!(refitted < 0.7 * shrunk, "{refitted} and {shrunk}");
}

#[test]
fn the_weight_follows_white_noise_and_noise_in_the_band() {
    let clean = ricker(0.0).convolve(&spikes(20));
    let in_band = ricker(0.0).convolve(&(noisy(&clean, 22.0) - &clean));
    let known = options(|o| o.wavelet = Some(wavelet_of(&ricker(0.0))));
    let [none, white, coloured] = [clean.clone(), noisy(&clean, 10.0), &clean + in_band]
        .map(|data| deconvolve(&data, &known).unwrap().estimate.settings().clone());
    assert!((white.noise - 0.3).abs() < 0.03 && coloured.noise < 0.02);
    for noisy in [white, coloured] {
        assert!(noisy.weight.unwrap() > 4.0 * none.weight.unwrap(), "{noisy:?}");
    }
}
