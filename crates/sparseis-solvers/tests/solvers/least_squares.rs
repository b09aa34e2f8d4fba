use sparseis_solvers::ndarray::{Array1, Array2, ArrayD, aview1};
use sparseis_solvers::num_complex::Complex32;
use sparseis_solvers::sparseis_core::{Diagonal, Matrix, OperatorExt};
use sparseis_solvers::{LsqrOptions, Problem, Stop, WienerOptions, cgls, lsqr, wiener};

use crate::fixtures::{Case, ROWS, error, norm, shared_with_peers};

/// The iterations, the damping, and the answer of `scipy.sparse.linalg.lsqr` 1.17.
const SCIPY: [(usize, f64, [f64; 5]); 3] = [
    (3, 0.0, [0.214994859889, -0.430593323391, 0.296753846227, 0.227426626760, -0.500087584765]),
    (3, 0.7, [0.216022478800, -0.372668649325, 0.269066257715, 0.209086114966, -0.455301650156]),
    (50, 0.7, [0.211859450908, -0.377089934511, 0.271865790234, 0.187821883054, -0.463631642959]),
];

#[test]
fn lsqr_has_the_iterates_of_scipy_and_knows_their_residuals() {
    let (matrix, data) = shared_with_peers(8, 5);
    for (iterations, damping, expected) in SCIPY {
        let mut running = 0.0;
        let problem = Problem::new(&matrix, &data).unwrap().observed_by(|iterate| {
            running = iterate.residual;
            std::ops::ControlFlow::Continue(())
        });
        let options = LsqrOptions::default().with_iterations(iterations).with_damping(damping);
        let solution = lsqr(problem, &options).unwrap();
        assert!(error(&solution.x, &aview1(&expected).into_dyn().to_owned()) < 1e-11);
        assert!((running - solution.report.residual).abs() < 1e-12);
        assert_eq!(solution.report.stop == Stop::Converged, iterations == 50);
    }
}

#[test]
fn lsqr_solves_the_damped_normal_equations_from_any_start_at_any_scale() {
    for amplitude in [1.0, 1e-20, 1e20] {
        let case = Case::<Complex32>::new(3, amplitude);
        for start in [ArrayD::zeros(case.truth.shape()), case.truth.clone()] {
            let problem = case.problem().starting_at(&start).unwrap();
            let solution = lsqr(problem, &LsqrOptions::default().with_damping(0.5)).unwrap();
            assert_eq!(solution.report.stop, Stop::Converged);
            assert!(error(&case.descent(&solution.x), &solution.x.mapv(|x| 0.25 * x)) < 1e-4);
        }
    }
}

#[test]
fn lsqr_fits_the_weak_directions_at_which_cgls_stops() {
    let gains = Array1::from_shape_fn(6, |i| 0.1f64.powi(i as i32));
    let matrix = Matrix::new(&Array2::from_diag(&gains)).unwrap();
    let problem = || Problem::new(&matrix, &gains).unwrap();
    assert!(lsqr(problem(), &Default::default()).unwrap().report.residual < 1e-6);
    assert!(cgls(problem(), &Default::default()).unwrap().report.residual > 1e-5);
}

#[test]
fn lsqr_stops_at_once_when_there_is_nothing_to_gain() {
    let case = Case::<f64>::new(0, 1.0);
    let zero = Matrix::new(&Array2::zeros((ROWS, 3))).unwrap();
    let solution = lsqr(Problem::new(&zero, &case.data).unwrap(), &Default::default()).unwrap();
    assert_eq!((norm(&solution.x), solution.report.stop), (0.0, Stop::Converged));
    let solution = lsqr(case.problem().starting_at(&case.truth).unwrap(), &Default::default());
    assert_eq!(
        solution.map(|found| (found.x, found.report.iterations)),
        Ok((case.truth.clone(), 1))
    );
    assert!(lsqr(case.problem(), &LsqrOptions::default().with_damping(-1.0)).is_err());
}

#[test]
fn wiener_has_the_iterates_of_damped_least_squares() {
    let (matrix, data) = shared_with_peers(8, 5);
    for (iterations, damping, expected) in SCIPY.into_iter().filter(|own| own.1 > 0.0) {
        let (variances, precisions) = (Array1::from_elem(5, damping.powi(-2)), Array1::ones(8));
        let options = WienerOptions::default().with_iterations(iterations).with_tolerance(1e-12);
        let solution =
            wiener(Problem::new(&matrix, &data).unwrap(), &variances, &precisions, &options);
        assert!(error(&solution.unwrap().x, &aview1(&expected).into_dyn().to_owned()) < 1e-10);
    }
}

#[test]
fn wiener_meets_its_optimality_condition_from_any_start() {
    let case = Case::<f64>::new(1, 1.0);
    // Some of each are zero.
    let [variances, precisions] =
        [case.truth.len(), ROWS].map(|len| Array1::from_shape_fn(len, |i| (i % 4) as f64));
    let start = case.truth.mapv(|x| 0.3 * x + 0.1);
    let problem = || case.problem().starting_at(&start).unwrap();
    let solution = wiener(problem(), &variances, &precisions, &Default::default()).unwrap();
    assert_eq!(solution.report.stop, Stop::Converged);
    let weighted = (&case.data - case.matrix.forward(&solution.x).unwrap()) * &precisions;
    assert!(
        error(&(&solution.x - &start), &(case.matrix.adjoint(&weighted).unwrap() * &variances))
            < 1e-4
    );

    let watched = problem().observed_by(|_| std::ops::ControlFlow::Continue(()));
    assert!(
        error(
            &wiener(watched, &variances, &precisions, &Default::default()).unwrap().x,
            &solution.x
        ) < 1e-10
    );
    assert!(wiener(problem(), &-&variances, &precisions, &Default::default()).is_err());
    assert!(wiener(problem(), &precisions, &precisions, &Default::default()).is_err());
}

#[test]
fn separate_columns_each_take_their_own_step() {
    let gains = Array2::from_shape_fn((3, 2), |(_, column)| [1.0, 30.0][column]);
    let (operator, ones) = (Diagonal::new(&gains).unwrap(), Array2::ones((3, 2)));
    let after_one_step = |separate: bool| {
        let options = WienerOptions::default().with_iterations(1).with_separate_columns(separate);
        let x = wiener(Problem::new(&operator, &ones).unwrap(), &ones, &ones, &options).unwrap().x;
        error(&x, &gains.mapv(|gain| gain / (gain * gain + 1.0)).into_dyn())
    };
    assert!(after_one_step(true) < 1e-12 && after_one_step(false) > 0.5);
}
