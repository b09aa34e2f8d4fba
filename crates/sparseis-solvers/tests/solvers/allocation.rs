use std::ops::ControlFlow;

use sparseis_solvers::{GroupOmpOptions, Misfit, Problem, cgls, group_omp, lsqr, wiener};

use crate::fixtures::{Case, options, solvers};

#[test]
fn further_iterations_allocate_nothing() {
    let case = Case::<f64>::new(0, 1.0);
    let mut solvers = solvers();
    solvers.push(("cgls".into(), Box::new(|problem| cgls(problem, &Default::default()))));
    solvers.push(("lsqr".into(), Box::new(|problem| lsqr(problem, &Default::default()))));
    let [variances, precisions] = [&case.truth, &case.data].map(|own| own.mapv(|_| 9.0));
    let wiener = move |problem: Problem<f64, f64>| {
        wiener(problem, &variances, &precisions, &Default::default())
    };
    solvers.push(("wiener".into(), Box::new(wiener)));
    for (name, solve) in solvers {
        let allocations = |iterations: usize| {
            let problem =
                case.problem().observed_by(move |iterate| match iterate.iterations < iterations {
                    true => ControlFlow::Continue(()),
                    false => ControlFlow::Break(()),
                });
            allocation_counter::measure(|| drop(solve(problem))).count_total
        };
        assert!(allocations(1) > 0, "the counter is not installed");
        assert_eq!(allocations(1), allocations(40), "{name}");
    }
}

#[test]
fn the_inner_iterations_of_group_omp_allocate_nothing() {
    let case = Case::<f64>::new(0, 1.0);
    for misfit in [Misfit::L1, Misfit::L2] {
        let allocations = |inner_iterations: usize| {
            let options = options!(GroupOmpOptions {
                misfit: misfit,
                group_len: Some(4),
                iterations: 1,
                inner_iterations: inner_iterations,
            });
            let solve = || drop(group_omp(case.problem(), &options).unwrap());
            allocation_counter::measure(solve).count_total
        };
        assert_eq!(allocations(1), allocations(40), "{misfit:?}");
    }
}
