//! What all solvers promise: honest reports, cancellation and clear errors.

use std::ops::ControlFlow;

use sparseis_solvers::ndarray::{Array1, Array2, array};
use sparseis_solvers::sparseis_core::Matrix;
use sparseis_solvers::sparseis_prox::{GroupLasso, Smooth, Threshold};
use sparseis_solvers::*;

use crate::fixtures::{COLUMNS, Case, ROWS, norm, options, solvers};

#[test]
fn an_observer_cancels() {
    let case = Case::<f64>::new(0, 1.0);
    for (name, solve) in solvers() {
        let problem = case.problem().observed_by(|iterate| match iterate.iterations {
            2 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        });
        let report = solve(problem).unwrap().report;
        assert_eq!((report.iterations, report.stop), (2, Stop::Cancelled), "{name}");
    }
}

#[test]
fn zero_data_or_a_zero_operator_gives_zero() {
    let case = Case::<f64>::new(0, 1.0);
    let zero = Matrix::new(&Array2::zeros((ROWS, COLUMNS))).unwrap();
    for (name, solve) in solvers() {
        let no_data = Problem::new(&case.matrix, &Array1::zeros(ROWS)).unwrap();
        for problem in [no_data, Problem::new(&zero, &case.data).unwrap()] {
            assert_eq!(norm(&solve(problem).unwrap().x), 0.0, "{name}");
        }
    }
}

#[test]
fn an_unmet_constraint_is_never_converged() {
    let matrix = Matrix::new(&array![[1.0, 2.0], [1.0, 2.0]]).unwrap();
    let problem = || Problem::new(&matrix, &array![1.0, 3.0]).unwrap();
    for solution in [
        spgl1(problem(), &Default::default()),
        smooth_descent(problem(), Smooth::Gaussian, &Default::default()),
        irls(problem(), &Default::default()),
        mp(problem(), &Default::default()),
        omp(problem(), &Default::default()),
    ] {
        let report = solution.unwrap().report;
        assert_eq!(report.stop, Stop::Limit);
        approx::assert_relative_eq!(report.residual, 0.2f64.sqrt(), max_relative = 1e-6);
    }
}

#[test]
fn divergence_and_applications_are_reported() {
    let case = Case::<f64>::new(0, 1.0);
    let run = |step, iterations| {
        let options = options!(ThresholdingOptions {
            step: Step::Fixed(step),
            weight: Weight::Fixed(0.1),
            iterations: iterations
        });
        fista(case.problem(), &Threshold::Soft, &options).unwrap().report
    };
    assert_eq!(run(100.0, 500).stop, Stop::NotFinite);
    let report = run(0.1, 5);
    assert_eq!((report.stop, report.applications), (Stop::Limit, 11));
}

#[test]
fn bad_input_is_refused() {
    let case = Case::<f64>::new(0, 1.0);
    assert!(matches!(Problem::new(&case.matrix, &case.truth), Err(Error::Shape { .. })));
    assert!(Problem::new(&case.matrix, &(&case.data * f64::NAN)).is_err());
    assert!(case.problem().starting_at(&case.data).is_err());
    let to_zero =
        options!(ThresholdingOptions { weight: Weight::Geometric { first: 1.0, last: 0.0 } });
    assert!(ist(case.problem(), &Threshold::Soft, &to_zero).is_err());
    assert!(ist(case.problem(), &GroupLasso::new(7).unwrap(), &Default::default()).is_err());
    assert!(pocs(case.problem(), &case.matrix, &Threshold::Soft, &Default::default()).is_err());
    assert!(
        spgl1(case.problem(), &options!(Spgl1Options { form: Spgl1Form::Ball(-1.0) })).is_err()
    );
    assert!(irls(case.problem(), &options!(IrlsOptions { power: 3.0 })).is_err());
}
