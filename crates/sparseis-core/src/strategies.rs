//! [`proptest`](mod@proptest) strategies for testing operators, behind the feature `proptest`.
//!
//! ```
//! use sparseis_core::proptest::prelude::*;
//! use sparseis_core::{Diagonal, conformance, strategies};
//!
//! let weights = strategies::shape(1..=3, 8).prop_flat_map(strategies::array::<f32>);
//! proptest!(strategies::config(16), |(weights in weights, seed: u64)| {
//!     conformance::check(&Diagonal::new(&weights)?, seed)?;
//! });
//! ```

use std::ops::RangeInclusive;

use ndarray::ArrayD;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::Scalar;
use crate::random::Probes;

/// A configuration that runs this many cases from a fixed seed and writes no files.
pub fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Axis lengths from 1 to `longest`, with extra weight on the awkward length 1.
pub fn length(longest: usize) -> impl Strategy<Value = usize> + Clone {
    prop_oneof![1 => Just(1), 7 => 1..=longest.max(1)]
}

/// Shapes with a number of axes in `axes`, each a [`length`] up to `longest`.
pub fn shape(
    axes: RangeInclusive<usize>,
    longest: usize,
) -> impl Strategy<Value = Vec<usize>> + Clone {
    proptest::collection::vec(length(longest), axes)
}

/// Arrays of this shape, with real and imaginary parts uniform in (−1, 1).
pub fn array<T: Scalar>(shape: Vec<usize>) -> impl Strategy<Value = ArrayD<T>> + Clone {
    any::<u64>().prop_map(move |seed| {
        let entries = Probes::new(seed).vector(shape.iter().product());
        ArrayD::from_shape_vec(shape.clone(), entries).expect("one entry per cell")
    })
}
