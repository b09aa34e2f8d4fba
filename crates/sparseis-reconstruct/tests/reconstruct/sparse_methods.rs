//! The general solvers in each transform.

use std::ops::ControlFlow;

use sparseis_reconstruct::{
    Error, InterpolateMethod, InterpolateOptions, Transform, interpolate,
    interpolate_with_progress, snr,
};
use strum::VariantNames;

use crate::fixtures::{assert_snr, planes, thinned};

const TRANSFORMS: [Transform; 3] =
    [Transform::WindowedFourier, Transform::Fourier, Transform::Curvelet];

fn pairing(method: InterpolateMethod, transform: Transform) -> InterpolateOptions {
    let mut options = InterpolateOptions::default();
    (options.method, options.transform) = (method, transform);
    options
}

/// The decibels that each method gains over zero filling in each of the [`TRANSFORMS`], less about one.
const FLOORS: [(&str, [f64; 3]); 10] = [
    ("auto", [21.0, 26.0, 26.0]),
    ("soft", [17.0, 26.5, 8.5]),
    ("hard", [19.0, 32.5, 6.5]),
    ("half", [18.0, 33.5, 7.0]),
    ("fista", [20.5, 29.0, 8.0]),
    ("pocs", [22.5, 29.0, 26.0]),
    ("spgl1", [17.5, 26.0, 8.5]),
    ("smooth-l0", [21.5, 30.5, 8.5]),
    ("smooth-l1", [17.0, 27.0, 8.5]),
    ("irls", [12.0, 16.5, 7.5]),
];

#[test]
fn every_pairing_reaches_its_floor() {
    assert_eq!(FLOORS.map(|(method, _)| method), InterpolateMethod::VARIANTS);
    let truth = planes(&[40], 90);
    let data = thinned(&truth, 0.4, 1);
    let zero_filled = snr(&truth, &data).unwrap();
    let mut short = Vec::new();
    for (method, floors) in FLOORS {
        for (transform, floor) in TRANSFORMS.into_iter().zip(floors) {
            let result = interpolate(&data, &pairing(method.parse().unwrap(), transform)).unwrap();
            let gain = snr(&truth, &result.data).unwrap() - zero_filled;
            short.extend((gain < floor).then(|| format!("{method} in {transform}: {gain:.1} dB")));
        }
    }
    assert!(short.is_empty(), "{short:?}");
}

#[test]
fn cubes_work_and_scaling_only_scales() {
    let truth = planes(&[10, 9], 48);
    let data = thinned(&truth, 0.4, 2);
    for transform in TRANSFORMS {
        let options = pairing(InterpolateMethod::Fista, transform);
        let result = interpolate(&data, &options).unwrap().data;
        assert_snr(&truth, &result, snr(&truth, &data).unwrap() + 4.0);
        assert_snr(&result, &(interpolate(&(&data * 1e20), &options).unwrap().data * 1e-20), 60.0);
    }
}

#[test]
fn tiny_arrays_work() {
    for (grid, samples) in [(&[2][..], 1), (&[3], 5), (&[2, 2], 3)] {
        let data = thinned(&(planes(grid, samples) + 1.0), 0.5, 0);
        for transform in TRANSFORMS {
            let result = interpolate(&data, &pairing(InterpolateMethod::Pocs, transform)).unwrap();
            assert!(result.data.iter().all(|value| value.is_finite()));
        }
    }
}

#[test]
fn senseless_pairings_are_refused_and_runs_can_be_cancelled() {
    let mut options = pairing(InterpolateMethod::Spgl1, Transform::Curvelet);
    let message = |data, options: &_| interpolate(data, options).unwrap_err().to_string();
    let (line, survey) =
        (thinned(&planes(&[16], 32), 0.3, 0), thinned(&planes(&[3, 3, 3], 16), 0.3, 0));
    assert!(message(&survey, &options).contains("1 or 2 spatial axes"));
    let cancelled = interpolate_with_progress(&line, &options, &|_| ControlFlow::Break(()));
    assert_eq!(cancelled.unwrap_err(), Error::Cancelled);
    options.upsample = 2;
    assert!(interpolate(&line, &options).unwrap().report.regular_gaps);
}
