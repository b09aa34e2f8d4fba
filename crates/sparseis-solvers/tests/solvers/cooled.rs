use std::f64::consts::PI;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use sparseis_solvers::ndarray::{Array1, Array2, array, aview_mut1, aview1};
use sparseis_solvers::sparseis_core::{FnOperator, Hints, Identity, Matrix};
use sparseis_solvers::sparseis_prox::Threshold;
use sparseis_solvers::{CooledOptions, Error, Problem, Solution, Stop, cooled};

use crate::fixtures::{error, options};

/// Solves `0.6 x₀ + 0.8 x₁ = 5`, whose least solution is (3, 4).
fn solve(options: &CooledOptions) -> Result<Solution<f64>, Error> {
    let matrix = Matrix::new(&array![[0.6, 0.8]])?;
    let problem = Problem::new(&matrix, &array![5.0])?;
    cooled(problem, &mut Identity::new(&[2])?, &Threshold::Soft, options)
}

#[test]
fn it_takes_the_steps_of_its_formula() {
    let (first, last, momentum) = (0.5, 0.1, 0.4);
    let rms = |x: [f64; 2]| x[0].hypot(x[1]) / 2f64.sqrt();
    let (mut x, mut ahead, mut model) = ([3.0, 4.0], [3.0, 4.0], [0.0; 2]);
    let highest = first * 4.0 / rms(x);
    for share in [highest, (highest * last).sqrt(), last] {
        model = ahead.map(|value| (value - share * rms(ahead)).max(0.0));
        let misfit = 5.0 - 0.6 * model[0] - 0.8 * model[1];
        let next = [model[0] + 0.6 * misfit, model[1] + 0.8 * misfit];
        (ahead, x) = ([0, 1].map(|i| next[i] + momentum * (next[i] - x[i])), next);
    }
    for (exact, wanted) in [(true, x), (false, model)] {
        let options = options!(CooledOptions {
            iterations: 3,
            first: first,
            last: last,
            momentum: momentum,
            exact: exact,
        });
        let Solution { x, report, .. } = solve(&options).unwrap();
        approx::assert_abs_diff_eq!(x.as_slice().unwrap(), &wanted[..], epsilon = 1e-12);
        assert_eq!((report.stop, report.residual < 1e-12), (Stop::Converged, exact));
    }
}

#[test]
fn it_takes_the_long_steps_of_its_formula() {
    let (row, first, last, momentum) = (array![0.6, 0.8], 0.5, 0.1, 0.45);
    // The solver goes by the bound on the norm that is stated.
    let (safe, hints) = (0.64, Hints::default().with_norm_bound(1.25));
    let forward = |x: &[f64], y: &mut [f64]| y[0] = 0.6 * x[0] + 0.8 * x[1];
    let adjoint = |y: &[f64], x: &mut [f64]| x.copy_from_slice(&[0.6 * y[0], 0.8 * y[0]]);
    let operator = FnOperator::new(&[2], &[1], forward, adjoint).unwrap().with_hints(hints);
    let rms = |x: &Array1<f64>| (x.dot(x) / 2.0).sqrt();
    let (mut x, mut wishes) = (array![3.0, 4.0], Vec::new());
    let (mut ahead, highest) = (x.clone(), first * 4.0 / rms(&x));
    for k in 1..=9 {
        let k = f64::from(k);
        let cutoff = highest * (last / highest).powf((k - 1.0) / 8.0) * rms(&ahead);
        let next = ahead.mapv(|value| value.signum() * (value.abs() - cutoff).max(0.0));
        let change = &next - &x;
        let wish = 0.2 * change.dot(&change) / row.dot(&change).powi(2) / safe;
        let z = &next + change * f64::min(momentum, (k - 1.0) / (k + 2.0));
        ahead = &z + &row * (wish.clamp(1.0, 3.0) * safe * (5.0 - row.dot(&z)));
        x = next;
        wishes.push(wish);
    }
    for range in [0.0..1.0, 1.0..3.0, 3.0..f64::INFINITY] {
        assert!(wishes[..8].iter().any(|wish| range.contains(wish)), "{wishes:?}");
    }
    for (exact, wanted) in [(true, &x + &row * (5.0 - row.dot(&x))), (false, x)] {
        let options = options!(CooledOptions {
            iterations: 9,
            first: first,
            last: last,
            momentum: momentum,
            exact: exact,
            longest_step: 3.0,
        });
        let (problem, frame) = (Problem::new(&operator, &array![5.0]), Identity::new(&[2]));
        let found = cooled(problem.unwrap(), &mut frame.unwrap(), &Threshold::Soft, &options);
        let Solution { x, report, .. } = found.unwrap();
        assert!(error(&x, &wanted.into_dyn()) < 1e-10);
        assert_eq!((report.stop, report.residual < 1e-12), (Stop::Converged, exact));
    }
}

#[test]
fn long_steps_fill_sparse_data_in_fewer_iterations() {
    // Three cosines, of which one sample in sixteen is known.
    let known = rand::seq::index::sample(&mut ChaCha8Rng::seed_from_u64(0), 512, 32).into_vec();
    let cosines = Array2::from_shape_fn((32, 512), |(i, k)| {
        (PI * (known[i] as f64 + 0.5) * (k as f64 + 0.5) / 512.0).cos() / 16.0
    });
    let mut truth = Array1::zeros(512);
    (truth[20], truth[150], truth[333]) = (1.0, -0.8, 0.6);
    let (data, truth) = (cosines.dot(&truth), truth.into_dyn());
    let kernel = |matrix: Array2<f64>| {
        move |x: &[f64], y: &mut [f64]| aview_mut1(y).assign(&matrix.dot(&aview1(x)))
    };
    let adjoint = kernel(cosines.t().to_owned());
    let operator = FnOperator::new(&[512], &[32], kernel(cosines), adjoint).unwrap();
    let needed = |step: f64| {
        (4..100).step_by(4).find(|&count| {
            let options =
                options!(CooledOptions { iterations: count, first: 0.9, longest_step: step });
            let (problem, frame) = (Problem::new(&operator, &data), Identity::new(&[512]));
            let found = cooled(problem.unwrap(), &mut frame.unwrap(), &Threshold::Half, &options);
            error(&found.unwrap().x, &truth) < 0.05
        })
    };
    let [projections, strides] = [1.0, 3.2].map(|step| needed(step).unwrap());
    assert!(3 * strides <= 2 * projections, "{strides} against {projections}");
}

#[test]
fn bad_options_are_refused() {
    assert!(solve(&options!(CooledOptions { momentum: 1.0 })).is_err());
    assert!(solve(&options!(CooledOptions { last: 0.0 })).is_err());
    assert!(solve(&options!(CooledOptions { first: f64::NAN })).is_err());
    for step in [0.99, -2.0, f64::INFINITY, f64::NAN] {
        let refusal = solve(&options!(CooledOptions { longest_step: step })).unwrap_err();
        assert!(refusal.to_string().contains("longest step"));
    }
}
