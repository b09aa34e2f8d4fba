use std::f64::consts::PI;

use approx::assert_relative_eq;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use sparseis_solvers::ndarray::{Array2, ArrayD, array};
use sparseis_solvers::num_complex::{Complex32, Complex64};
use sparseis_solvers::sparseis_core::{
    Diagonal, FnOperator, Identity, Matrix, OperatorExt, Real, Scalar,
};
use sparseis_solvers::*;

use crate::fixtures::{COLUMNS, Case, ROWS, error, norm};

fn gaussian(shape: &[usize], seed: u64) -> ArrayD<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    ArrayD::from_shape_simple_fn(shape, || rng.sample(StandardNormal))
}

fn matrix(rows: usize, columns: usize) -> (Array2<f64>, Matrix<f64>) {
    let entries: Array2<f64> = gaussian(&[rows, columns], 1).into_dimensionality().unwrap();
    (entries.clone(), Matrix::new(&entries).unwrap())
}

/// Uneven variances, one of them zero, and no learning.
fn given() -> SparseBayesOptions {
    SparseBayesOptions::default()
        .with_variances(ArrayD::from_shape_fn(vec![COLUMNS], |j| (j[0] % 7) as f64))
        .with_noise(ArrayD::from_shape_fn(vec![ROWS], |i| 0.2 + (i[0] % 3) as f64))
        .with_iterations(0)
}

/// The Wiener estimate for what was learned, with or without one datum.
fn kriged<T: Scalar<Real = f64>>(
    case: &Case<T>,
    found: &Posterior<T>,
    left_out: Option<usize>,
) -> ArrayD<T> {
    let mut precisions = found.noise.recip();
    left_out.into_iter().for_each(|i| precisions[i] = 0.0);
    let options = WienerOptions::default().with_tolerance(1e-12);
    wiener(case.problem(), &found.variances, &precisions, &options).unwrap().x
}

#[test]
fn the_mean_is_the_wiener_estimate_for_the_last_variances() {
    fn check<T: Scalar<Real = f64>>() {
        let case = Case::<T>::new(0, 1.0);
        for iterations in [0, 2] {
            let found = sparse_bayes(case.problem(), &given().with_iterations(iterations)).unwrap();
            assert!(error(&found.solution.x, &kriged(&case, &found, None)) < 1e-9);
            assert_eq!(Some(found.variances) == given().variances, iterations == 0);
        }
    }
    check::<f64>();
    check::<Complex64>();
}

#[test]
fn left_out_residuals_are_those_of_leaving_out() {
    let mut case = Case::<Complex64>::new(1, 1.0);
    let found = sparse_bayes(case.problem(), &given().with_iterations(1)).unwrap();
    let data = case.data.clone();
    for i in [0, 17, ROWS - 1] {
        case.data = data.clone();
        let predicted = case.matrix.forward(&kriged(&case, &found, Some(i))).unwrap()[i];
        assert!((data[i] - predicted - found.left_out_residuals[i]).norm() < 1e-9);

        // The others explain the prediction of the datum's own column of K.
        let unit = ArrayD::from_shape_fn(vec![ROWS], |k| Complex64::from(f64::from(k[0] == i)));
        let row = case.matrix.adjoint(&unit).unwrap() * found.variances.mapv(Complex64::from);
        case.data = case.matrix.forward(&row).unwrap();
        let explained = case.matrix.forward(&kriged(&case, &found, Some(i))).unwrap()[i];
        let variance = (case.data[i] - explained).re + found.noise[i];
        assert_relative_eq!(found.left_out_variances[i], variance, max_relative = 1e-9);
    }
}

/// By elimination: the density of each datum, given those before it.
fn log_likelihood(
    entries: &Array2<f64>,
    data: &ArrayD<f64>,
    w: &ArrayD<f64>,
    n: &ArrayD<f64>,
) -> f64 {
    let mut k = Array2::from_shape_fn((data.len(), data.len()), |(i, j)| {
        (&entries.row(i) * &entries.row(j) * w).sum() + if i == j { n[i] } else { 0.0 }
    });
    let (mut rest, mut sum) = (data.clone(), 0.0);
    for i in 0..data.len() {
        let (pivot, innovation) = (k.row(i).to_owned(), rest[i]);
        sum -= 0.5 * ((2.0 * PI * pivot[i]).ln() + innovation * innovation / pivot[i]);
        for j in i + 1..data.len() {
            k.row_mut(j).scaled_add(-pivot[j] / pivot[i], &pivot);
            rest[j] -= pivot[j] / pivot[i] * innovation;
        }
    }
    sum
}

