use std::ops::ControlFlow;

use sparseis_solvers::cgls;

use crate::fixtures::{Case, solvers};

#[test]
fn further_iterations_allocate_nothing() {
    let case = Case::<f64>::new(0, 1.0);
    let mut solvers = solvers();
    solvers.push(("cgls".into(), Box::new(|problem| cgls(problem, &Default::default()))));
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
