//! Noise that neighbouring traces share goes if a window, a record or a quiet top shows it.

use sparseis_reconstruct::ndarray::{Array2, ArrayD, s};
use sparseis_reconstruct::{DenoiseOptions, Noise, NoiseSource, RandomNoise, denoise, snr};
use sparseis_synth::Wavelet;

use crate::fixtures::{assert_snr, noise, planes};

const SHAPE: (usize, usize) = (64, 480);
const QUIET: usize = 160;

/// Dense, steep layers below a quiet top.
fn truth() -> ArrayD<f32> {
    let series = noise(&[SHAPE.0 + SHAPE.1], 1);
    let spikes = |(x, t): (usize, usize)| if t > QUIET + 15 { series[t + x] } else { 0.0 };
    Wavelet::ricker(25.0, 0.004).unwrap().convolve(&Array2::from_shape_fn(SHAPE, spikes)).into_dyn()
}

/// White noise, summed over five traces.
fn shared(traces: usize, size: f32, seed: u64) -> ArrayD<f32> {
    let white = noise(&[traces + 4, SHAPE.1], seed);
    let sum = |(x, t)| size * (x..x + 5).map(|x| white[[x, t]]).sum::<f32>();
    Array2::from_shape_fn((traces, SHAPE.1), sum).into_dyn()
}

fn random() -> DenoiseOptions {
    DenoiseOptions::default().with_noise(vec![Noise::Random]).with_dt(0.004)
}

fn cleaned(data: &ArrayD<f32>, options: &DenoiseOptions) -> (ArrayD<f32>, RandomNoise) {
    let result = denoise(data, options).unwrap();
    (result.data, result.report.random.unwrap())
}

#[test]
fn a_window_or_a_record_shows_it_and_the_report_asks_for_one() {
    let data = truth() + shared(SHAPE.0, 0.7, 2);
    let (blind, found) = cleaned(&data, &random());
    assert!(found.source == NoiseSource::Floors && found.looks_shared, "{found:?}");
    for options in [
        random().with_noise_window([0.0, 0.6]),
        random().with_noise_record(shared(SHAPE.0, 0.7, 3)),
        random().with_noise_record(shared(40, 0.7, 4)),
    ] {
        let (result, found) = cleaned(&data, &options);
        assert!(found.source == NoiseSource::Quiet && !found.looks_shared, "{found:?}");
        assert_snr(&truth(), &result, snr(&truth(), &blind).unwrap() + 7.0);
    }
    let white = truth() + noise(&[SHAPE.0, SHAPE.1], 5);
    assert!(!cleaned(&white, &random()).1.looks_shared);
}

#[test]
fn what_lies_before_clear_arrivals_shows_it() {
    let data = truth() + shared(SHAPE.0, 0.15, 2);
    let (result, found) = cleaned(&data, &random());
    assert_eq!(found.source, NoiseSource::BeforeArrivals);
    assert_snr(&truth(), &result, snr(&truth(), &data).unwrap() + 6.0);
}

#[test]
fn a_window_that_a_gain_made_loud_takes_no_more_than_is_there() {
    let mut data = truth() + shared(SHAPE.0, 0.3, 2);
    let plain = cleaned(&data, &random().with_noise_window([0.0, 0.5])).0;
    data.slice_mut(s![.., ..130]).map_inplace(|value| *value *= 30.0);
    let gained = cleaned(&data, &random().with_noise_window([0.0, 0.5])).0;
    let late = |all: &ArrayD<f32>| all.slice(s![.., 220..]).to_owned().into_dyn();
    assert_snr(&late(&truth()), &late(&gained), snr(&late(&truth()), &late(&plain)).unwrap() - 3.0);
}

#[test]
fn a_record_of_one_trace_stands_for_noise_that_none_share() {
    let truth = planes(&[12, 20], 96);
    let data = &truth + &(noise(&[12, 20, 96], 1) * 0.2);
    let result = cleaned(&data, &random().with_noise_record(noise(&[1, 400], 2) * 0.2)).0;
    assert_snr(&truth, &result, snr(&truth, &data).unwrap() + 10.0);
}

#[test]
fn weak_reflections_above_strong_ones_are_not_taken_for_it() {
    let series = noise(&[SHAPE.1], 1);
    let spikes = |(_, t): (usize, usize)| series[t] * if t < QUIET { 0.2 } else { 1.0 };
    let truth =
        Wavelet::ricker(25.0, 0.004).unwrap().convolve(&Array2::from_shape_fn(SHAPE, spikes));
    let data = truth.clone().into_dyn() + noise(&[SHAPE.0, SHAPE.1], 2) * 0.03;
    let (result, found) = cleaned(&data, &random());
    assert_eq!(found.source, NoiseSource::Floors);
    assert_snr(&truth.into_dyn(), &result, 38.0);
}

#[test]
fn a_silent_window_falls_back_and_a_record_in_other_units_is_refused() {
    let data = truth().mapv(|value| if value == 0.0 { 1e-30 } else { value });
    let found = cleaned(&data, &random().with_noise_window([0.0, 0.3])).1;
    assert_eq!(found.source, NoiseSource::Floors);
    let error = denoise(&data, &random().with_noise_record(shared(8, 1e20, 1))).unwrap_err();
    assert!(error.to_string().contains("units"), "{error}");
}
