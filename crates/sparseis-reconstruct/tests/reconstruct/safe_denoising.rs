//! What denoising keeps and repairs on raw records.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use sparseis_reconstruct::ChangeReason::{self, Burst, Noisy, Reversed, Spike, Weak};
use sparseis_reconstruct::ndarray::{Array2, ArrayD, Axis, s};
use sparseis_reconstruct::{DenoiseMethod, DenoiseOptions, denoise, residual};

use crate::fixtures::{RAW_SAMPLES, assert_snr, planes, raw, shot, thinned, without};

fn add_noise(data: &mut Array2<f32>, trace: usize, times: std::ops::Range<usize>, size: f32) {
    let mut random = ChaCha8Rng::seed_from_u64(trace as u64);
    data.slice_mut(s![trace, times])
        .map_inplace(|value| *value += random.random_range(-size..size));
}

fn scale(data: &mut ArrayD<f32>, cells: impl IntoIterator<Item = usize>, factor: f32) {
    for cell in cells {
        data.rows_mut().into_iter().nth(cell).unwrap().map_inplace(|value| *value *= factor);
    }
}

/// The result, after checking that just the `expected` cells changed, and that the report says so.
#[track_caller]
fn cleaned_by(
    method: DenoiseMethod,
    data: &ArrayD<f32>,
    expected: &[(usize, ChangeReason)],
) -> ArrayD<f32> {
    let mut options = DenoiseOptions::default();
    options.method = method;
    let result = denoise(data, &options).unwrap();
    let changes = &result.report.changes;
    assert_eq!(Vec::from_iter(changes.iter().map(|change| (change.cell, change.reason))), expected);
    for (cell, (before, after)) in data.rows().into_iter().zip(result.data.rows()).enumerate() {
        if before.iter().any(|&value| value != 0.0) {
            let listed = changes.iter().find(|change| change.cell == cell);
            let changed = before.iter().zip(after).filter(|(a, b)| a != b).count();
            assert_eq!(listed.map_or(0, |change| change.samples), changed);
        }
    }
    result.data
}

#[track_caller]
fn cleaned(data: &ArrayD<f32>, expected: &[(usize, ChangeReason)]) -> ArrayD<f32> {
    cleaned_by(DenoiseMethod::Auto, data, expected)
}

#[test]
fn loud_arrivals_stay_wherever_the_source_is() {
    for (source, metres) in [(-1.0, 25.0), (59.2, 12.5), (29.5, 25.0), (20.1, 50.0), (2.0, 25.0)] {
        let record = raw(source, metres).into_dyn();
        for data in [thinned(&record, 0.2, 1), record] {
            let result = denoise(&data, &DenoiseOptions::default()).unwrap();
            let removed = residual(&data, &result.data).unwrap();
            assert_snr(&data, &(&data - &removed), 40.0);
            assert!(result.report.changed_samples <= 60, "{:?}", result.report.changes);
        }
    }
}

#[test]
fn each_bad_channel_is_repaired_and_named() {
    let truth = raw(29.5, 12.5);
    let mut data = truth.clone();
    add_noise(&mut data, 4, 0..RAW_SAMPLES, 3.0);
    // Over 80 dB under the record's peak.
    add_noise(&mut data, 12, 520..580, 0.15);
    data[[55, 400]] = 20.0;
    let mut data = data.into_dyn();
    scale(&mut data, [18, 19], 0.01);
    scale(&mut data, [46], -1.0);

    let expected = [(4, Noisy), (12, Burst), (18, Weak), (19, Weak), (46, Reversed), (55, Spike)];
    let result = cleaned(&data, &expected);
    let (truth_there, result_there) =
        (truth.slice(s![12, 520..580]), result.slice(s![12, 520..580]));
    assert_snr(&truth_there.to_owned().into_dyn(), &result_there.to_owned().into_dyn(), 11.0);
    assert_eq!(result.index_axis(Axis(0), 46), truth.row(46).into_dyn());
    cleaned_by(DenoiseMethod::GroupRadon, &data, &expected);
}

#[test]
fn reversed_traces_are_negated_exactly() {
    for (truth, cells) in [
        (shot(), &[0, 30, 31, 60, 62, 95][..]),
        (planes(&[9, 12], 100), &[5, 40]),
        (planes(&[3, 3, 4, 8], 80), &[100]),
    ] {
        let mut data = truth.clone();
        scale(&mut data, cells.iter().copied(), -1.0);
        let expected = Vec::from_iter(cells.iter().map(|&cell| (cell, Reversed)));
        assert_eq!(cleaned(&data, &expected), truth);
    }
}

#[test]
fn bad_channels_are_found_beside_gaps_and_at_the_ends() {
    let mut data = without(&shot(), |trace| [19, 21, 22, 49, 51].contains(&trace));
    scale(&mut data, [20, 95], 1e-3);
    scale(&mut data, [50], -1.0);
    assert_snr(&shot(), &cleaned(&data, &[(20, Weak), (50, Reversed), (95, Weak)]), 33.0);
}

#[test]
fn a_receiver_that_is_dead_in_every_shot() {
    let truth = planes(&[6, 14], 100);
    let (mut data, cells) = (truth.clone(), || (5..6 * 14).step_by(14));
    scale(&mut data, cells(), 0.02);
    assert_snr(&truth, &cleaned(&data, &Vec::from_iter(cells().map(|cell| (cell, Weak)))), 40.0);
}

#[test]
fn statics_and_faults_are_not_reversals() {
    // The wavelet's period is nine samples.
    for (traces, shift) in [(40..41, 4), (40..42, 5), (40..96, 4), (0..1, 4)] {
        let mut data = shot();
        for trace in
            data.as_slice_mut().unwrap().chunks_mut(280).take(traces.end).skip(traces.start)
        {
            trace.rotate_right(shift);
        }
        cleaned(&data, &[]);
    }
}

#[test]
fn steps_tapers_and_gains_are_not_faults() {
    for (traces, factor) in
        [(50..96, 0.01), (0..2, 0.01), (95..96, 0.1), (40..41, 0.3), (40..41, 3.0)]
    {
        let mut data = shot();
        scale(&mut data, traces, factor);
        cleaned(&data, &[]);
    }
}
