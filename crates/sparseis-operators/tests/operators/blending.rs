use ndarray::{Array2, array};
use sparseis_core::{LinearOperator, OperatorExt, conformance};
use sparseis_operators::Blending;

use crate::twin::{assert_twin, scattered};

#[test]
fn whole_samples_add_at_their_times_from_any_origin() {
    let starts = array![[4.0, 0.0], [f64::NAN, 5.0], [19.0, 4.0]];
    for samples in [1, 2, 7] {
        let blending = Blending::new(&(&starts * 0.004 + 1.7e9), samples, 0.004).unwrap();
        assert_twin(&blending, &[19 + samples], 1e-12, &|x, index| {
            let part = |((a, b), &start): ((usize, usize), &f64)| {
                let lag = index[0] as f64 - start;
                (0.0..samples as f64).contains(&lag).then(|| x[[a, b, lag as usize]])
            };
            starts.indexed_iter().filter_map(part).sum()
        });
    }
}

#[test]
fn fractions_of_a_sample_are_honoured() {
    let (times, pulse) =
        (array![0.0, 0.0613, 0.0907], |t: f64| (-((t - 0.1) / 0.016).powi(2)).exp());
    for samples in [50, 53] {
        let shots = Array2::from_shape_fn((3, samples), |(_, t)| pulse(0.004 * t as f64));
        let record = Blending::new(&times, samples, 0.004).unwrap().forward(&shots).unwrap();
        for (t, found) in record.iter().enumerate() {
            let expected: f64 = times.iter().map(|time| pulse(0.004 * t as f64 - time)).sum();
            assert!((found - expected).abs() < 1e-9, "{found} for {expected} at {t}");
        }
    }
}

#[test]
fn the_projection_meets_the_record_by_the_shortest_move() {
    let (times, live) =
        (array![0.0, 2.5, 3.3, 30.1, f64::NAN], array![true, true, false, true, true]);
    for samples in [1, 6, 7] {
        let blending = Blending::new(&times, samples, 1.0).unwrap().recorded_by(&live).unwrap();
        conformance::check(&blending, 1).unwrap();
        let start = scattered(blending.domain_shape());
        let solution = start.mapv(|value| (7.0 * value).cos());
        let (record, mut x) = (blending.forward(&solution).unwrap(), start.clone());
        let mut scratch = vec![f64::NAN; blending.scratch_len()];
        let before = blending.project_onto(
            record.as_slice().unwrap(),
            x.as_slice_mut().unwrap(),
            &mut scratch,
        );

        let misfit = |x| (blending.forward(x).unwrap() - &record).pow2().sum().sqrt();
        assert!(misfit(&x) < 1e-12 && (before.unwrap() - misfit(&start)).abs() < 1e-12);
        assert!(((&x - &start) * (&solution - &x)).sum().abs() < 1e-12);
    }
}

#[test]
fn only_what_live_traces_cover_is_recorded() {
    let blending = Blending::new(&array![0.0, 2.0], 3, 1.0).unwrap();
    let blending = blending.recorded_by(&array![true, false]).unwrap();
    let record = blending.forward(&Array2::<f64>::ones((2, 3))).unwrap();
    assert_eq!(record.as_slice().unwrap(), [1.0, 1.0, 2.0, 0.0, 0.0]);
}

#[test]
fn bad_times_are_refused() {
    for (time, cause) in [(f64::INFINITY, "infinite"), (1e12, "2^30")] {
        let error = Blending::<f64>::new(&array![0.0, time], 4, 0.004).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert!(Blending::<f64>::new(&array![f64::NAN], 4, 0.004).is_err());
}
