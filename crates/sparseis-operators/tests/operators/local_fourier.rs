use std::f64::consts::{PI, TAU};

use ndarray::{Array1, Array2, ArrayD, Axis};
use num_complex::{Complex32, Complex64};
use proptest::prelude::*;
use sparseis_core::{
    Cutoff, Frame, Identity, LinearOperator, OperatorExt, Shrinkage, conformance, strategies,
    vector,
};
use sparseis_operators::LocalFourier;

/// The garrote of a power that is pooled with the next frequency's.
struct Pooled {
    negligible: f64,
}

impl Shrinkage<f32> for Pooled {
    fn gains(&self, powers: &[f32], shape: &[usize], gains: &mut [f32]) {
        let row_len = shape[shape.len() - 1];
        for (row, gains) in powers.chunks(row_len).zip(gains.chunks_mut(row_len)) {
            for (f, gain) in gains.iter_mut().enumerate() {
                *gain = 1.0 - 1.0 / (row[f] + row.get(f + 1).unwrap_or(&0.0)).max(1.0);
            }
        }
    }

    fn negligible(&self) -> f64 {
        self.negligible
    }
}

fn rough(shape: &[usize]) -> ArrayD<f32> {
    let samples = (0..shape.iter().product()).map(|i: usize| (0.37 * (i * i % 1009) as f32).sin());
    ArrayD::from_shape_vec(shape, samples.collect()).unwrap()
}

/// A pulse with a period of about ten samples, along a parabola.
fn curved(traces: usize, samples: usize) -> ArrayD<f32> {
    let pulse = |(x, t): (usize, usize)| {
        let lag = (t as f32 - 30.0 - 0.05 * (x as f32 - 0.5 * traces as f32).powi(2)) / 2.5;
        (1.0 - 2.0 * lag * lag) * (-lag * lag).exp()
    };
    Array2::from_shape_fn((traces, samples), pulse).into_dyn()
}

fn advanced(mut frame: LocalFourier, step: usize, x: &ArrayD<f32>) -> LocalFourier {
    let mut work = vec![f32::NAN; frame.work_len()];
    frame.advance(step, x.as_slice().unwrap(), &mut work);
    frame
}

fn shrunk(
    frame: &dyn Frame<Domain = f32, Range = Complex32>,
    x: &ArrayD<f32>,
    negligible: f64,
    cutoff: Cutoff,
) -> ArrayD<f32> {
    let (mut x, mut work) = (x.clone(), vec![f32::NAN; frame.work_len()]);
    frame.shrink(x.as_slice_mut().unwrap(), &Pooled { negligible }, cutoff, &mut work);
    x
}

fn distance(a: &ArrayD<f32>, b: &ArrayD<f32>) -> f64 {
    vector::norm((a - b).as_slice().unwrap()) / vector::norm(b.as_slice().unwrap())
}

proptest! {
    #![proptest_config(strategies::config(16))]

    #[test]
    fn it_conforms_at_every_step(
        grid in strategies::shape(1..=3, 7),
        samples in strategies::length(50),
        side in 1..8usize,
        step in 0..13usize,
        whole: bool,
    ) {
        let (shape, sides) = ([&grid[..], &[samples]].concat(), vec![side; grid.len()]);
        let mut frame = match whole {
            true => LocalFourier::of_whole_traces(&shape, &sides)?,
            false => LocalFourier::new(&shape, &[&sides[..], &[32]].concat())?,
        };
        if grid.len() == 1 {
            frame = advanced(frame.with_bends(6.0)?, 0, &rough(&shape));
        }
        conformance::check(&advanced(frame, step, &rough(&shape)), 0)?;
    }
}

