use sparseis_deconv::ndarray::{Array2, Axis, concatenate, s};
use sparseis_deconv::{DeconvolveOptions, Deconvolver, deconvolve, estimate_wavelet};

use crate::fixtures::{noisy, options, ricker, spikes, wavelet_of};

#[test]
fn the_wavelet_is_that_of_the_window_and_whole_traces_are_solved() {
    let [early, late] = [-45.0, 45.0].map(|degrees| ricker(degrees).convolve(&spikes(6)));
    let data = concatenate![Axis(1), early, late];
    for (window, degrees) in [(0..400, -45.0), (400..9000, 45.0)] {
        let result = deconvolve(&data, &DeconvolveOptions::default().with_window(window)).unwrap();
        assert!(result.estimate.wavelet().correlation(&wavelet_of(&ricker(degrees))) > 0.995);
        assert!(result.report.explained > 0.9);
    }
}

#[test]
fn water_and_a_dead_end_are_left_out() {
    let mut data = Array2::zeros((6, 900));
    data.slice_mut(s![.., 300..700]).assign(&ricker(0.0).convolve(&spikes(6)));
    let mut data = noisy(&data, 25.0);
    data.slice_mut(s![.., 700..]).fill(0.0);
    let known = DeconvolveOptions::default().with_wavelet(wavelet_of(&ricker(0.0)));
    let window = estimate_wavelet(&data, &known).unwrap().settings().window.clone();
    assert!((270..325).contains(&window.start) && (690..740).contains(&window.end), "{window:?}");
}

#[test]
fn traces_that_are_muted_in_the_window_are_still_solved() {
    let mut data = ricker(0.0).convolve(&spikes(8));
    data.slice_mut(s![..4, ..250]).fill(0.0);
    let options = options(|o| {
        (o.window, o.block_traces, o.lateral_radius) = (Some(0..240), Some(4), Some(0));
    });
    let deconvolver = Deconvolver::new(&data, &options).unwrap();
    for count in [4, 8] {
        let report = deconvolver.apply(&data.slice(s![..count, ..])).unwrap().report;
        assert!(report.live_traces == count && report.explained > 0.9, "{report:?}");
    }
    let refusal = deconvolve(&data.slice(s![..4, ..]), &options).unwrap_err();
    assert!(refusal.to_string().contains("window: every trace is zero"), "{refusal}");
}
