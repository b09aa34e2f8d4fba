//! ADMM against a linear programme and optimality conditions, and group OMP on known groups.

use approx::assert_relative_eq;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use sparseis_solvers::ndarray::{Array1, Array2, ArrayD, Axis, Ix1, s};
use sparseis_solvers::num_complex::Complex64;
use sparseis_solvers::sparseis_core::Matrix;
use sparseis_solvers::{
    AdmmOptions, GroupOmpOptions, Misfit, Problem, Solution, Stop, Weight, admm, group_omp,
    group_omp_restricted,
};

fn gaussian(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    Array2::from_shape_simple_fn((rows, columns), || random.sample(StandardNormal))
}

fn flat<T>(x: ArrayD<T>) -> Array1<T> {
    x.into_dimensionality::<Ix1>().unwrap()
}

fn exact(misfit: Misfit, weight: Weight) -> AdmmOptions {
    let mut options = AdmmOptions::default();
    (options.misfit, options.weight) = (misfit, weight);
    (options.iterations, options.tolerance) = (100_000, 1e-10);
    options
}

/// The optimum of the linear programme for three unknowns. It lies at a vertex, where three of the
/// terms `|aᵢ·x − bᵢ|` and `λ|xⱼ|` vanish, so all such triples are solved by Cramer's rule.
fn best_vertex(a: &Array2<f64>, b: &Array1<f64>, lambda: f64) -> f64 {
    let (mut a, mut b) = (a.clone(), b.clone());
    a.append(Axis(0), (lambda * Array2::eye(3)).view()).unwrap();
    b.append(Axis(0), Array1::zeros(3).view()).unwrap();
    let determinant = |m: &Array2<f64>| -> f64 {
        let minor = |j: usize, k: usize| m[[1, j % 3]] * m[[2, k % 3]];
        (0..3).map(|j| m[[0, j]] * (minor(j + 1, j + 2) - minor(j + 2, j + 1))).sum()
    };
    let triples =
        (0..b.len()).flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| [i, j, k])));
    let objective = |rows: [usize; 3]| {
        let square = a.select(Axis(0), &rows);
        let x = Array1::from_shape_fn(3, |column| {
            let mut replaced = square.clone();
            replaced.column_mut(column).assign(&b.select(Axis(0), &rows));
            determinant(&replaced) / determinant(&square)
        });
        (a.dot(&x) - &b).abs().sum()
    };
    triples.map(objective).fold(f64::INFINITY, f64::min)
}

#[test]
fn admm_reaches_the_optimum_of_the_linear_programme() {
    for (seed, lambda) in [(0, 0.1), (1, 1.0), (2, 2.5), (3, 30.0)] {
        let (a, b) = (gaussian(14, 3, seed), gaussian(14, 1, seed + 9).column(0).powi(3));
        let matrix = Matrix::new(&a).unwrap();
        let options = exact(Misfit::L1, Weight::Fixed(lambda));
        let Solution { x, report, .. } =
            admm(Problem::new(&matrix, &b).unwrap(), &options).unwrap();
        let x = flat(x);
        assert_eq!(report.stop, Stop::Converged);
        let objective = (a.dot(&x) - &b).abs().sum() + lambda * x.abs().sum();
        assert_relative_eq!(objective, best_vertex(&a, &b, lambda), max_relative = 1e-8);
    }
}

#[test]
fn admm_with_the_l2_misfit_meets_the_lasso_conditions() {
    let (a, b) = (gaussian(20, 50, 0), gaussian(20, 1, 1).column(0).to_owned());
    let matrix = Matrix::new(&a).unwrap();
    let options = exact(Misfit::L2, Weight::Fixed(2.0));
    let x = flat(admm(Problem::new(&matrix, &b).unwrap(), &options).unwrap().x);
    assert!(x.iter().any(|&x| x != 0.0));
    for (x, slope) in x.iter().zip(a.t().dot(&(&b - a.dot(&x)))) {
        let excess = if *x == 0.0 { slope.abs() - 2.0 } else { (slope - 2.0 * x.signum()).abs() };
        assert!(excess < 1e-7, "{x} has the slope {slope}");
    }
}

