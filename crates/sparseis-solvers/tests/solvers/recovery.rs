use sparseis_solvers::num_complex::Complex32;
use sparseis_solvers::sparseis_core::Scalar;

use crate::fixtures::{Case, error, solvers};

fn all_recover<T: Scalar>(seed: u64, amplitude: f64) {
    let case = Case::<T>::new(seed, amplitude);
    let errors = solvers()
        .into_iter()
        .map(|(name, solve)| (name, error(&solve(case.problem()).unwrap().x, &case.truth)));
    let failures: Vec<_> = errors.filter(|(_, error)| !(0.0..5e-3).contains(error)).collect();
    assert!(failures.is_empty(), "seed {seed}, amplitude {amplitude}: {failures:?}");
}

#[test]
fn a_real_sparse_vector_is_recovered() {
    (0..4).for_each(|seed| all_recover::<f64>(seed, 1.0));
}

#[test]
fn a_complex_one_is_recovered_in_single_precision_at_any_scale() {
    for amplitude in [1.0, 1e-20, 1e20] {
        all_recover::<Complex32>(7, amplitude);
    }
}
