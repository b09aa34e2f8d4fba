//! The primal-dual method, and the maps that it is used with.

use sparseis_solvers::ndarray::{Array1, Array2, ArrayD, array, aview1};
use sparseis_solvers::num_complex::Complex32;
use sparseis_solvers::sparseis_core::{Identity, Matrix, OperatorExt};
use sparseis_solvers::sparseis_prox::{Bounds, FusedLasso, IsotropicNorm, Prox, Threshold};
use sparseis_solvers::*;

use crate::fixtures::{COLUMNS, Case, error, norm, shared_with_peers};

/// PyProximal 0.13's `PrimalDual` with `L21(ndim=2, sigma=0.2)` on the forward gradient of a 3 × 4
/// array, free and in `Box(-0.1, 0.15)`. Twice its 3000 iterations change no digit.
const PYPROXIMAL: [[f64; 12]; 2] = [
    [
        -0.2793262, -0.2299276, -0.0787172, -0.0724181, -0.3212351, 0.3060242, 0.0447137,
        -0.1575162, 0.1711559, -0.1529250, -0.4389134, -0.1575162,
    ],
    [
        -0.1, -0.0797701, -0.0022759, 0.15, -0.1, 0.15, 0.15, 0.0586423, -0.0367508, -0.0628858,
        -0.1, 0.1292349,
    ],
];

/// The differences down and across an array of this shape.
fn gradient(rows: usize, columns: usize) -> Matrix<f64> {
    let len = rows * columns;
    let mut entries = Array2::zeros((2 * len, len));
    for i in 0..len {
        let steps = [(i, columns, i + columns < len), (len + i, 1, (i + 1) % columns > 0)];
        for (row, step, _) in steps.into_iter().filter(|step| step.2) {
            (entries[[row, i]], entries[[row, i + step]]) = (-1.0, 1.0);
        }
    }
    Matrix::new(&entries).unwrap()
}

fn exact(weight: Weight) -> PrimalDualOptions {
    PrimalDualOptions::default().with_weight(weight).with_tolerance(1e-9).with_iterations(20_000)
}

fn converged(solution: Result<Solution<f64>, Error>) -> ArrayD<f64> {
    let solution = solution.unwrap();
    assert_eq!(solution.report.stop, Stop::Converged, "{:?}", solution.report);
    solution.x
}

#[test]
fn isotropic_total_variation_has_the_answers_of_pyproximal() {
    let (matrix, data) = shared_with_peers(10, 12);
    let problem = || Problem::new(&matrix, &data).unwrap();
    let (gradient, penalty) = (gradient(3, 4), IsotropicNorm::new(2).unwrap());
    let (options, bounds) = (exact(Weight::Fixed(0.2)), Bounds::new(-0.1, 0.15).unwrap());
    let found = [
        primal_dual(problem(), &gradient, &penalty, &options),
        primal_dual_constrained(problem(), &gradient, &penalty, &bounds, &options),
    ];
    for (found, expected) in found.into_iter().zip(PYPROXIMAL) {
        assert!(error(&converged(found), &aview1(&expected).into_dyn().to_owned()) < 1e-6);
    }
}

#[test]
fn total_variation_has_a_dual_certificate() {
    for (seed, weight) in [(0, 0.002), (1, 0.1), (2, 1.0), (3, 50.0)] {
        let case = Case::<f64>::new(seed, 1.0);
        let options = exact(Weight::Fixed(weight));
        let problem = case.problem().starting_at(&(&case.truth * seed as f64)).unwrap();
        let x = converged(primal_dual(problem, &gradient(1, COLUMNS), &Threshold::Soft, &options));
        // `Kᴴp = Aᴴ(b − Ax)` fixes `p`. It must be λ times the sign of each jump, and no more elsewhere.
        let mut dual = 0.0;
        for (i, descent) in case.descent(&x).iter().enumerate() {
            dual -= descent / weight;
            match x.get([i + 1]).map(|next| next - x[i]) {
                None => assert!(dual.abs() < 1e-5),
                Some(jump) if jump.abs() > 1e-6 => assert!((dual - jump.signum()).abs() < 1e-5),
                Some(_) => assert!(dual.abs() < 1.0 + 1e-5),
            }
        }
    }
}

#[test]
fn the_steps_and_relative_weights_suit_any_units() {
    let (matrix, data) = shared_with_peers(10, 12);
    let run = |[of_data, of_operator, of_penalty]: [f64; 3]| {
        let (operator, analysis) =
            ((&matrix).scaled(of_operator), gradient(3, 4).scaled(of_penalty));
        let problem = Problem::new(&operator, &(&data * of_data)).unwrap();
        let found = primal_dual(problem, &analysis, &Threshold::Soft, &Default::default()).unwrap();
        assert_eq!(found.report.stop, Stop::Converged);
        (found.x * (of_operator / of_data), found.report.iterations)
    };
    let (expected, iterations) = run([1.0; 3]);
    for factors in [[1e-8, 1.0, 1.0], [1e8, 1e-5, 1e3], [1.0, 1e6, 1e-6]] {
        let found = run(factors);
        assert!(error(&found.0, &expected) < 1e-9 && found.1 == iterations, "{factors:?}");
    }
}

