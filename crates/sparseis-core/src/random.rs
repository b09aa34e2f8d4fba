//! Seeded probe vectors.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::{Real, Scalar};

pub(crate) struct Probes(ChaCha8Rng);

impl Probes {
    pub(crate) fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// Real and imaginary parts are uniform in (−1, 1).
    pub(crate) fn vector<T: Scalar>(&mut self, len: usize) -> Vec<T> {
        let mut part = || T::Real::of(self.0.random_range(-1.0..1.0));
        (0..len).map(|_| T::from_parts(part(), part())).collect()
    }
}
