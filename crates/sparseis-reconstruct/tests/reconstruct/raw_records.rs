//! What interpolation does to raw records, and to data that cannot be predicted.

use sparseis_reconstruct::ndarray::{ArrayD, Axis, Slice};
use sparseis_synth::{Event, Wavelet, gather};

use crate::fixtures::{
    assert_gained, noise, planes, raw, restored, restored_with, shot, thinned, without,
};

fn energy(data: &ArrayD<f32>) -> f64 {
    data.iter().map(|&value| f64::from(value).powi(2)).sum()
}

#[test]
fn loud_traces_do_not_spoil_the_quiet_ones() {
    for (source, metres, random, regular) in
        [(-1.0, 12.5, 9.5, 8.0), (29.5, 25.0, 7.0, 7.0), (20.1, 50.0, 5.5, 5.5)]
    {
        let truth = raw(source, metres).into_dyn();
        for (data, least) in [
            (thinned(&truth, 0.3, 1), random),
            (without(&truth, |x| x % 2 == 1 && x < 59), regular),
        ] {
            let result = restored(&data).data;
            assert_gained(&truth, &data, &result, least);
            assert!(
                data.iter().zip(&result).all(|(&a, &b)| a == 0.0 || a.to_bits() == b.to_bits())
            );
        }
    }
}

#[test]
fn nothing_comes_before_the_first_breaks() {
    let truth = raw(29.5, 25.0).into_dyn();
    for data in [thinned(&truth, 0.3, 2), without(&truth, |x| x % 2 == 1)] {
        for full_amplitude in [false, true] {
            let result =
                restored_with(&data, |options| options.full_amplitude = full_amplitude).data;
            for (x, (truth, result)) in truth.rows().into_iter().zip(result.rows()).enumerate() {
                let peak =
                    |trace: &[f32]| trace.iter().fold(0.0f32, |peak, value| peak.max(value.abs()));
                let (truth, result) = (truth.to_vec(), result.to_vec());
                // Two periods before the direct wave.
                let quiet =
                    (10.0 + 25.0 * (x as f32 - 29.5).abs() / 1600.0 / 0.004 - 17.0) as usize;
                let share = peak(&result[..quiet]) / peak(&truth);
                // Beside the source, the ground roll's wavelet reaches back to time zero.
                assert!(
                    quiet < 10 || share < 0.025,
                    "trace {x} has {share} of its peak before the break"
                );
            }
        }
    }
}

#[test]
fn noise_is_filled_with_almost_nothing_and_reported() {
    for shape in [&[60, 300][..], &[14, 15, 120], &[7, 6, 8, 96]] {
        let truth = noise(shape, 1);
        let last = shape[shape.len() - 2];
        for data in [thinned(&truth, 0.3, 1), without(&truth, |cell| cell % last % 2 == 1)] {
            let result = restored(&data);
            assert_gained(&truth, &data, &result.data, -0.1);
            assert!(result.report.barely_predictable);
        }
    }
    assert!(!restored(&thinned(&shot(), 0.3, 1)).report.barely_predictable);
}

#[test]
fn only_the_unpredictable_times_are_shrunk() {
    let mut truth = planes(&[60], 400);
    let late = Slice::from(240..);
    truth.slice_axis_mut(Axis(1), late).assign(&(noise(&[60, 160], 2) * 0.2));
    let data = thinned(&truth, 0.3, 3);
    let result = restored(&data).data;
    let part = |data: &ArrayD<f32>, times| data.slice_axis(Axis(1), times).to_owned();
    for (times, least) in [(Slice::from(..220), 35.0), (Slice::from(270..), -0.1)] {
        assert_gained(&part(&truth, times), &part(&data, times), &part(&result, times), least);
    }
}

#[test]
fn full_amplitude_matches_the_live_traces_and_costs_snr() {
    let signal = planes(&[60], 200);
    let truth = &signal + &(noise(&[60, 200], 3) * 0.2);
    let data = thinned(&truth, 0.3, 1);
    let [shrunk, full] = [false, true]
        .map(|full| restored_with(&data, |options| options.full_amplitude = full).data);
    let share = |result: &ArrayD<f32>| energy(&(result - &data)) / energy(&(&truth - &data));
    assert!(
        share(&shrunk) < 0.6 && (0.8..1.2).contains(&share(&full)),
        "{} {}",
        share(&shrunk),
        share(&full)
    );
    assert!(
        assert_gained(&truth, &data, &shrunk, 1.4) > assert_gained(&truth, &data, &full, 0.1) + 0.3
    );
}

#[test]
fn wide_gaps_edges_and_one_trace_in_four() {
    let truth = shot();
    for (data, least) in [
        (without(&truth, |x| (40..52).contains(&x)), 22.0),
        (without(&truth, |x| x >= 92), 7.5),
        (without(&truth, |x| x % 4 > 0 && x < 92), 29.0),
    ] {
        assert_gained(&truth, &data, &restored(&data).data, least);
    }
}

#[test]
fn arrivals_that_move_a_period_from_trace_to_trace() {
    let events = [0.05, 0.13, 0.18].map(|time| Event::linear(time, &[1.6e-3]));
    let offsets = (0..41).map(|i| 25.0 * f64::from(i)).collect();
    let truth = gather(&[offsets], 480, &Wavelet::ricker(25.0, 0.004).unwrap(), &events).unwrap();
    for data in [thinned(&truth, 0.4, 1), without(&truth, |x| x % 2 == 1)] {
        assert_gained(&truth, &data, &restored(&data).data, 36.0);
    }
}

#[test]
fn a_whole_missing_shot_comes_back() {
    let truth = planes(&[9, 40], 120);
    let data = without(&truth, |cell| cell / 40 == 4);
    assert_gained(&truth, &data, &restored(&data).data, 36.0);
}
