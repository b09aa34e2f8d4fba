//! Random noise goes, signal stays, and the report tells how much.

use std::ops::Range;

use sparseis_core::OperatorExt;
use sparseis_operators::TimeShift;
use sparseis_reconstruct::ndarray::{Array1, Array2, ArrayD, Axis, Slice};
use sparseis_reconstruct::*;
use sparseis_synth::{Wavelet, gaussian_noise};

use crate::fixtures::{assert_snr, noise, planes, shot, thinned, without};

fn random() -> DenoiseOptions {
    DenoiseOptions::default().with_noise(vec![Noise::Random])
}

fn cleaned(data: &ArrayD<f32>) -> (ArrayD<f32>, RandomNoise) {
    let result = denoise(data, &random()).unwrap();
    (result.data, result.report.random.unwrap())
}

fn noisy(truth: &ArrayD<f32>, snr_db: f64) -> ArrayD<f32> {
    truth + &gaussian_noise(truth, snr_db, 3).unwrap()
}

/// Flat layers, with a fault of half a period between traces 39 and 40.
fn faulted() -> ArrayD<f32> {
    let spikes = |(x, t): (usize, usize)| match (t + if x < 40 { 0 } else { 5 }) % 37 {
        11 => 1.0,
        30 => -0.6,
        _ => 0.0,
    };
    Wavelet::ricker(25.0, 0.004)
        .unwrap()
        .convolve(&Array2::from_shape_fn((80, 250), spikes))
        .into_dyn()
}

#[test]
fn it_gains_on_any_number_of_axes_and_tells_the_input_snr() {
    for (truth, least) in
        [(shot(), 13.0), (planes(&[12, 20], 80), 13.0), (planes(&[5, 6, 12], 64), 10.0)]
    {
        let (result, found) = cleaned(&noisy(&truth, 0.0));
        assert_snr(&truth, &result, least);
        assert!(found.input_snr_db.abs() < 1.5 && found.leakage < 0.25, "{found:?}");
        assert!((0.4..0.55).contains(&found.removed), "{found:?}");
    }
}

#[test]
fn noise_may_vary_by_frequency_time_and_trace() {
    let truth = shot();
    let white = gaussian_noise(&truth, 0.0, 3).unwrap();
    let in_band = Wavelet::ricker(30.0, 0.004).unwrap().convolve(&white) * 0.5;
    let samples = truth.shape()[1];
    let late = &white * &Array1::linspace(0.1, 1.7, samples);
    let hot =
        &white * &Array2::from_shape_fn((96, 1), |(x, _)| if x % 11 == 4 { 4.0 } else { 0.4 });
    for (added, gain) in [(in_band, 7.0), (late, 12.0), (hot, 14.0)] {
        let (data, before) = (&truth + &added, snr(&truth, &(&truth + &added)).unwrap());
        let (result, found) = cleaned(&data);
        assert_snr(&truth, &result, before + gain);
        assert!((found.input_snr_db - before).abs() < 1.5, "{found:?} against {before}");
    }
}

#[test]
fn amplitudes_and_faults_stay() {
    let truth = faulted();
    let (result, _) = cleaned(&noisy(&truth, 10.0));
    let amplitude = |traces: Range<usize>| {
        let [truth, result] =
            [&truth, &result].map(|data| data.slice_axis(Axis(0), Slice::from(traces.clone())));
        (&truth * &result).sum() / truth.pow2().sum()
    };
    assert!((amplitude(0..80) - 1.0).abs() < 0.02, "{}", amplitude(0..80));
    let [touching, left, right] = [39..41, 38..39, 41..42].map(amplitude);
    assert!(touching > 0.65 && left.min(right) > 0.9, "{left} {touching} {right}");
}

#[test]
fn clean_data_is_left_alone() {
    for truth in [shot(), faulted()] {
        assert_snr(&truth, &cleaned(&truth).0, 30.0);
    }
}

#[test]
fn statics_and_coupling_are_not_taken_for_noise() {
    let draws = noise(&[2, 80], 5);
    let delays = draws.index_axis(Axis(0), 0).mapv(|draw| 0.003 * f64::from(draw));
    let gains = draws.index_axis(Axis(0), 1).mapv(|draw| (0.3 * draw).exp()).insert_axis(Axis(1));
    let truth = TimeShift::new(&delays, 250, 0.004).unwrap().forward(&faulted()).unwrap() * gains;
    assert_snr(&truth, &cleaned(&noisy(&truth, 15.0)).0, 19.0);
}