#[test]
fn it_equals_the_naive_sum() {
    let (x, [m, n]) = (rough(&[13, 41]), [6, 32]);
    let coefficients = LocalFourier::new(x.shape(), &[m, n]).unwrap().forward(&x).unwrap();
    let taper = |i: usize, len: usize| (PI * (i as f64 + 0.5) / len as f64).sin();
    for (at, &found) in coefficients.indexed_iter() {
        let term = |(i, t): (usize, usize)| {
            // Thirteen traces close to a ring of fifteen, and time starts half a window early.
            let place = [(at[1] * m / 2 + i) % 15, (at[0] * n / 2 + t).wrapping_sub(n / 2)];
            let turns = (at[2] * i) as f64 / m as f64 + (at[3] as f64 + 0.5) * t as f64 / n as f64;
            let value = f64::from(x.get(place).copied().unwrap_or(0.0));
            Complex64::cis(-TAU * turns) * value * taper(i, m) * taper(t, n)
        };
        let sum: Complex64 = ndarray::indices((m, n)).into_iter().map(term).sum();
        let wanted = sum * (2.0 / (m * n) as f64).sqrt();
        assert!(
            (Complex64::new(found.re.into(), found.im.into()) - wanted).norm() < 1e-5,
            "{at:?}"
        );
    }
}

#[test]
fn shrinking_in_cache_equals_analysis_shrinkage_and_synthesis() {
    let line = curved(37, 90);
    let bent = LocalFourier::new(line.shape(), &[16, 64]).unwrap().with_bends(10.0).unwrap();
    let cube = rough(&[7, 10, 45]);
    let straight = LocalFourier::new(cube.shape(), &[4, 6, 48]).unwrap();
    for (frame, x, cutoff) in [(bent, line, 0.05), (straight, cube, 0.4)] {
        let (frame, cutoff) = (advanced(frame, 6, &x), Cutoff::Absolute(cutoff));
        let plain = (&frame).then(Identity::new(frame.range_shape()).unwrap()).unwrap();
        let wanted = shrunk(&plain, &x, 0.0, cutoff);
        assert!(distance(&wanted, &x) > 0.05, "the test must shrink");
        assert!(distance(&shrunk(&frame, &x, 0.0, cutoff), &wanted) < 1e-5);
        assert!(distance(&shrunk(&frame, &x, 0.1, cutoff), &wanted) < 1e-3);
    }
}

#[test]
fn filtering_is_the_weighted_mean_of_the_guided_windows() {
    let (x, guide) = (rough(&[21, 70]), curved(21, 70));
    let frame = advanced(LocalFourier::new(x.shape(), &[8, 32]).unwrap(), 3, &x);
    let (noise, rule) = (|f: f64| 0.01 + 0.1 * f as f32, Pooled { negligible: 0.0 });
    let white =
        ArrayD::from_shape_fn(&frame.range_shape()[1..], |at| noise((at[2] as f64 + 0.5) / 32.0));
    let shared = &white * (2.0 * rough(white.shape())).exp();
    for (noise, found) in [
        (&white, frame.filter(&x, Some(&guide), &noise, &rule)),
        (&shared, frame.filter_shared(&x, Some(&guide), &shared, &rule)),
    ] {
        assert_weighted_mean(&frame, [&x, &guide], &(noise / 2.0), &found.unwrap());
    }
}

fn assert_weighted_mean(
    frame: &LocalFourier,
    [x, guide]: [&ArrayD<f32>; 2],
    cutoffs: &ArrayD<f32>,
    found: &sparseis_operators::Filtered,
) {
    let rule = Pooled { negligible: 0.0 };
    let powers = frame.forward(guide).unwrap().mapv(|value| value.norm_sqr()) / cutoffs;
    let mut gains = powers.clone();
    rule.gains(powers.as_slice().unwrap(), powers.shape(), gains.as_slice_mut().unwrap());
    let passed = (gains.pow2() * cutoffs).sum_axis(Axis(3)).sum_axis(Axis(2))
        / (cutoffs.sum() / cutoffs.shape()[0] as f32);
    let weights =
        passed.mapv(|share| 1.0 / (share + 0.002)).insert_axis(Axis(2)).insert_axis(Axis(3));
    let weighted = |x: &ArrayD<f32>, gains: &ArrayD<f32>| {
        frame.adjoint(&(frame.forward(x).unwrap() * (gains * &weights))).unwrap()
    };
    let certainty = weighted(&ArrayD::ones(x.shape()), &ArrayD::ones(gains.shape()));
    approx::assert_relative_eq!(
        found.passed as f32,
        certainty.recip().mean().unwrap(),
        max_relative = 1e-4
    );
    assert!(distance(&found.signal, &(weighted(x, &gains) / certainty)) < 1e-4);
}