#[test]
fn the_likelihood_rises_to_a_maximum() {
    let (entries, matrix) = matrix(14, 6);
    let data = 2.0 * &entries.column(1) - entries.column(4) + 0.3 * gaussian(&[14], 2);
    let run = |options| sparse_bayes(Problem::new(&matrix, &data).unwrap(), &options).unwrap();
    let likelihood = |w: &_, n: &_| log_likelihood(&entries, &data, w, n);
    let steady = SparseBayesOptions::default().with_exponent(0.5).with_noise_exponent(0.5);
    let rising = (0..12).map(|iterations| run(steady.clone().with_iterations(iterations)));
    let rising = Vec::from_iter(rising.map(|found| likelihood(&found.variances, &found.noise)));
    assert!(rising.is_sorted_by(|a, b| a < b), "{rising:?}");

    let found = run(SparseBayesOptions::default().with_tolerance(1e-12).with_iterations(2000));
    assert_eq!(found.solution.report.stop, Stop::Converged);
    let best = likelihood(&found.variances, &found.noise) + 1e-10;
    for factor in [0.99, 1.01] {
        assert!(likelihood(&found.variances, &(&found.noise * factor)) < best);
        for j in 0..6 {
            let mut variances = found.variances.clone();
            variances[j] = factor * variances[j] + 1e-6;
            assert!(likelihood(&variances, &found.noise) < best, "{j}");
        }
    }
}

#[test]
fn a_sparse_vector_and_the_noise_level_are_found() {
    let (_, matrix) = matrix(120, 20);
    let truth = ArrayD::from_shape_fn(vec![20], |j| [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0][j[0] % 7]);
    let noise = 0.05 * gaussian(&[120], 3);
    let problem = Problem::new(&matrix, &(matrix.forward(&truth).unwrap() + &noise)).unwrap();
    let found = sparse_bayes(problem, &Default::default()).unwrap();
    assert_eq!(found.solution.report.stop, Stop::Converged);
    assert!(error(&found.solution.x, &truth) < 0.02);
    assert!(found.noise.iter().all(|&level| level == found.noise[0]));
    assert_relative_eq!(found.noise[0], norm(&noise).powi(2) / 120.0, max_relative = 0.15);
}

#[test]
fn pooling_finds_a_group_too_large_to_find_entry_by_entry() {
    let (_, matrix) = matrix(14, 80);
    let truth = gaussian(&[80], 4) * ArrayD::from_shape_fn(vec![80], |j| f64::from(j[0] / 10 == 3));
    let problem = || Problem::new(&matrix, &matrix.forward(&truth).unwrap()).unwrap();
    let groups = Array2::from_shape_fn((80, 80), |(i, j)| f64::from(i / 10 == j / 10));
    let (groups, options) = (Matrix::new(&groups).unwrap(), SparseBayesOptions::default());
    let pooled = sparse_bayes_pooled(problem(), Some(&groups), None, &options).unwrap();
    assert!(error(&pooled.solution.x, &truth) < 1e-3);
    assert!((0..80).all(|j| pooled.variances[j] == pooled.variances[j / 10 * 10]));
    assert!(error(&sparse_bayes(problem(), &options).unwrap().solution.x, &truth) > 0.3);
}

#[test]
fn noise_for_each_datum_finds_the_bad_one() {
    let mut case = Case::<f64>::new(2, 1.0);
    case.data[11] += 5.0;
    let each = Identity::new(&[ROWS]).unwrap();
    let found =
        sparse_bayes_pooled(case.problem(), None, Some(&each), &Default::default()).unwrap();
    assert!(error(&found.solution.x, &case.truth) < 1e-3);
    assert_relative_eq!(found.left_out_residuals[11], 5.0, max_relative = 1e-3);
    assert_relative_eq!(found.noise[11], 25.0, max_relative = 1e-3);
    assert_eq!(found.noise.iter().filter(|&&level| level > 1e-6).count(), 1);
}

