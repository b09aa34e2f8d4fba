//! Gains, held against the decay that they should undo.

use sparseis_plot::ndarray::{Array2, array, s};
use sparseis_plot::{Gain, GainMethod};

/// A sinusoid of unit RMS that loses `decibels` over time, and as much again across the traces.
fn record(decibels: f32) -> Array2<f32> {
    Array2::from_shape_fn((40, 800), |(x, t)| {
        let loss = decibels * (x as f32 / 40.0 + t as f32 / 800.0);
        2f32.sqrt() * (0.7 * t as f32 + x as f32).sin() * 10f32.powf(-loss / 20.0)
    })
}

#[test]
fn agc_from_a_record_with_gaps_levels_the_whole_record_at_any_scale() {
    for scale in [1e-30, 1.0, 1e30] {
        let whole = scale * record(40.0);
        let mut gaps = whole.clone();
        [0, 7, 20, 21, 39].into_iter().for_each(|dead| gaps.row_mut(dead).fill(0.0));
        let gain = Gain::new(GainMethod::Agc, &gaps, 0.0);
        assert!(gain.apply(&gaps).row(20).iter().all(|&value| value == 0.0));
        for part in gain.apply(&whole).exact_chunks((1, 100)) {
            let rms = part.pow2().mean().unwrap().sqrt();
            assert!((0.75..1.3).contains(&rms), "{rms}");
        }
    }
}

#[test]
fn agc_leaves_a_weak_channel_weak_and_a_loud_one_a_little_loud() {
    let mut data = record(0.0);
    data.row_mut(9).mapv_inplace(|value| 0.01 * value);
    data.row_mut(30).mapv_inplace(|value| 100.0 * value);
    let gained = Gain::new(GainMethod::Agc, &data, 0.0).apply(&data);
    assert!(gained.row(9).iter().all(|value| value.abs() < 0.02));
    assert!((1.5..2.5).contains(&gained.row(30).pow2().mean().unwrap().sqrt()));
}

#[test]
fn tpow_grows_with_the_square_of_the_time_since_zero() {
    let ones = Array2::ones((1, 4));
    let gained = |delay| Gain::new(GainMethod::Tpow, &ones, delay).apply(&ones);
    assert_eq!(64.0 * gained(4.0), array![[16.0, 25.0, 36.0, 49.0]]);
    assert_eq!(4.0 * gained(-2.0), array![[0.0, 0.0, 0.0, 1.0]]);
}

#[test]
fn only_a_fading_record_is_gained_by_default() {
    let mut events = record(40.0);
    events.slice_mut(s![.., 300..400]).fill(0.0);
    let spikes = Array2::from_shape_fn((40, 800), |(_, t)| f32::from(t % 30 == 0) / (1 + t) as f32);
    let name = |data: &Array2<f32>| Gain::new(GainMethod::Auto, data, 0.0).to_string();
    let mut inner_mute = record(40.0);
    inner_mute.slice_mut(s![.., 300..330]).fill(0.0);
    assert_eq!([name(&record(40.0)), name(&inner_mute)], ["AGC over 101 samples"; 2]);
    for data in [record(6.0), events, spikes, Array2::zeros((3, 5)), Array2::zeros((0, 0))] {
        assert_eq!(name(&data), "no gain");
    }
}
