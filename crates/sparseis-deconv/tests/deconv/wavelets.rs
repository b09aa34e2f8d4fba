use sparseis_deconv::{Sampled, Wavelet, well_correlation};
use sparseis_synth::Wavelet as Source;

use crate::fixtures::{ricker, wavelet_of};

#[test]
fn resampling_gives_the_ricker_of_the_new_interval() {
    let at = |dt| wavelet_of(&Source::ricker(25.0, dt).unwrap());
    for (from, to) in [(0.004, 0.001), (0.001, 0.004), (0.002, 0.003)] {
        let resampled = at(from).resampled(from, to).unwrap();
        for (index, &sample) in resampled.samples().iter().enumerate() {
            let phase =
                std::f64::consts::PI * 25.0 * to * (index as f64 - resampled.origin() as f64);
            let exact = (1.0 - 2.0 * phase * phase) * (-phase * phase).exp();
            assert!((f64::from(sample) - exact).abs() < 2e-3, "{from} to {to}");
        }
    }
    assert!(at(0.001).resampled(0.001, 0.02).unwrap_err().to_string().contains("Nyquist"));
    assert!(at(0.001).resampled(1.0, 1e-9).unwrap_err().to_string().contains("more than"));
}

#[test]
fn the_likely_origin_is_the_middle_or_the_onset() {
    for source in [ricker(0.0), ricker(80.0)] {
        assert_eq!(
            Wavelet::with_likely_origin(source.samples()).unwrap().origin(),
            source.origin()
        );
    }
    let decaying: Vec<_> =
        (0..60u8).map(f32::from).map(|t| (0.5 * t).sin() * (-0.1 * t).exp()).collect();
    assert_eq!(Wavelet::with_likely_origin(&decaying).unwrap().origin(), 0);
}

#[test]
fn bad_wavelets_are_refused_and_padding_is_dropped() {
    for samples in [&[][..], &[0.0, 0.0], &[1.0, f32::NAN], &[1.0; 3000]] {
        assert!(Wavelet::with_likely_origin(samples).is_err());
    }
    assert!(Wavelet::new(&[1.0], 1).is_err());
    let mut padded = [0.0; 3000];
    padded[1500..1502].copy_from_slice(&[1.0, -1.0]);
    assert_eq!(Wavelet::new(&padded, 1501), Wavelet::new(&[1.0, -1.0], 1));
}

#[test]
fn correlation_ignores_shift_and_scale_but_not_sign() {
    let pulse = Wavelet::new(&[1.0, 2.0, -1.0], 0).unwrap();
    let turned = Wavelet::new(&[0.0, 0.0, -3.0, -6.0, 3.0], 4).unwrap();
    assert!((pulse.correlation(&turned) + 1.0).abs() < 1e-12);
    assert!(wavelet_of(&ricker(0.0)).correlation(&wavelet_of(&ricker(90.0))).abs() < 0.92);
}

#[test]
fn the_well_check_sees_only_its_band() {
    let tone = |hertz: f32| {
        (0..1000u16).map(move |t| (0.002 * std::f32::consts::TAU * hertz * f32::from(t)).sin())
    };
    let log: Vec<_> = tone(40.0).zip(tone(200.0)).map(|(low, high)| low + high).collect();
    let trace: Vec<_> = tone(40.0).take(900).collect();
    let trace = Sampled::new(&trace, 0.0, 0.002);
    let within = |band| well_correlation(Sampled::new(&log, 0.0, 0.002), trace, band);
    assert!(within([15.0, 120.0]).unwrap() > 0.999);
    assert!((within([0.0, 250.0]).unwrap() - 0.5f64.sqrt()).abs() < 0.01);
    assert!(within([300.0, 400.0]).is_err() && within([50.0, 20.0]).is_err());
}

#[test]
fn a_log_is_put_on_the_times_of_the_trace() {
    let (mut log, mut trace) = ([0.0; 800], [0.0; 300]);
    (log[200], log[520], trace[75], trace[115], trace[250]) = (1.0, -0.5, 2.0, -1.0, 9.0);
    let from = |start| {
        well_correlation(
            Sampled::new(&log, start, 0.0005),
            Sampled::new(&trace, 1.0, 0.004),
            [10.0, 80.0],
        )
    };
    assert!(from(1.2).unwrap() > 0.999);
    assert!(from(1.25).unwrap().abs() < 0.2);
    assert!(from(0.0).unwrap_err().to_string().contains("overlap"));
}
