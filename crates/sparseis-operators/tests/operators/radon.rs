//! The Radon operators: conformance, naive sums, focusing and restriction.

use std::f64::consts::{PI, TAU};

use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use sparseis_core::ndarray::{Array2, ArrayD, Axis};
use sparseis_core::num_complex::Complex64;
use sparseis_core::{LinearOperator, OperatorExt, Real, Scalar, conformance, strategies};
use sparseis_operators::{FrequencyRadon, HyperbolicRadon, RadonTime};

const DT: f64 = 0.004;

fn values(limit: f64, most: usize) -> impl Strategy<Value = Vec<f64>> {
    proptest::collection::vec(-limit..limit, 1..=most)
}

fn times() -> impl Strategy<Value = RadonTime> {
    (strategies::length(70), any::<bool>()).prop_map(|(samples, banded)| {
        let time = RadonTime::new(samples, DT);
        if banded { time.with_band(10.0, 70.0) } else { time }
    })
}

fn regular(count: usize, first: f64, step: f64) -> Vec<f64> {
    (0..count).map(|i| first + i as f64 * step).collect()
}

fn pattern<T: Scalar>(shape: &[usize]) -> ArrayD<T> {
    let part = |i: usize| T::Real::of(((i * i) as f64).sin());
    let entries = (0..shape.iter().product()).map(|i| T::from_parts(part(2 * i), part(2 * i + 1)));
    ArrayD::from_shape_vec(shape, entries.collect()).unwrap()
}

fn ricker(t: f64) -> f64 {
    let a = (PI * 25.0 * t).powi(2);
    (1.0 - 2.0 * a) * (-a).exp()
}

fn assert_close(ours: &ArrayD<f64>, expected: impl IntoIterator<Item = f64>, epsilon: f64) {
    let expected: Vec<f64> = expected.into_iter().collect();
    assert_abs_diff_eq!(ours.as_slice().unwrap(), &expected[..], epsilon = epsilon);
}

fn conforms<T: Real>(x: &[f64], y: &[f64], p: &[f64], q: &[f64], time: RadonTime, seed: u64) {
    let curvatures: Vec<f64> = p.iter().map(|p| p / 300.0).collect();
    let groups = [p.len() - 1, 0];
    for radon in [
        FrequencyRadon::<T>::linear(x, p, time).unwrap(),
        FrequencyRadon::parabolic(x, &curvatures, time).unwrap(),
        FrequencyRadon::linear_3d([x, y], [p, q], time).unwrap(),
    ] {
        conformance::check(&radon, seed).unwrap();
        conformance::check(&radon.restricted(&groups).unwrap(), seed).unwrap();
        conformance::check(&radon.into_tau_p(), seed).unwrap();
    }
    for start in [-0.01, 0.0, 0.3] {
        let radon = HyperbolicRadon::<T>::new(x, p, time.with_start(start)).unwrap();
        conformance::check(&radon, seed).unwrap();
    }
}

/// Checks the formula of the documentation; `delay` takes a row of the model and a trace.
fn matches_naive_sum(radon: &FrequencyRadon<f64>, delay: impl Fn(usize, usize) -> f64) {
    let (model, hertz) = (pattern::<Complex64>(radon.domain_shape()), radon.frequencies());
    let padded = ((hertz[1] - hertz[0]) * DT).recip();
    let samples = *radon.range_shape().last().unwrap();
    let naive = (0..radon.range_len()).map(|index| {
        let term = |(entry, m): (usize, &Complex64)| {
            let (row, f) = (entry / hertz.len(), hertz[entry % hertz.len()]);
            let sides = if f == 0.0 || f * DT > 0.5 - 1e-9 { 1.0 } else { 2.0 };
            let t = (index % samples) as f64 * DT - delay(row, index / samples);
            (sides / padded).sqrt() * (m * Complex64::cis(TAU * f * t)).re
        };
        model.iter().enumerate().map(term).sum()
    });
    assert_close(&radon.forward(&model).unwrap(), naive, 1e-10);
}