#[test]
fn a_relative_cutoff_follows_each_time_window() {
    let mut x = curved(24, 300);
    let late = x.slice_axis(Axis(1), (..100).into()).mapv(|value| 1e-3 * value);
    x.slice_axis_mut(Axis(1), (160..260).into()).assign(&late);
    let frame = LocalFourier::new(x.shape(), &[16, 32]).unwrap();
    let result = shrunk(&frame, &x, 0.0, Cutoff::Relative(2.0));
    let part = |times: std::ops::Range<usize>| result.slice_axis(Axis(1), times.into()).to_owned();
    assert!(distance(&(part(160..260) * 1e3), &part(0..100)) < 1e-4);

    let powers = frame.forward(&x).unwrap().mapv(|value| value.norm_sqr());
    let loudest = powers.outer_iter().map(|window| window.mean().unwrap()).fold(0.0, f32::max);
    let crest = frame.crest(x.as_slice().unwrap(), &mut vec![f32::NAN; frame.work_len()]);
    let wanted = (powers.iter().copied().fold(0.0, f32::max) / loudest).sqrt();
    approx::assert_relative_eq!(crest as f32, wanted, max_relative = 1e-4);
}

#[test]
fn bends_make_a_curved_event_sparser() {
    let x = curved(64, 120);
    let straight = LocalFourier::new(x.shape(), &[32, 64]).unwrap();
    let bent = advanced(straight.clone().with_bends(10.0).unwrap(), 0, &x);
    let [straight, bent] =
        [straight, bent].map(|a| a.forward(&x).unwrap().mapv(Complex32::norm).sum());
    assert!(bent < 0.8 * straight, "{bent} against {straight}");
}

#[test]
fn only_wanted_traces_change_and_threads_do_not_matter() {
    let (x, cutoff) = (rough(&[90, 200]), Cutoff::Relative(1.0));
    let wanted = Array1::from_shape_fn(90, |trace| [3, 50, 51].contains(&trace));
    let frame = advanced(LocalFourier::new(x.shape(), &[8, 32]).unwrap(), 1, &x);
    let (all, frame) = (shrunk(&frame, &x, 0.5, cutoff), frame.only_for(&wanted).unwrap());
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let some = pool.install(|| shrunk(&frame, &x, 0.5, cutoff));
        for (trace, found) in some.outer_iter().enumerate() {
            assert_eq!(found, if wanted[trace] { &all } else { &x }.index_axis(Axis(0), trace));
        }
    }
}

#[test]
fn bad_arguments_are_refused() {
    let refusal = |shape: &[usize], window: &[usize]| {
        LocalFourier::new(shape, window).unwrap_err().to_string()
    };
    assert!(refusal(&[100], &[32]).contains("one to four axes"));
    assert!(refusal(&[10, 100], &[32]).contains("spatial axes"));
    assert!(refusal(&[10, 0], &[8, 32]).contains("no entries"));
    assert!(refusal(&[10, 100], &[usize::MAX, 32]).contains("windowed traces"));
    let cube = LocalFourier::new(&[9, 9, 50], &[4, 4, 32]).unwrap();
    assert!(cube.clone().with_bends(8.0).is_err());
    assert!(cube.only_for(&Array1::from_elem(81, true)).is_err());
}