#[test]
fn a_strong_direction_that_the_data_hides_does_not_diverge() {
    let matrix = Matrix::new(&array![[1.0, 0.0], [0.0, 100.0]]).unwrap();
    let problem = Problem::new(&matrix, &array![1.0, 0.0]).unwrap();
    let options = exact(Weight::Fixed(0.5));
    let x = converged(primal_dual(problem, &gradient(1, 2), &Threshold::Soft, &options));
    assert!(error(&x, &array![0.5, 0.5e-4].into_dyn()) < 1e-7);
}

#[test]
fn a_start_that_fits_the_data_still_yields_to_a_faint_penalty() {
    let matrix = Matrix::new(&array![[1.0, 0.0]]).unwrap();
    let problem = Problem::new(&matrix, &array![1.0]).unwrap().starting_at(&array![1.0, 0.0]);
    let options = PrimalDualOptions::default().with_weight(Weight::Fixed(1e-5));
    let found = primal_dual(problem.unwrap(), &gradient(1, 2), &Threshold::Soft, &options);
    assert!((found.unwrap().x[1] - 1.0).abs() < 0.01);
}

#[test]
fn rounding_does_not_unsettle_a_run_that_asks_too_much() {
    let case = Case::<Complex32>::new(1, 1.0);
    let (identity, weight) = (Identity::new(&[COLUMNS]).unwrap(), Weight::Relative(0.1));
    let options = exact(weight).with_tolerance(0.0).with_iterations(2000);
    let found = primal_dual(case.problem(), &identity, &Threshold::Soft, &options).unwrap().x;
    let options = ThresholdingOptions::default().with_weight(weight);
    assert!(error(&found, &fista(case.problem(), &Threshold::Soft, &options).unwrap().x) < 1e-4);
}

#[test]
fn the_fused_lasso_is_the_same_by_its_map_and_by_differences() {
    let case = Case::<f64>::new(4, 1.0);
    let options = ThresholdingOptions::default().with_tolerance(1e-11).with_iterations(20_000);
    let by_map = |map: &dyn Prox<f64>, weight| {
        converged(fista(case.problem(), map, &options.clone().with_weight(weight)))
    };
    let fused = |factor: f64| FusedLasso::new(factor, 0.3 * factor).unwrap();
    let (differences, options) = (gradient(1, COLUMNS), exact(Weight::Fixed(0.3)));
    let soft = Threshold::Soft;
    let found = primal_dual_constrained(case.problem(), &differences, &soft, &soft, &options);
    assert!(error(&converged(found), &by_map(&fused(1.0), Weight::Fixed(1.0))) < 1e-6);

    let relative = |factor, share| by_map(&fused(factor), Weight::Relative(share));
    assert!(error(&relative(100.0, 0.2), &relative(0.01, 0.2)) < 1e-8);
    assert_eq!(norm(&relative(0.01, 1.001)), 0.0);
    assert!(norm(&relative(100.0, 0.999)) > 0.0);
}

#[test]
fn data_of_zeros_does_not_excuse_a_bound() {
    let (identity, zeros) = (Identity::<f64>::new(&[3]).unwrap(), Array1::zeros(3));
    let problem = || Problem::new(&identity, &zeros).unwrap();
    let (bounds, options) = (Bounds::new(1.0, 2.0).unwrap(), exact(Weight::Fixed(0.1)));
    for found in [
        fista(problem(), &bounds, &Default::default()),
        primal_dual(problem(), &identity, &bounds, &options),
        primal_dual_constrained(problem(), &identity, &Threshold::Soft, &bounds, &options),
    ] {
        assert!(error(&converged(found), &ArrayD::ones(&[3][..])) < 1e-6);
    }
}

#[test]
fn parts_that_do_not_fit_are_refused() {
    let case = Case::<f64>::new(0, 1.0);
    let (fitting, options) = (gradient(1, COLUMNS), PrimalDualOptions::default());
    let (soft, odd) = (Threshold::Soft, IsotropicNorm::new(3).unwrap());
    assert!(primal_dual(case.problem(), &gradient(2, 2), &soft, &options).is_err());
    assert!(primal_dual(case.problem(), &fitting, &odd, &options).is_err());
    assert!(primal_dual_constrained(case.problem(), &fitting, &soft, &odd, &options).is_err());
    assert!(primal_dual(case.problem(), &fitting, &soft, &options.with_tolerance(-1.0)).is_err());
}