proptest! {
    #![proptest_config(strategies::config(24))]

    #[test]
    fn every_operator_conforms(
        x in values(300.0, 7), y in values(300.0, 4), p in values(4e-4, 5), q in values(4e-4, 3),
        time in times(), seed: u64,
    ) {
        conforms::<f32>(&x, &y, &p, &q, time, seed);
        conforms::<f64>(&x, &y, &p, &q, time, seed);
    }

    #[test]
    fn frequency_operators_match_the_naive_sum(
        x in values(300.0, 5), y in values(300.0, 3), p in values(4e-4, 4), q in values(4e-4, 3),
        time in times(),
    ) {
        matches_naive_sum(&FrequencyRadon::linear(&x, &p, time)?, |row, trace| p[row] * x[trace]);
        let c: Vec<f64> = p.iter().map(|p| p / 300.0).collect();
        let parabolic = FrequencyRadon::parabolic(&x, &c, time)?;
        matches_naive_sum(&parabolic, |row, trace| c[row] * x[trace] * x[trace]);
        let cube = FrequencyRadon::linear_3d([&x, &y], [&p, &q], time)?;
        let plane = |row: usize, trace: usize| {
            p[row / q.len()] * x[trace / y.len()] + q[row % q.len()] * y[trace % y.len()]
        };
        matches_naive_sum(&cube, plane);
        let groups = [p.len() * q.len() - 1, 0, q.len() / 2];
        matches_naive_sum(&cube.restricted(&groups)?, |row, trace| plane(groups[row], trace));
    }

    #[test]
    fn hyperbolas_match_the_naive_sum(
        x in values(300.0, 5), p in values(4e-4, 4), samples in strategies::length(50),
        start in 0.0..0.2,
    ) {
        let radon = HyperbolicRadon::new(&x, &p, RadonTime::new(samples, DT).with_start(start))?;
        let model = pattern::<f64>(radon.domain_shape());
        let naive = Array2::from_shape_fn((x.len(), samples), |(trace, t)| {
            let terms = model.indexed_iter().map(|(at, m)| {
                let arrival = (start + at[1] as f64 * DT).hypot(p[at[0]] * x[trace]);
                m * (1.0 - ((arrival - start) / DT - t as f64).abs()).max(0.0)
            });
            terms.sum()
        });
        assert_close(&radon.forward(&model)?, naive, 1e-10);
    }
}

#[test]
fn long_regular_axes_give_the_same_sums_by_chirp_z() {
    for (traces, slownesses) in [(64, 81), (77, 64)] {
        let (x, p) = (regular(traces, 310.0, -12.5), regular(slownesses, -1e-4, 3.5e-6));
        let time = RadonTime::new(23, DT).with_band(5.0, 125.0);
        let radon = FrequencyRadon::linear(&x, &p, time).unwrap();
        matches_naive_sum(&radon, |row, trace| p[row] * x[trace]);
        conformance::check(&radon, 1).unwrap();
        conformance::check(&FrequencyRadon::<f32>::linear(&x, &p, time).unwrap(), 1).unwrap();
    }
}

/// An event on irregular offsets stacks to its full height at τ = 0.4 s in row 13, and only there.
fn assert_focuses(radon: &dyn LinearOperator<Domain = f64, Range = f64>, arrivals: &[f64]) {
    let samples = *radon.range_shape().last().unwrap();
    let data = Array2::from_shape_fn((arrivals.len(), samples), |(trace, t)| {
        ricker(t as f64 * DT - arrivals[trace])
    });
    let panel = radon.adjoint(&data.into_shape_with_order(radon.range_shape()).unwrap()).unwrap();
    let (at, peak) = panel.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
    assert_eq!((at / samples, at % samples), (13, 100));
    assert!(peak / arrivals.len() as f64 > 0.93, "the peak is {peak}");
}

#[test]
fn events_focus_at_their_intercept_and_slowness() {
    let x: Vec<f64> = (0..24).map(|i| 40.0 * f64::from(i) + 15.0 * f64::from(i).sin()).collect();
    let (p, q, time) = (regular(21, 1e-4, 3e-5), regular(21, -2e-7, 3e-8), RadonTime::new(250, DT));
    let arrivals = |time: &dyn Fn(f64) -> f64| x.iter().map(|&x| time(x)).collect::<Vec<_>>();
    let linear = FrequencyRadon::linear(&x, &p, time).unwrap().into_tau_p();
    assert_focuses(&linear, &arrivals(&|x| 0.4 + p[13] * x));
    let parabolic = FrequencyRadon::parabolic(&x, &q, time).unwrap().into_tau_p();
    assert_focuses(&parabolic, &arrivals(&|x| 0.4 + q[13] * x * x));
    let hyperbolic = HyperbolicRadon::new(&x, &p, time).unwrap();
    assert_focuses(&hyperbolic, &arrivals(&|x| (p[13] * x).hypot(0.4)));

    let (x, y, p) = (&x[..9], &x[..7], regular(5, -2e-4, 1.5e-4));
    let cube = FrequencyRadon::linear_3d([x, y], [&p, &p], time).unwrap().into_tau_p();
    let plane = x.iter().flat_map(|x| y.iter().map(|y| 0.4 + p[2] * *x + p[3] * y));
    assert_focuses(&cube, &plane.collect::<Vec<_>>());
}

