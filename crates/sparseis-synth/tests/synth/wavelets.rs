use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use rustfft::num_complex::Complex64;
use sparseis_synth::Wavelet;
use sparseis_synth::ndarray::Array1;

fn spectrum(wavelet: &Wavelet, hertz: f64) -> Complex64 {
    let time = |i: usize| (i as f64 - wavelet.origin() as f64) * wavelet.dt();
    let terms = wavelet.samples().iter().enumerate();
    terms.map(|(i, &w)| f64::from(w) * Complex64::cis(-TAU * hertz * time(i))).sum()
}

#[test]
fn rotation_turns_the_phase_and_keeps_the_amplitude() {
    let ricker = Wavelet::ricker(30.0, 0.001).unwrap();
    for hertz in [20.0, 30.0, 50.0] {
        let ratio = spectrum(&ricker.rotated(30.0), hertz) / spectrum(&ricker, hertz);
        assert_abs_diff_eq!(ratio.norm(), 1.0, epsilon = 0.01);
        assert_abs_diff_eq!(ratio.arg().to_degrees(), 30.0, epsilon = 0.5);
    }
}

#[test]
fn the_ormsby_spectrum_is_a_trapezium() {
    let ormsby = Wavelet::ormsby([5.0, 15.0, 50.0, 70.0], 0.002).unwrap();
    let plateau = spectrum(&ormsby, 30.0).norm();
    for (hertz, level) in [(1.0, 0.0), (10.0, 0.5), (42.0, 1.0), (60.0, 0.5), (90.0, 0.0)] {
        assert_abs_diff_eq!(spectrum(&ormsby, hertz).norm() / plateau, level, epsilon = 0.03);
    }
}

#[test]
fn minimum_phase_keeps_the_amplitude_and_brings_the_energy_forward() {
    let ricker = Wavelet::ricker(30.0, 0.004).unwrap();
    let minimum = ricker.minimum_phase();
    for hertz in [15.0, 30.0, 60.0] {
        let ratio = spectrum(&minimum, hertz).norm() / spectrum(&ricker, hertz).norm();
        assert_abs_diff_eq!(ratio, 1.0, epsilon = 0.01);
    }
    let early = |w: &Wavelet| w.samples()[..ricker.origin()].iter().map(|w| w * w).sum::<f32>();
    assert_eq!(minimum.origin(), 0);
    assert!(early(&minimum) > 2.0 * early(&ricker));
}

#[test]
fn convolution_puts_the_origin_on_the_spike_and_cuts_the_ends() {
    let wavelet = Wavelet::ricker(30.0, 0.004).unwrap().rotated(60.0);
    let trace = wavelet.convolve(&Array1::from_shape_fn(9, |i| f32::from(i == 2)));
    assert_eq!(trace.to_vec(), wavelet.samples()[wavelet.origin() - 2..][..9]);
}

#[test]
fn senseless_wavelets_are_refused() {
    for (hertz, dt) in [(0.0, 0.004), (200.0, 0.004), (30.0, 0.0), (f64::NAN, 0.004), (1e-9, 1.0)] {
        assert!(Wavelet::ricker(hertz, dt).is_err());
    }
    assert!(Wavelet::ormsby([10.0, 5.0, 50.0, 60.0], 0.004).is_err());
}