#[test]
fn admm_recovers_a_complex_sparse_vector_under_outliers_at_any_scale() {
    let a = gaussian(60, 80, 0).mapv(Complex64::from)
        + gaussian(60, 80, 1).mapv(|im| im * Complex64::I);
    let mut truth = Array1::zeros(80);
    (truth[3], truth[41]) = (Complex64::new(1.0, -2.0), Complex64::new(0.0, 0.7));
    let mut b = a.dot(&truth);
    b.slice_mut(s![..;10]).fill(Complex64::new(50.0, 20.0));
    let matrix = Matrix::new(&a).unwrap();
    for scale in [1e-20, 1.0, 1e20] {
        let problem = Problem::new(&matrix, &b.mapv(|b| b * scale)).unwrap();
        let x = admm(problem, &exact(Misfit::L1, Weight::Relative(0.3))).unwrap().x;
        assert!(x.iter().zip(&truth).all(|(x, truth)| (x / scale - truth).norm() < 1e-6));
    }
}

/// Groups 2, 9 and 17 of 30 groups of four, seen through 100 slightly noisy samples.
fn three_groups() -> (Array2<f64>, Array1<f64>, Array1<f64>, GroupOmpOptions) {
    let a = gaussian(100, 120, 0);
    let value = |i: usize| if [2, 9, 17].contains(&(i / 4)) { 2.5 - (i % 4) as f64 } else { 0.0 };
    let truth = Array1::from_shape_fn(120, value);
    let b = a.dot(&truth) + 0.01 * &gaussian(100, 1, 1).column(0);
    let mut options = GroupOmpOptions::default();
    (options.group_len, options.weight) = (Some(4), Weight::Relative(1e-4));
    (options.inner_iterations, options.least_gain) = (300, 2.5);
    (a, truth, b, options)
}

fn error(x: ArrayD<f64>, truth: &Array1<f64>) -> f64 {
    (flat(x) - truth).abs().fold(0.0, |most, &error| error.max(most))
}

#[test]
fn group_omp_finds_the_groups_and_stops_by_itself() {
    let (a, truth, b, mut options) = three_groups();
    let matrix = Matrix::new(&a).unwrap();
    for (misfit, least_gain) in [(Misfit::L1, 2.5), (Misfit::L2, 5.0)] {
        (options.misfit, options.least_gain) = (misfit, least_gain);
        let Solution { x, report, .. } =
            group_omp(Problem::new(&matrix, &b).unwrap(), &options).unwrap();
        assert_eq!((report.stop, report.iterations), (Stop::Converged, 4), "{misfit:?}");
        assert!(x.iter().zip(&truth).all(|(&x, &truth)| (x == 0.0) == (truth == 0.0)));
        assert!(error(x, &truth) < 0.02);
    }
}

#[test]
fn only_the_l1_fit_of_group_omp_survives_outliers() {
    let (a, truth, mut b, mut options) = three_groups();
    b.slice_mut(s![..;25]).fill(300.0);
    options.least_gain = 0.1;
    let matrix = Matrix::new(&a).unwrap();
    let [robust, plain] = [Misfit::L1, Misfit::L2].map(|misfit| {
        options.misfit = misfit;
        error(group_omp(Problem::new(&matrix, &b).unwrap(), &options).unwrap().x, &truth)
    });
    assert!(robust < 0.05 && plain > 1.0, "errors of {robust} and {plain}");
}

#[test]
fn a_restriction_and_a_warm_start_give_the_same_groups() {
    let (a, truth, b, mut options) = three_groups();
    let matrix = Matrix::new(&a).unwrap();
    let problem = || Problem::new(&matrix, &b).unwrap();
    let restrict = |groups: &[usize]| {
        let columns: Vec<usize> =
            groups.iter().flat_map(|group| 4 * group..4 * group + 4).collect();
        Matrix::new(&a.select(Axis(1), &columns))
    };
    let whole = flat(group_omp(problem(), &options).unwrap().x);
    assert!(error(group_omp_restricted(problem(), restrict, &options).unwrap().x, &whole) < 1e-6);

    let mut start = truth.clone();
    start.slice_mut(s![40..]).fill(0.0);
    let warm = group_omp(problem().starting_at(&start).unwrap(), &options).unwrap();
    assert!(warm.report.iterations == 2 && error(warm.x, &truth) < 0.02);

    assert!(group_omp_restricted(problem(), |_| Ok(&matrix), &options).is_err());
    options.group_len = Some(7);
    assert!(group_omp(problem(), &options).is_err());
}
