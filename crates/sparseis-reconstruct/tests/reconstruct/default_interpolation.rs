//! The quality of the default interpolation.

use sparseis_reconstruct::ndarray::{ArrayD, Axis, AxisDescription, Slice};
use sparseis_reconstruct::{InterpolateOptions, interpolate, snr};
use sparseis_synth::{Event, Wavelet, gather, gaussian_noise};

use crate::fixtures::{assert_snr, planes, planes_at, restored, shot, thinned, without};

#[test]
fn random_gaps_with_one_to_four_spatial_axes() {
    for (truth, share, least) in [
        (shot(), 0.5, 16.0),
        (planes(&[14, 20], 100), 0.6, 30.0),
        (planes(&[20, 7, 6], 80), 0.7, 30.0),
        (planes(&[7, 6, 5, 5], 64), 0.8, 30.0),
    ] {
        let result = restored(&thinned(&truth, share, 1));
        assert!(!result.report.regular_gaps);
        assert_snr(&truth, &result.data, least);
    }
}

#[test]
fn aliased_regular_gaps_are_noticed_even_with_more_traces_dead() {
    let truth = shot();
    for (step, least) in [(2, 22.0), (3, 15.0)] {
        let result = restored(&without(&truth, |x| x % step != 0 || x == 30 || x == 66));
        assert!(result.report.regular_gaps);
        assert_snr(&truth, &result.data, least);
    }
}

#[test]
fn gaps_that_are_regular_in_one_part_only() {
    let truth = shot();
    assert_snr(&truth, &restored(&without(&truth, |x| x > 50 && x % 2 == 0)).data, 22.0);
}

#[test]
fn upsampling_in_two_to_four_dimensions() {
    // On a line, the aliases of the crossing planes coincide at some frequencies.
    for (grid, factor, least) in [
        (vec![61], 2, 35.0),
        (vec![61], 3, 18.0),
        (vec![61], 4, 13.0),
        (vec![19, 25], 3, 35.0),
        (vec![9, 9, 7], 2, 35.0),
    ] {
        let truth = planes(&grid, 160);
        let every = |axis: AxisDescription| {
            Slice::new(0, None, if axis.axis.0 < grid.len() { factor } else { 1 })
        };
        let mut options = InterpolateOptions::default();
        options.upsample = factor as usize;
        assert_snr(
            &truth,
            &interpolate(&truth.slice_each_axis(every), &options).unwrap().data,
            least,
        );
    }
}

#[test]
fn uneven_positions_are_honoured() {
    let jittered = |len: usize| (0..len).map(|i| 10.0 * i as f64 + 4.0 * (2.4 * i as f64).sin());
    let falling: Vec<f64> = jittered(60).rev().collect();
    for positions in [vec![falling], vec![jittered(12).collect(), jittered(16).collect()]] {
        let truth = planes_at(&positions, 160);
        let data = thinned(&truth, 0.3, 2);
        let mut options = InterpolateOptions::default();
        options.positions = positions;
        let snapped = snr(&truth, &restored(&data).data).unwrap();
        assert_snr(&truth, &interpolate(&data, &options).unwrap().data, snapped + 4.0);
    }
}

#[test]
fn it_beats_linear_interpolation_on_a_flat_noisy_gather() {
    let events: Vec<_> = (1..14).map(|i| Event::linear(0.06 * f64::from(i), &[2e-6])).collect();
    let offsets = (0..61).map(|i| 10.0 * f64::from(i)).collect();
    let signal = gather(&[offsets], 220, &Wavelet::ricker(25.0, 0.004).unwrap(), &events).unwrap();
    let truth = &signal + &gaussian_noise(&signal, 15.0, 1).unwrap();
    let lost = [3, 8, 10, 17, 21, 23, 30, 36, 39, 45, 52, 54, 58];

    let mut linear = truth.clone();
    for x in lost {
        let mean = (&truth.index_axis(Axis(0), x - 1) + &truth.index_axis(Axis(0), x + 1)) / 2.0;
        linear.index_axis_mut(Axis(0), x).assign(&mean);
    }
    let result = restored(&without(&truth, |x| lost.contains(&x)));
    assert_snr(&truth, &result.data, snr(&truth, &linear).unwrap());
}

#[test]
fn weak_late_arrivals_are_restored_as_well_as_strong_ones() {
    let mut truth = planes(&[48], 400);
    truth.slice_axis_mut(Axis(1), Slice::from(240..)).mapv_inplace(|value| 1e-3 * value);
    let late = |data: &ArrayD<f32>| data.slice_axis(Axis(1), Slice::from(260..)).to_owned();
    assert_snr(&late(&truth), &late(&restored(&thinned(&truth, 0.4, 3)).data), 20.0);
}

#[test]
fn a_plane_with_a_pattern_in_a_part_of_its_gaps_is_not_taken_for_random() {
    let truth = planes(&[12, 32], 100);
    let data = without(&thinned(&truth, 0.15, 4), |cell| cell % 32 < 16 && cell % 2 == 1);
    let result = restored(&data);
    assert!(!result.report.regular_gaps);
    assert_snr(&truth, &result.data, 25.0);
}

#[test]
fn lone_gaps_are_filled_from_the_traces_near_them_alone() {
    let is_lost = |x| [0, 70, 71, 139].contains(&x);
    let truth = planes(&[140], 200);
    let result = restored(&without(&truth, is_lost)).data;
    let errors = (&result - &truth).mapv(|error| error * error).sum_axis(Axis(1));
    let energies = truth.mapv(|value| value * value).sum_axis(Axis(1));
    assert!(errors.iter().zip(&energies).all(|(error, energy)| *error <= 0.05 * energy));

    let mut spoilt = without(&truth, is_lost);
    spoilt.index_axis_mut(Axis(0), 40).fill(0.5);
    let other = restored(&spoilt).data;
    assert!(
        [0, 70, 139].iter().all(|&x| other.index_axis(Axis(0), x) == result.index_axis(Axis(0), x))
    );
}
