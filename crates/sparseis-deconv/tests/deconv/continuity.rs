use sparseis_deconv::ndarray::{Array2, Array3, s};
use sparseis_deconv::{DeconvolveOptions, Deconvolver, deconvolve, estimate_wavelet};

use crate::fixtures::{gaussian, likeness, noisy, ricker, spikes, wavelet_of};

fn known() -> DeconvolveOptions {
    DeconvolveOptions::default().with_wavelet(wavelet_of(&ricker(0.0)))
}

/// Four reflectors that dip along both axes, with a fault after the twelfth trace of each line.
fn faulted(lines: usize) -> Array2<f32> {
    let cube = Array3::from_shape_fn((lines, 24, 240), |(line, x, t)| {
        let top = line + x + if x < 12 { 0 } else { 7 };
        let reflectors = [(30, 1.0), (75, -0.7), (110, 0.8), (160, -1.0)];
        reflectors.iter().filter(|(at, _)| top + at == t).map(|(_, size)| size).sum()
    });
    cube.into_shape_with_order((lines * 24, 240)).unwrap()
}

#[test]
fn noise_turns_it_on_and_the_fault_stays() {
    let truth = faulted(1);
    let data = noisy(&ricker(0.0).convolve(&truth), 2.0);
    let [alone, coupled] =
        [known().with_continuity(0), known()].map(|options| deconvolve(&data, &options).unwrap());
    assert!(coupled.estimate.settings().continuity >= 2);
    let [alone, coupled] = [alone.reflectivity, coupled.reflectivity];
    let errors = [&alone, &coupled].map(|result| 1.0 - likeness(&truth, result));
    assert!(errors[1] < 0.6 * errors[0], "{errors:?}");
    let beside = s![11..13, ..];
    assert!(likeness(&truth.slice(beside), &coupled.slice(beside)) > 0.93);
}

#[test]
fn it_stays_off_for_clean_data_and_for_unrelated_traces() {
    for reflectivity in [spikes(4), spikes(20), spikes(40), gaussian(20, 400)] {
        let estimate = estimate_wavelet(&ricker(0.0).convolve(&reflectivity), &known()).unwrap();
        assert_eq!(estimate.settings().continuity, 0);
    }
}

#[test]
fn a_cube_gains_from_its_second_axis() {
    let truth = faulted(5);
    let data = noisy(&ricker(0.0).convolve(&truth), -4.0);
    let deconvolver = Deconvolver::new(&data, &known().with_continuity(2)).unwrap();
    let as_line = deconvolver.apply(&data).unwrap().reflectivity;
    let as_cube = deconvolver.apply(&data.to_shape((5, 24, 240)).unwrap()).unwrap().reflectivity;
    let scores =
        [likeness(&truth, &as_line), likeness(&truth, &as_cube.to_shape((120, 240)).unwrap())];
    assert!(scores[1] > scores[0] + 0.01, "{scores:?}");
}

#[test]
fn parts_join_exactly_beyond_the_margin_and_gaps_and_mutes_stay() {
    let mut data = noisy(&ricker(0.0).convolve(&faulted(1)), 2.0);
    data.row_mut(5).fill(0.0);
    data.slice_mut(s![8, ..120]).fill(0.0);
    let deconvolver = Deconvolver::new(&data, &known().with_continuity(3)).unwrap();
    let whole = deconvolver.apply(&data).unwrap().reflectivity;
    let part = deconvolver.apply(&data.slice(s![..10 + deconvolver.margin(), ..])).unwrap();
    assert_eq!(part.reflectivity.slice(s![..10, ..]), whole.slice(s![..10, ..]));
    assert!(whole.row(5).iter().chain(whole.slice(s![8, ..100])).all(|&sample| sample == 0.0));
}
