use approx::assert_relative_eq;
use sparseis_solvers::ndarray::ArrayD;
use sparseis_solvers::num_complex::Complex32;
use sparseis_solvers::sparseis_core::{OperatorExt, Real, Scalar};
use sparseis_solvers::sparseis_prox::{Smooth, Threshold, magnitude};
use sparseis_solvers::*;

use crate::fixtures::{Case, error, norm, options};

const WEIGHT: f64 = 0.1;

/// Data that no very sparse vector explains.
fn noisy<T: Scalar>(seed: u64) -> Case<T> {
    let mut case = Case::<T>::new(seed, 1.0);
    case.data += &Case::new(seed + 100, 0.2).data;
    case
}

fn l1<T: Scalar>(x: &ArrayD<T>) -> f64 {
    magnitude::sum(x.as_slice().unwrap())
}

fn lasso(step: Step, restart: bool) -> ThresholdingOptions {
    options!(ThresholdingOptions {
        weight: Weight::Fixed(WEIGHT),
        iterations: 20_000,
        tolerance: 2e-7,
        step: step,
        restart: restart
    })
}

fn assert_optimal<T: Scalar>(case: &Case<T>, solution: &Solution<T>) {
    assert_eq!(solution.report.stop, Stop::Converged);
    for (&x, descent) in solution.x.iter().zip(case.descent(&solution.x)) {
        let violation = match x.modulus().as_f64() {
            0.0 => descent.modulus().as_f64() - WEIGHT,
            size => (descent - x.times(Real::of(WEIGHT / size))).modulus().as_f64(),
        };
        assert!(violation < 1e-4, "{violation}");
    }
}

fn lasso_forms_agree<T: Scalar>(seed: u64) {
    let case = noisy::<T>(seed);
    let plain = ist(case.problem(), &Threshold::Soft, &lasso(Step::InverseNorm, true)).unwrap();
    assert_optimal(&case, &plain);
    for options in [lasso(Step::Backtracking, true), lasso(Step::Fixed(0.05), false)] {
        assert_optimal(&case, &fista(case.problem(), &Threshold::Soft, &options).unwrap());
    }
    let noise = plain.report.residual * norm(&case.data);
    for form in [Spgl1Form::Denoise(noise), Spgl1Form::Ball(l1(&plain.x))] {
        for start in [ArrayD::zeros(case.truth.shape()), &case.truth + &case.truth] {
            let problem = case.problem().starting_at(&start).unwrap();
            let found = spgl1(problem, &options!(Spgl1Options { form: form })).unwrap();
            assert_eq!(found.report.stop, Stop::Converged, "{form:?} {:?}", found.report);
            assert!(error(&found.x, &plain.x) < 2e-3, "{form:?}");
        }
    }
}

#[test]
fn the_three_forms_of_the_lasso_are_optimal_and_agree() {
    (0..5).for_each(lasso_forms_agree::<f64>);
    (0..3).for_each(lasso_forms_agree::<Complex32>);
}

#[test]
fn momentum_restarts_and_warm_starts_save_iterations() {
    let case = noisy::<f64>(1);
    let run = |problem, restart| {
        fista(problem, &Threshold::Soft, &lasso(Step::InverseNorm, restart)).unwrap()
    };
    let plain = ist(case.problem(), &Threshold::Soft, &lasso(Step::InverseNorm, true)).unwrap();
    let restarted = run(case.problem(), true);
    assert!(2 * restarted.report.iterations < plain.report.iterations);
    assert!(restarted.report.iterations < run(case.problem(), false).report.iterations);
    assert!(run(case.problem().starting_at(&restarted.x).unwrap(), true).report.iterations <= 2);
}

