//! What both jobs promise for any input.

use std::ops::ControlFlow;
use std::sync::Mutex;

use proptest::prelude::*;
use sparseis_core::simd::without_vectors;
use sparseis_core::strategies;
use sparseis_reconstruct::ndarray::{Array1, Array2, ArrayD, ShapeBuilder};
use sparseis_reconstruct::*;

use crate::fixtures::{assert_snr, planes, restored_with, thinned, without};

fn both_jobs(data: &ArrayD<f32>) -> [ArrayD<f32>; 2] {
    let interpolated = interpolate(data, &InterpolateOptions::default()).unwrap();
    [interpolated.data, denoise(data, &DenoiseOptions::default()).unwrap().data]
}

fn damaged() -> [ArrayD<f32>; 3] {
    let line = planes(&[40], 100);
    [
        thinned(&line, 0.4, 1),
        without(&line, |x| x % 2 == 1),
        thinned(&planes(&[5, 4, 6], 50), 0.5, 1),
    ]
}

proptest! {
    #![proptest_config(strategies::config(60))]

    #[test]
    fn any_shape_and_mask_give_bounded_values_and_keep_live_traces(
        data in (strategies::shape(1..=4, 6), strategies::length(70))
            .prop_flat_map(|(grid, samples)| strategies::array::<f32>([grid, vec![samples]].concat())),
        share in 0.0..0.99,
        seed: u64,
    ) {
        let data = thinned(&data, share, seed);
        let [interpolated, denoised] = both_jobs(&data);
        prop_assert_eq!(interpolated.shape(), data.shape());
        prop_assert!(interpolated.iter().chain(&denoised).all(|value| value.abs() < 10.0));
        prop_assert!(data.iter().zip(&interpolated).all(|(&before, &after)| before == 0.0 || before == after));
    }

    #[test]
    fn random_noise_and_ground_roll_take_any_shape_and_mask(
        data in (strategies::shape(1..=2, 14), strategies::length(70))
            .prop_flat_map(|(grid, samples)| strategies::array::<f32>([grid, vec![samples]].concat())),
        (share, seed, velocity, exponent) in (0.0..0.9, any::<u64>(), prop::option::of(1.0..1e4), -30..30),
    ) {
        let (scale, offsets) = (10f32.powi(exponent), (1..).map(f64::from).take(data.rows().into_iter().count()));
        let mut options = DenoiseOptions::default().with_dt(0.004).with_offsets(offsets.collect());
        (options.noise, options.velocity_max) = (vec![Noise::GroundRoll, Noise::Random], velocity);
        let result = denoise(&(thinned(&data, share, seed) * scale), &options)?;
        prop_assert!(result.data.iter().all(|value| value.abs() < 10.0 * scale));
        prop_assert!(result.report.random.is_none_or(|found| (found.input_snr_db + found.leakage).is_finite()));
    }

    #[test]
    fn validation_and_neighbours_take_any_line_or_plane(
        data in (strategies::shape(1..=2, 14), strategies::length(40))
            .prop_flat_map(|(grid, samples)| strategies::array::<f32>([grid, vec![samples]].concat())),
        share in 0.0..0.9,
        (seed, upsample, full_amplitude) in (any::<u64>(), 1..3usize, any::<bool>()),
    ) {
        let result = restored_with(&thinned(&data, share, seed), |options| {
            (options.validate, options.upsample, options.full_amplitude) = (true, upsample, full_amplitude);
            options.neighbours = vec![(-1, thinned(&data, share, !seed)), (3, data.clone())];
        });
        prop_assert!(result.data.iter().all(|value| value.abs() < 10.0));
        prop_assert!(result.confidence.iter().all(|trace| (-10.0..=40.0).contains(&trace.snr_db)));
        let estimated = if result.report.validation.is_some() { result.report.filled_traces } else { 0 };
        prop_assert_eq!(result.confidence.len(), estimated);
    }
}

#[test]
fn the_result_does_not_depend_on_threads_or_memory_layout() {
    for data in damaged() {
        let mut by_columns = ArrayD::zeros(data.raw_dim().f());
        by_columns.assign(&data);
        let [one, three] = [(1, &data), (3, &by_columns)].map(|(threads, data)| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| both_jobs(data))
        });
        assert_eq!(one, three);
    }
}

#[test]
fn scaling_the_data_only_scales_the_result() {
    for data in damaged() {
        let expected = both_jobs(&data);
        for scale in [1e-20, 1e20] {
            for (expected, found) in expected.iter().zip(both_jobs(&(&data * scale))) {
                assert_snr(expected, &(found / scale), 70.0);
            }
        }
    }
}

#[test]
fn progress_ends_at_one_and_can_cancel() {
    for data in damaged() {
        let shares = Mutex::new(Vec::new());
        let record = |share| {
            shares.lock().unwrap().push(share);
            ControlFlow::Continue(())
        };
        interpolate_with_progress(&data, &Default::default(), &record).unwrap();
        let shares = shares.into_inner().unwrap();
        assert!(shares[0] < 0.5 && shares.iter().all(|share| (0.0..=1.0).contains(share)));
        assert_eq!(shares.last(), Some(&1.0));

        let stop = |_| ControlFlow::Break(());
        assert_eq!(
            interpolate_with_progress(&data, &Default::default(), &stop),
            Err(Error::Cancelled)
        );
        assert_eq!(denoise_with_progress(&data, &Default::default(), &stop), Err(Error::Cancelled));
    }
}

#[test]
fn bad_input_is_named() {
    let message = |data: ArrayD<f32>, change: fn(&mut InterpolateOptions)| {
        let mut options = InterpolateOptions::default();
        change(&mut options);
        interpolate(&data, &options).unwrap_err().to_string()
    };
    let ones = || Array2::ones((3, 8)).into_dyn();
    let mut infinite = ones();
    infinite[[1, 4]] = f32::INFINITY;

    assert_eq!(message(infinite, |_| ()), "sample 5 of trace 2 is not finite");
    assert_eq!(message(ones() * 0.0, |_| ()), "there is no live trace");
    assert!(message(Array1::ones(8).into_dyn(), |_| ()).contains("one to four spatial axes"));
    assert!(message(Array2::ones((0, 8)).into_dyn(), |_| ()).contains("empty"));
    assert!(message(ones(), |o| o.upsample = 5).starts_with("invalid upsample"));
    assert!(message(ones(), |o| o.positions = vec![vec![0.0, 1.0]]).contains("3 cells"));
    assert!(message(ones(), |o| o.positions = vec![vec![0.0, 2.0, 1.0]]).contains("rise or fall"));
    assert!(snr(&ones(), &Array1::ones(24)).is_err());
}

#[test]
fn vector_code_gives_the_bits_of_plain_code() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for grid in [&[30][..], &[6, 7], &[4, 3, 5]] {
        let data = without(&planes(grid, 50), |cell| cell * cell % 7 == 2);
        let fill = || interpolate(&data, &InterpolateOptions::default()).unwrap().data;
        pool.install(|| assert_eq!(without_vectors(fill), fill()));
    }
}
