//! Holding an operator against a naive formula for each entry of its result.

use ndarray::{ArrayD, Dimension};
use sparseis_core::{LinearOperator, OperatorExt, conformance};

/// Odd, even, prime and length-1 axes.
pub(crate) const SHAPES: [&[usize]; 7] =
    [&[1], &[2], &[7], &[1, 3], &[4, 1], &[5, 2, 6], &[3, 1, 2, 2, 3]];

pub(crate) fn scattered(shape: &[usize]) -> ArrayD<f64> {
    let entries = (0..shape.iter().product()).map(|i: usize| (((i + 1) * (i + 7)) as f64).sin());
    ArrayD::from_shape_vec(shape, entries.collect()).unwrap()
}

/// `index` with another value on one axis.
pub(crate) fn moved(index: &[usize], axis: usize, to: usize) -> Vec<usize> {
    [&index[..axis], &[to], &index[axis + 1..]].concat()
}

/// The operator conforms, has this range, and gives `entry(x, index)` at each index of it.
#[track_caller]
pub(crate) fn assert_twin(
    operator: &dyn LinearOperator<Domain = f64, Range = f64>,
    range: &[usize],
    tolerance: f64,
    entry: &dyn Fn(&ArrayD<f64>, &[usize]) -> f64,
) {
    conformance::check(operator, 3).unwrap();
    assert_eq!(operator.range_shape(), range);
    let x = scattered(operator.domain_shape());
    for (index, found) in operator.forward(&x).unwrap().indexed_iter() {
        let expected = entry(&x, index.slice());
        assert!((found - expected).abs() <= tolerance, "{found} for {expected} at {index:?}");
    }
}
