//! Group-sparse Radon denoising, and interpolation in the Radon domain.

use std::ops::ControlFlow;

use sparseis_reconstruct::ndarray::ArrayD;
use sparseis_reconstruct::{
    DenoiseMethod, DenoiseOptions, Error, InterpolateOptions, Transform, denoise,
    denoise_with_progress, interpolate, snr,
};
use sparseis_synth::{Erratic, erratic_noise};

use crate::fixtures::{assert_snr, planes, planes_at, shot, thinned};

fn options() -> DenoiseOptions {
    let mut options = DenoiseOptions::default();
    options.method = DenoiseMethod::GroupRadon;
    options
}

fn damaged(truth: &ArrayD<f32>, noise: Erratic) -> ArrayD<f32> {
    thinned(&(erratic_noise(truth, noise, -10.0, 1).unwrap() + truth), 0.3, 2)
}

#[test]
fn noise_and_gaps_go_in_one_run() {
    let bursts = Erratic::Bursts { share: 0.15, samples: 40 };
    for (truth, noise, least) in [
        (shot(), bursts, 15.0),
        (planes(&[40], 120), Erratic::Spikes { share: 0.002 }, 15.0),
        (planes(&[40], 120), Erratic::Traces { share: 0.1 }, 15.0),
        (planes(&[10, 12], 80), bursts, 15.0),
    ] {
        assert_snr(&truth, &denoise(&damaged(&truth, noise), &options()).unwrap().data, least);
    }
}

#[test]
fn clean_data_passes_through() {
    assert_snr(&shot(), &denoise(&shot(), &options()).unwrap().data, 35.0);
}

#[test]
fn irregular_positions_are_honoured() {
    let positions: Vec<f64> =
        (0..40).map(|i| 15.0 * f64::from(i) + 7.0 * f64::from(i * i).sin()).collect();
    let truth = planes_at(std::slice::from_ref(&positions), 200);
    let (data, mut options) = (thinned(&truth, 0.3, 0), options());
    let snapped = snr(&truth, &denoise(&data, &options).unwrap().data).unwrap();
    options.positions = vec![positions];
    assert_snr(&truth, &denoise(&data, &options).unwrap().data, snapped + 3.0);
}

#[test]
fn neither_scale_nor_threads_change_the_result() {
    let data = damaged(&planes(&[24], 100), Erratic::Traces { share: 0.1 });
    let run = |threads, scale: f32| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| denoise(&(&data * scale), &options()).unwrap().data / scale)
    };
    let result = run(1, 1.0);
    assert_eq!(result, run(3, 1.0));
    for exponent in [-66, 66] {
        assert_snr(&result, &run(1, 2f32.powi(exponent)), 100.0);
    }
}

#[test]
fn tiny_arrays_work_and_further_axes_are_refused() {
    for shape in [&[1, 1][..], &[2, 1], &[5, 2], &[3, 30], &[2, 2, 3], &[2, 9, 1]] {
        let data = thinned(&ArrayD::from_elem(shape, 1.0), 0.5, 0);
        assert!(denoise(&data, &options()).unwrap().data.iter().all(|value| value.is_finite()));
    }
    let error = denoise(&planes(&[3, 3, 3], 20), &options()).unwrap_err();
    assert!(error.to_string().contains("one or two spatial axes"));
    let cancelled = denoise_with_progress(&shot(), &options(), &|_| ControlFlow::Break(()));
    assert_eq!(cancelled.unwrap_err(), Error::Cancelled);
}

#[test]
fn the_radon_transform_interpolates_curved_events() {
    let mut options = InterpolateOptions::default();
    options.transform = Transform::Radon;
    assert_snr(&shot(), &interpolate(&thinned(&shot(), 0.5, 0), &options).unwrap().data, 14.0);
}
