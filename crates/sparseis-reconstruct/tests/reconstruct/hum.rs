//! Mains hum.

use std::f64::consts::TAU;

use sparseis_reconstruct::ndarray::{ArrayD, s};
use sparseis_reconstruct::{DenoiseOptions, Noise, denoise, snr};

use crate::fixtures::{assert_snr, noise, planes};

fn options() -> DenoiseOptions {
    DenoiseOptions::default().with_noise(vec![Noise::Hum]).with_dt(0.004)
}

/// Events over a little noise, which has some power at every frequency.
fn truth(grid: &[usize]) -> ArrayD<f32> {
    let events = planes(grid, 400);
    0.02 * noise(events.shape(), 1) + events
}

/// Harmonics at 4 ms, with another amplitude and phase on every trace.
fn with_hum(truth: &ArrayD<f32>, hertz: f64, harmonics: &[usize]) -> ArrayD<f32> {
    let mut data = truth.clone();
    for (x, mut trace) in data.rows_mut().into_iter().enumerate() {
        for (t, value) in trace.iter_mut().enumerate() {
            for &n in harmonics {
                let phase = TAU * n as f64 * hertz * 0.004 * t as f64 + (x * x * n) as f64;
                *value += (phase.sin() * (1 + x % 3) as f64 / n as f64) as f32;
            }
        }
    }
    data
}

#[test]
fn it_finds_the_frequency_and_the_harmonics_also_when_they_are_aliased() {
    let cases = [(&[24][..], 49.8, &[1, 2][..]), (&[4, 5], 60.3, &[1, 3, 5]), (&[1], 50.2, &[2])];
    for (grid, hertz, harmonics) in cases {
        let truth = truth(grid);
        let found = denoise(&with_hum(&truth, hertz, harmonics), &options()).unwrap();
        let hum = found.report.hum.unwrap();
        assert!((hum.frequency - hertz).abs() < 0.005 && hum.harmonics == harmonics, "{hum:?}");
        assert_snr(&truth, &found.data, 30.0);
    }
}

#[test]
fn another_frequency_has_to_be_given() {
    let truth = truth(&[12]);
    let data = with_hum(&truth, 16.7, &[1]);
    assert_eq!(denoise(&data, &options()).unwrap().data, data);
    assert_snr(&truth, &denoise(&data, &options().with_hum(16.6)).unwrap().data, 28.0);
}

#[test]
fn a_burst_at_the_mains_frequency_stays_whole() {
    let mut truth = truth(&[12]);
    let tone = with_hum(&ArrayD::zeros(truth.shape()), 50.0, &[1]);
    truth.slice_mut(s![.., 100..130]).scaled_add(1.0, &tone.slice(s![.., ..30]));
    assert_snr(&truth, &denoise(&with_hum(&truth, 50.0, &[1]), &options()).unwrap().data, 35.0);
}

#[test]
fn data_and_traces_without_hum_keep_their_bits() {
    let truth = truth(&[48]);
    let found = denoise(&truth, &options()).unwrap();
    assert!(found.data == truth && found.report.hum.is_none());

    let mut data = truth.clone();
    data.slice_mut(s![5, ..]).assign(&with_hum(&truth, 60.0, &[1]).slice(s![5, ..]));
    let result = denoise(&data, &options()).unwrap().data;
    assert!(snr(&truth.slice(s![5, ..]), &result.slice(s![5, ..])).unwrap() > 30.0);
    assert_eq!(result.slice(s![6.., ..]), truth.slice(s![6.., ..]));
}

#[test]
fn mutes_gaps_spikes_and_the_scale_do_not_disturb_it() {
    let mut truth = truth(&[32]);
    let mut data = with_hum(&truth, 50.1, &[1, 2]);
    [&mut truth, &mut data].into_iter().for_each(|own| own.slice_mut(s![.., ..40]).fill(0.0));
    data.slice_mut(s![9, ..]).fill(0.0);
    data[[20, 250]] = 1e4;
    let both = options().with_noise(vec![Noise::Erratic, Noise::Hum]);
    for scale in [1e-20, 1e20] {
        let found = denoise(&(scale * &data), &both).unwrap();
        assert_eq!(found.report.changed_traces, 1);
        assert!(found.data.slice(s![10.., ..40]).iter().all(|&value| value == 0.0));
        assert_snr(&truth, &(found.data / scale), 25.0);
    }
}

#[test]
fn tiny_arrays_and_absurd_frequencies_give_finite_results() {
    let all = options().with_noise(vec![Noise::Hum, Noise::CommonMode]);
    for shape in [[1, 1], [9, 1], [9, 2], [8, 7], [2, 40]] {
        for (dt, hum) in [(0.004, 50.0), (1e-12, 1e-3), (1e6, 1e300), (0.01, 50.0)] {
            let options = all.clone().with_dt(dt).with_hum(hum).with_band([0.1 / dt, 0.5 / dt]);
            for data in [noise(&shape, 1), ArrayD::ones(&shape[..])] {
                assert!(denoise(&data, &options).unwrap().data.iter().all(|v| v.is_finite()));
            }
        }
    }
}
