//! The band-pass filter.

use std::f32::consts::TAU;

use sparseis_reconstruct::ndarray::{Array2, s};
use sparseis_reconstruct::{DenoiseOptions, Noise, denoise, snr};

use crate::fixtures::{assert_snr, planes};

fn options(band: [f64; 2]) -> DenoiseOptions {
    DenoiseOptions::default().with_dt(0.004).with_band(band)
}

/// On one trace there is no common mode, so only the band acts.
fn filtered(trace: &Array2<f32>, band: [f64; 2]) -> Array2<f32> {
    denoise(trace, &options(band).with_noise(vec![Noise::CommonMode])).unwrap().data
}

#[test]
fn tones_inside_keep_amplitude_and_phase_and_those_on_the_tapers_half() {
    for (hertz, gain) in
        [(8.0, 0.0), (16.0, 0.5), (21.0, 1.0), (49.0, 1.0), (55.0, 0.5), (62.0, 0.0)]
    {
        let tone = Array2::from_shape_fn((1, 500), |(_, t)| (TAU * hertz * 0.004 * t as f32).sin());
        let error = filtered(&tone, [20.0, 50.0]) - gain * &tone;
        assert!(error.slice(s![.., 100..400]).iter().all(|e| e.abs() < 0.005), "{hertz} Hz");
    }
}

#[test]
fn the_end_of_a_trace_does_not_reach_its_start() {
    let mut trace = Array2::from_elem((1, 256), 1e-6);
    trace[[0, 254]] = 1.0;
    let result = filtered(&trace, [10.0, 60.0]);
    assert!(result[[0, 254]] > 0.2 && result.slice(s![.., ..50]).iter().all(|v| v.abs() < 1e-4));
}

#[test]
fn swell_a_bias_and_a_spike_go_and_mutes_stay_and_gaps_are_filled() {
    let truth = planes(&[32], 300);
    let mut data = truth.clone();
    for (x, mut trace) in data.rows_mut().into_iter().enumerate() {
        for (t, value) in trace.iter_mut().enumerate() {
            *value += 0.3 * (x % 3) as f32 + 0.3 * (0.02 * t as f32 + (x * x) as f32).sin();
        }
    }
    data.slice_mut(s![.., ..10]).fill(0.0);
    data.slice_mut(s![12, ..]).fill(0.0);
    data[[20, 110]] = 300.0;
    let result = denoise(&data, &options([5.0, 80.0])).unwrap().data;
    assert!(result.slice(s![13.., ..10]).iter().all(|&value| value == 0.0));
    assert_snr(&truth, &result, 15.0);
    for trace in [12, 20] {
        assert!(snr(&truth.slice(s![trace, ..]), &result.slice(s![trace, ..])).unwrap() > 10.0);
    }
}
