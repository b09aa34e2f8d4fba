//! Each map against its own objective or its optimality conditions.

mod constraints;
mod shrinkage;
mod smooth;
mod structured;
mod thresholds;

use sparseis_core::proptest::prelude::*;
use sparseis_core::{Scalar, strategies};

fn vectors<T: Scalar>(longest: usize) -> impl Strategy<Value = Vec<T>> {
    strategies::shape(1..=1, longest)
        .prop_flat_map(strategies::array::<T>)
        .prop_map(|array| array.into_iter().collect())
}

fn mapped<T: Scalar>(map: &dyn sparseis_prox::Prox<T>, x: &[T], weight: f64) -> Vec<T> {
    let mut z = x.to_vec();
    map.apply(&mut z, weight).unwrap();
    z
}
