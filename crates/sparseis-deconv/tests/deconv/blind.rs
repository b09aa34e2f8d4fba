use sparseis_deconv::ndarray::{Array2, Axis, s, stack};
use sparseis_deconv::{
    DeconvolveMethod, DeconvolveOptions, Polarity, WaveletPhase, deconvolve, estimate_wavelet,
};
use sparseis_operators::{Convolution, sparseis_core::OperatorExt};
use sparseis_synth::Wavelet as Source;

use crate::fixtures::{DT, likeness, misfit, noisy, options, ricker, spikes, wavelet_of};

#[test]
fn rotated_rickers_and_their_spikes_are_recovered() {
    let truth = spikes(40);
    for (degrees, snr_db) in [(0.0, 100.0), (-70.0, 100.0), (30.0, 20.0), (65.0, 12.0)] {
        let data = noisy(&ricker(degrees).convolve(&truth), snr_db);
        let result = deconvolve(&data, &DeconvolveOptions::default()).unwrap();
        let wavelet = result.estimate.wavelet().correlation(&wavelet_of(&ricker(degrees)));
        let reflectivity = likeness(&truth, &result.reflectivity);
        assert!(wavelet > 0.995 && reflectivity > 0.95, "{degrees}°: {wavelet}, {reflectivity}");
    }
}

#[test]
fn other_wavelets_are_recovered_at_other_intervals() {
    let ormsby = |dt| Source::ormsby([5.0, 10.0, 60.0, 80.0], dt).unwrap();
    let sources = [ormsby(DT), ormsby(0.004).rotated(45.0), ricker(0.0).minimum_phase()];
    for (case, source) in sources.iter().enumerate() {
        let data = noisy(&source.convolve(&spikes(40)), 20.0);
        let estimate = estimate_wavelet(&data, &DeconvolveOptions::default()).unwrap();
        let correlation = estimate.wavelet().correlation(&wavelet_of(source));
        assert!(correlation.abs() > 0.98, "case {case}: {correlation}");
    }
}

#[test]
fn wavelet_and_reflectivity_reproduce_the_amplitudes() {
    let data = ricker(30.0).convolve(&spikes(20)) * 370.0;
    let result = deconvolve(&data, &DeconvolveOptions::default()).unwrap();
    let wavelet = result.estimate.wavelet();
    let operator = Convolution::new(data.shape(), wavelet.samples(), wavelet.origin()).unwrap();
    let modelled = operator.forward(&result.reflectivity).unwrap().into_dimensionality().unwrap();
    let misfit = f64::from(misfit(&data, &modelled));
    assert!(misfit < 0.03, "{misfit}");
    assert!((1.0 - result.report.explained).sqrt() / misfit < 1.2);
}

#[test]
fn the_published_method_leaves_its_zero_phase_start() {
    let data = ricker(30.0).convolve(&spikes(8));
    let published = options(|o| {
        (o.as_published, o.method, o.block_traces) = (true, DeconvolveMethod::KSparse, Some(4))
    });
    let estimate = estimate_wavelet(&data, &published).unwrap();
    assert_eq!(estimate.block_wavelets().len(), 2);
    let closeness = |degrees| estimate.wavelet().correlation(&wavelet_of(&ricker(degrees)));
    assert!(closeness(30.0) > 0.99 && closeness(30.0) > closeness(10.0));
}

#[test]
fn the_gradient_methods_also_recover_the_wavelet() {
    let data = ricker(-50.0).convolve(&spikes(8));
    for method in [DeconvolveMethod::KSparse, DeconvolveMethod::Lasso] {
        let estimate = estimate_wavelet(&data, &options(|o| o.method = method)).unwrap();
        let correlation = estimate.wavelet().correlation(&wavelet_of(&ricker(-50.0)));
        assert!(correlation > 0.99, "{method}: {correlation}");
    }
}

#[test]
fn reversed_polarity_negates_both_factors() {
    let data = ricker(20.0).convolve(&spikes(10));
    let [normal, reversed] = [Polarity::Normal, Polarity::Reversed]
        .map(|polarity| deconvolve(&data, &options(|o| o.polarity = polarity)).unwrap());
    assert!(normal.estimate.wavelet().samples().contains(&1.0));
    assert!(normal.estimate.wavelet().correlation(reversed.estimate.wavelet()) < -0.999_99);
    assert!(misfit(&normal.reflectivity, &-reversed.reflectivity) < 1e-5);
}

#[test]
fn beta_compacts_the_wavelet_and_beta1_smooths_it() {
    let data = noisy(&ricker(30.0).convolve(&spikes(10)), 6.0);
    let wavelet = |beta, beta1| {
        let options = options(|o| (o.beta, o.beta1) = (Some(beta), Some(beta1)));
        estimate_wavelet(&data, &options).unwrap().wavelet().samples().to_vec()
    };
    let size = |wavelet: &[f32]| wavelet.iter().map(|sample| sample.abs()).sum::<f32>();
    let variation =
        |w: &[f32]| w.windows(2).map(|two| (two[1] - two[0]).abs()).sum::<f32>() / size(w);
    let free = wavelet(0.0, 0.0);
    assert!(size(&wavelet(0.2, 0.0)) < 0.9 * size(&free));
    assert!(variation(&wavelet(0.0, 0.2)) < 0.95 * variation(&free));
}

#[test]
fn a_lateral_change_of_phase_is_followed_in_a_cube() {
    let truth = spikes(48);
    let phase = |trace: usize| -45.0 + 30.0 * (trace / 12) as f64;
    let mut line = Array2::zeros(truth.dim());
    for (trace, mut samples) in line.rows_mut().into_iter().enumerate() {
        samples.assign(&ricker(phase(trace)).convolve(&truth.row(trace)));
    }
    let mut cube = stack![Axis(0), line, line];
    cube.slice_mut(s![1, 5, ..]).fill(0.0);

    let run = |radius| {
        let options = options(|o| (o.block_traces, o.lateral_radius) = (Some(24), radius));
        deconvolve(&cube, &options.with_phase(WaveletPhase::Free)).unwrap()
    };
    let (constant, varying, averaged) = (run(None), run(Some(0)), run(Some(9)));
    assert_eq!(varying.estimate.block_wavelets().len(), 4);
    for (block, wavelet) in varying.estimate.block_wavelets().iter().enumerate() {
        assert!(wavelet.correlation(&wavelet_of(&ricker(phase(12 * block)))) > 0.995);
    }
    let [constant_score, varying_score] =
        [&constant, &varying].map(|run| likeness(&truth, &run.reflectivity.index_axis(Axis(0), 0)));
    assert!(
        varying_score > 0.95 && varying_score > constant_score + 0.05,
        "{varying_score}, {constant_score}"
    );
    assert_eq!(averaged.reflectivity, constant.reflectivity);
}

#[test]
fn an_initial_wavelet_keeps_its_length_origin_and_sign() {
    let data = ricker(170.0).convolve(&spikes(12));
    let start = wavelet_of(&ricker(-170.0));
    let estimate = estimate_wavelet(&data, &options(|o| o.initial_wavelet = Some(start.clone())));
    let wavelet = estimate.unwrap().wavelet().clone();
    assert_eq!(
        (wavelet.samples().len(), wavelet.origin()),
        (start.samples().len(), start.origin())
    );
    assert!(wavelet.correlation(&wavelet_of(&ricker(170.0))) > 0.998);
}