#[test]
fn gaps_are_filled_and_mutes_kept() {
    let mut truth = planes(&[60], 150);
    let mut data = noisy(&truth, 6.0);
    for array in [&mut truth, &mut data] {
        array.slice_axis_mut(Axis(1), Slice::from(..20)).fill(0.0);
    }
    let data = thinned(&data, 0.3, 1);
    let (result, found) = cleaned(&data);
    assert_snr(&truth, &result, 16.0);
    assert!((found.input_snr_db - 6.6).abs() < 1.5, "{found:?}");
    let live = data.rows().into_iter().zip(result.rows()).filter(|(trace, _)| trace[20] != 0.0);
    assert!(live.flat_map(|(_, trace)| trace.into_iter().take(20)).all(|&sample| sample == 0.0));
}

#[test]
fn strength_scales_what_goes_and_curvelets_work() {
    let truth = planes(&[48], 128);
    let data = noisy(&truth, 0.0);
    let [none, weak, usual, strong] = [0.0, 0.6, 1.0, 3.0]
        .map(|strength| denoise(&data, &random().with_strength(strength)).unwrap());
    assert_eq!(none.data, data);
    let [weak, usual, strong] = [weak, usual, strong].map(|result| result.report.random.unwrap());
    assert!(weak.removed < usual.removed && usual.removed < strong.removed);
    assert!(strong.leakage > 1.5 * usual.leakage, "{strong:?} against {usual:?}");
    assert_snr(
        &truth,
        &denoise(&data, &random().with_method(DenoiseMethod::Curvelet)).unwrap().data,
        9.0,
    );
}

#[test]
fn too_few_traces_are_left_and_senseless_options_refused() {
    let data = noisy(&planes(&[7], 100), 0.0);
    let result = denoise(&data, &random()).unwrap();
    assert_eq!((result.data, result.report.random), (data.clone(), None));
    for (options, cause) in [
        (random().with_strength(-1.0), "negative"),
        (random().with_noise(vec![]), "no kind"),
        (random().with_method(DenoiseMethod::GroupRadon), "is erratic"),
        (random().with_velocity_max(500.0), "is ground-roll"),
        (DenoiseOptions::default().with_method(DenoiseMethod::Curvelet), "is random"),
        (DenoiseOptions::default().with_strength(2.0), "random or ground-roll"),
    ] {
        let message = denoise(&data, &options).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn shared_dips_bring_events_out_of_sparse_noisy_hypercubes() {
    let truth = planes(&[8, 8, 8, 8], 64);
    let data = thinned(&noisy(&truth, -8.0), 0.7, 1);
    let filled = interpolate(&data, &InterpolateOptions::default()).unwrap().data;
    let in_turn = snr(&truth, &cleaned(&filled).0).unwrap();
    assert_snr(&truth, &cleaned(&data).0, f64::max(15.0, in_turn + 3.0));
}

#[test]
fn plane_waves_neither_flatten_the_gains_of_traces_nor_grow_beyond_the_survey() {
    let truth = planes(&[16, 8, 8], 64);
    let uneven = &truth * &(noise(&[16, 8, 8, 1], 2) * 0.15 + 1.0);
    assert_snr(&uneven, &cleaned(&noisy(&uneven, 25.0)).0, 25.0);
    let half = without(&noisy(&truth, 10.0), |cell| cell >= 8 * 64);
    assert_snr(&truth, &cleaned(&half).0, 4.0);
}

#[test]
fn a_mute_that_is_not_quite_zero_counts_as_one() {
    let muted = |left: f32| {
        let mut data = noisy(&faulted(), 3.0);
        for (trace, mut samples) in data.outer_iter_mut().enumerate() {
            samples.iter_mut().take(40 + trace).for_each(|value| *value *= left);
        }
        cleaned(&data).0
    };
    assert_snr(&muted(0.0), &muted(1e-3), 22.0);
}

#[test]
fn noise_in_a_narrow_band_is_measured_there() {
    let low = Wavelet::ricker(5.0, 0.004).unwrap().convolve(&noise(&[80, 250], 4));
    let data = faulted() + low * 0.1;
    assert_snr(&faulted(), &cleaned(&data).0, snr(&faulted(), &data).unwrap() + 12.0);
}

#[test]
fn a_weak_channel_is_not_made_loud() {
    let mut data = noisy(&faulted(), 3.0);
    data.index_axis_mut(Axis(0), 20).map_inplace(|value| *value *= 1e-2);
    let size = |all: &ArrayD<f32>| all.index_axis(Axis(0), 20).std(0.0);
    assert!(size(&cleaned(&data).0) < 2.5 * size(&data));
}