#[test]
fn an_exponent_of_zero_or_an_empty_pool_holds_variances() {
    let (case, options) = (Case::<f64>::new(0, 1.0), given().with_iterations(3));
    let found = sparse_bayes(case.problem(), &options.clone().with_noise_exponent(0.0)).unwrap();
    assert_eq!(Some(found.noise), options.noise);
    let nothing = Diagonal::new(&ArrayD::zeros(vec![COLUMNS])).unwrap();
    let found = sparse_bayes_pooled(case.problem(), Some(&nothing), None, &options).unwrap();
    assert_eq!(Some(found.variances), options.variances);
}

#[test]
fn scaling_the_data_scales_all_results() {
    // Later, the residuals of this exact data sink towards its rounding.
    let options = SparseBayesOptions::default().with_iterations(2);
    let run = |scale| sparse_bayes(Case::<Complex32>::new(3, scale).problem(), &options).unwrap();
    let plain = run(1.0);
    for scale in [1e-25, 1e25] {
        let found = run(scale);
        assert!(error(&(found.variances / scale / scale), &plain.variances) < 1e-4);
        assert!(error(&(found.noise / scale / scale), &plain.noise) < 1e-4);
        let residuals = found.left_out_residuals.mapv(|r| r.times(Real::of(scale.recip())));
        assert!(error(&residuals, &plain.left_out_residuals) < 1e-4);
    }
}

#[test]
fn a_singular_covariance_gives_finite_results() {
    let twice = Matrix::new(&array![[1.0, 2.0], [1.0, 2.0], [0.0, 0.0]]).unwrap();
    let exact = SparseBayesOptions::default().with_noise(ArrayD::zeros(vec![3]));
    for level in [0.0, 3.0] {
        let data = array![level, level, 0.0];
        let found = sparse_bayes(Problem::new(&twice, &data).unwrap(), &exact).unwrap();
        assert!(found.solution.report.residual < 1e-6);
        assert!(norm(&found.left_out_residuals) + norm(&found.left_out_variances) < 1e-6);
    }
}

#[test]
fn an_operator_that_is_not_finite_is_reported() {
    let broken = |_: &[f64], y: &mut [f64]| y.fill(f64::NAN);
    let operator = FnOperator::new(&[3], &[2], broken, broken).unwrap();
    let found =
        sparse_bayes(Problem::new(&operator, &array![1.0, 2.0]).unwrap(), &Default::default());
    assert_eq!(found.unwrap().solution.report.stop, Stop::NotFinite);
}

#[test]
fn too_large_a_problem_is_refused_before_any_application() {
    let never = |_: &[f32], _: &mut [f32]| unreachable!();
    for (rows, columns) in [(2049, 1), (1024, 16385)] {
        let operator = FnOperator::new(&[columns], &[rows], never, never).unwrap();
        let problem = Problem::new(&operator, &ArrayD::ones(vec![rows])).unwrap();
        let refusal = sparse_bayes(problem, &Default::default()).unwrap_err();
        assert!(refusal.to_string().contains("at most 2048 rows"), "{refusal}");
    }
}

#[test]
fn bad_input_is_refused() {
    let case = Case::<f64>::new(0, 1.0);
    for options in [
        given().with_tolerance(f64::NAN),
        given().with_exponent(-1.0),
        given().with_noise_exponent(f64::INFINITY),
        given().with_variances(ArrayD::ones(vec![ROWS])),
        given().with_variances(-ArrayD::ones(vec![COLUMNS])),
        given().with_noise(ArrayD::ones(vec![COLUMNS])),
        given().with_noise(ArrayD::from_elem(vec![ROWS], f64::NAN)),
    ] {
        assert!(sparse_bayes(case.problem(), &options).is_err());
    }
    assert!(sparse_bayes(case.problem().starting_at(&case.truth).unwrap(), &given()).is_err());
    let negative = Identity::new(&[ROWS]).unwrap().scaled(-1.0);
    assert!(sparse_bayes_pooled(case.problem(), None, Some(&negative), &given()).is_err());
    assert!(sparse_bayes_pooled(case.problem(), Some(&case.matrix), None, &given()).is_err());
    assert!(sparse_bayes_pooled(case.problem(), None, Some(&case.matrix), &given()).is_err());

    let conjugate = |x: &[Complex64], y: &mut [Complex64]| y[0] = x[0].conj();
    let operator = FnOperator::new(&[1], &[1], conjugate, conjugate).unwrap();
    let problem = Problem::new(&operator, &array![Complex64::I]).unwrap();
    assert!(sparse_bayes(problem, &Default::default()).is_err());
}