#[test]
fn basis_pursuit_solvers_find_the_same_least_norm() {
    let case = noisy::<f64>(2);
    let pareto = spgl1(case.problem(), &options!(Spgl1Options { iterations: 20_000 })).unwrap();
    assert_eq!(pareto.report.stop, Stop::Converged);
    let reweighted = irls(case.problem(), &options!(IrlsOptions { iterations: 300 })).unwrap();
    let narrow = options!(SmoothOptions {
        iterations: 1500,
        last_width: 1e-4,
        step: SmoothStep::BarzilaiBorwein
    });
    let smoothed = smooth_descent(case.problem(), Smooth::Root, &narrow).unwrap();
    for other in [reweighted, smoothed] {
        assert!(other.report.residual < 1e-4);
        assert_relative_eq!(l1(&other.x), l1(&pareto.x), max_relative = 2e-3);
    }
}

fn narrow_l1(step: SmoothStep, iterations: usize) -> SmoothOptions {
    options!(SmoothOptions {
        iterations: iterations,
        first_width: 1e-8,
        last_width: 1e-8,
        step: step
    })
}

#[test]
fn the_line_search_never_climbs_a_narrow_l1() {
    let mut case = Case::<f64>::new(5, 1.0);
    case.data.iter_mut().skip(1).for_each(|value| *value *= 1e-3);
    let nearly_least = spgl1(case.problem(), &Default::default()).unwrap().x;
    for start in [ArrayD::zeros(case.truth.shape()), nearly_least] {
        let norms = [0, 1, 2, 4, 8].map(|iterations| {
            let options = narrow_l1(SmoothStep::LineSearch, iterations);
            let problem = case.problem().starting_at(&start).unwrap();
            l1(&smooth_descent(problem, Smooth::Root, &options).unwrap().x)
        });
        assert!(norms.is_sorted_by(|before, after| *after <= 1.001 * before), "{norms:?}");
    }
}

#[test]
fn a_narrow_l1_descends_to_the_least_norm() {
    let case = noisy::<f64>(1);
    let least = spgl1(case.problem(), &options!(Spgl1Options { iterations: 20_000 })).unwrap();
    for (penalty, step, iterations, most) in [
        (Smooth::Root, SmoothStep::LineSearch, 30, 1.003),
        (Smooth::LogExp, SmoothStep::LineSearch, 200, 1.0005),
        (Smooth::Root, SmoothStep::BarzilaiBorwein, 200, 1.005),
    ] {
        let found = smooth_descent(case.problem(), penalty, &narrow_l1(step, iterations)).unwrap();
        let ratio = l1(&found.x) / l1(&least.x);
        assert!(found.report.residual < 1e-4, "{:?}", found.report);
        assert!(ratio < most, "{penalty:?} {step:?}: {ratio}");
    }
}

#[test]
fn cgls_solves_the_damped_normal_equations() {
    let case = noisy::<Complex32>(3);
    for start in [ArrayD::zeros(case.truth.shape()), case.truth.clone()] {
        let problem = case.problem().starting_at(&start).unwrap();
        let solution = cgls(problem, &options!(CglsOptions { damping: 0.5 })).unwrap();
        assert_eq!(solution.report.stop, Stop::Converged);
        assert!(error(&case.descent(&solution.x), &solution.x.mapv(|x| 0.25 * x)) < 1e-4);
    }
}

#[test]
fn omp_leaves_a_residual_orthogonal_to_its_columns() {
    let case = noisy::<Complex32>(4);
    let solution = omp(case.problem(), &options!(GreedyOptions { iterations: 9 })).unwrap();
    let descent = case.descent(&solution.x);
    let picked: Vec<_> = solution.x.iter().zip(&descent).filter(|(x, _)| x.norm() > 0.0).collect();
    assert_eq!(picked.len(), 9);
    assert!(picked.iter().all(|(_, descent)| descent.norm() < 1e-5));
    let residual = error(&case.matrix.forward(&solution.x).unwrap(), &case.data);
    assert_relative_eq!(solution.report.residual, residual, max_relative = 1e-5);
}
