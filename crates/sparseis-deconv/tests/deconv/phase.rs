use sparseis_deconv::ndarray::{Array2, Axis, concatenate};
use sparseis_deconv::{Phase, Wavelet, WaveletPhase, estimate_wavelet};

use crate::fixtures::{gaussian, noisy, options, ricker, spikes, wavelet_of};

fn estimated(data: &Array2<f32>, phase: WaveletPhase) -> (Wavelet, Phase) {
    let estimate = estimate_wavelet(data, &options(|o| o.phase = phase)).unwrap();
    (estimate.wavelet().clone(), estimate.settings().phase.clone().unwrap())
}

#[test]
fn sparse_reflectors_fix_the_phase_within_its_range() {
    let data = noisy(&ricker(-40.0).convolve(&spikes(10)), 20.0);
    let (_, phase) = estimated(&data, WaveletPhase::Auto);
    assert!(phase.firm && !phase.held && (phase.degrees + 40.0).abs() < 3.0, "{phase:?}");
    assert!((phase.range[0]..phase.range[1]).contains(&-40.0), "{phase:?}");
}

#[test]
fn a_gaussian_reflectivity_leaves_the_wavelet_at_zero_phase() {
    let data = ricker(60.0).convolve(&gaussian(4, 300));
    let (wavelet, phase) = estimated(&data, WaveletPhase::Auto);
    assert!(!phase.firm && phase.held && phase.range[1] - phase.range[0] > 50.0, "{phase:?}");
    let mut mirrored = wavelet.samples().iter().zip(wavelet.samples().iter().rev());
    assert!(mirrored.all(|(early, late)| (early - late).abs() < 1e-4));
    assert!(!estimated(&data, WaveletPhase::Free).1.held);
}

#[test]
fn halves_that_disagree_are_not_firm() {
    let [left, right] = [-35.0, 35.0].map(|degrees| ricker(degrees).convolve(&spikes(4)));
    let (_, phase) = estimated(&concatenate![Axis(0), left, right], WaveletPhase::Auto);
    assert!(!phase.firm, "{phase:?}");
}

#[test]
fn a_given_phase_is_kept_with_its_sign() {
    let data = ricker(150.0).convolve(&spikes(6));
    let (wavelet, phase) = estimated(&data, WaveletPhase::Fixed(150.0));
    assert!(phase.held && (phase.degrees - 150.0).abs() < 1.0, "{phase:?}");
    assert!(wavelet.correlation(&wavelet_of(&ricker(150.0))) > 0.995);
}