#[test]
fn events_leave_the_record_without_wrapping() {
    let (x, p, taus) = (regular(30, -200.0, 50.0), [-8e-4, 7e-4], [0.08, 0.32]);
    let radon = FrequencyRadon::linear(&x, &p, RadonTime::new(101, DT)).unwrap().into_tau_p();
    let model = Array2::from_shape_fn((2, 101), |(row, t)| ricker(t as f64 * DT - taus[row]));
    let cut_off = Array2::from_shape_fn((30, 101), |(trace, t)| {
        (0..2).map(|row| ricker(t as f64 * DT - taus[row] - p[row] * x[trace])).sum()
    });
    assert_close(&radon.forward(&model).unwrap(), cut_off, 1e-6);
}

#[test]
fn a_restriction_has_the_rows_of_the_whole() {
    let (x, p, time) = (regular(9, 0.0, 30.0), regular(6, 1e-4, 5e-5), RadonTime::new(60, DT));
    let data = pattern::<f64>(&[9, 60]);
    let linear = FrequencyRadon::linear(&x, &p, time).unwrap().into_tau_p();
    let part = linear.restricted(&[5, 1, 3]).unwrap().restricted(&[2, 0]).unwrap();
    let rows = linear.adjoint(&data).unwrap().select(Axis(0), &[3, 5]);
    assert_close(&part.adjoint(&data).unwrap(), rows, 1e-12);
    let hyperbolic = HyperbolicRadon::new(&x, &p, time).unwrap();
    let rows = hyperbolic.adjoint(&data).unwrap().select(Axis(0), &[4, 1]);
    assert_close(&hyperbolic.restricted(&[4, 1]).unwrap().adjoint(&data).unwrap(), rows, 1e-12);
}

#[test]
fn a_band_filters_hyperbolas() {
    let time = RadonTime::new(500, DT).with_band(10.0, 40.0);
    let radon = HyperbolicRadon::new(&[0.0], &[5e-4], time).unwrap();
    let tone = |hertz: f64| {
        Array2::from_shape_fn((1, 500), |(_, t)| {
            (TAU * hertz * t as f64 * DT).sin() * (PI * t as f64 / 500.0).sin().powi(2)
        })
    };
    assert_close(&radon.forward(&(tone(25.0) + tone(70.0))).unwrap(), tone(25.0), 1e-3);
}

#[test]
fn single_precision_holds_on_long_traces_across_threads() {
    let (x, p, time) = (regular(20, 0.0, 97.0), regular(15, -3e-4, 4e-5), RadonTime::new(8000, DT));
    let data = pattern::<f64>(&[20, 8000]);
    let double = FrequencyRadon::linear(&x, &p, time).unwrap().into_tau_p().adjoint(&data).unwrap();
    let single = FrequencyRadon::linear(&x, &p, time).unwrap().into_tau_p();
    let single = single.adjoint(&data.mapv(|value| value as f32)).unwrap();
    assert_close(&double, single.mapv(f64::from), 2e-4);
}

#[test]
fn bad_axes_are_refused_by_name() {
    let time = RadonTime::new(10, DT);
    let message = |x: &[f64], p: &[f64], time| {
        FrequencyRadon::<f32>::linear(x, p, time).unwrap_err().to_string()
    };
    assert!(message(&[], &[0.0], time).contains("offsets"));
    assert!(message(&[0.0], &[f64::NAN], time).contains("slownesses"));
    assert!(message(&[3000.0], &[1500.0], time).contains("units"));
    assert!(message(&[0.0], &[0.0], RadonTime::new(10, 0.0)).contains("interval"));
    assert!(message(&[0.0], &[0.0], RadonTime::new(0, DT)).contains("samples"));
    assert!(message(&[0.0], &[0.0], time.with_band(200.0, 300.0)).contains("band"));
    assert!(message(&[0.0; 3000], &[0.0; 3000], time).contains("pairs"));
    let radon = FrequencyRadon::<f32>::linear(&[0.0], &[0.0], time).unwrap();
    assert!(radon.restricted(&[]).is_err() && radon.restricted(&[1]).is_err());
}
