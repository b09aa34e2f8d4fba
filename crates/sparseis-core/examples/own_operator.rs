//! An operator of your own, with its adjoint, a property test and a check against its formula.
//!
//! `cargo run -p sparseis-core --example own_operator`. Your project needs the feature `proptest`.

use sparseis_core::ndarray::array;
use sparseis_core::proptest::prelude::*;
use sparseis_core::{FnOperator, Hints, LinearOperator, OperatorExt, conformance, strategies};

/// Adds the sea surface's ghost to a trace: `y[t] = x[t] − x[t − delay]`.
struct Ghost {
    shape: [usize; 1],
    delay: usize,
}

impl LinearOperator for Ghost {
    type Domain = f64;
    type Range = f64;

    fn domain_shape(&self) -> &[usize] {
        &self.shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.shape
    }
    fn forward_into(&self, x: &[f64], y: &mut [f64], _scratch: &mut [f64]) {
        y.copy_from_slice(x);
        y.iter_mut().skip(self.delay).zip(x).for_each(|(y, earlier)| *y -= earlier);
    }
    // The adjoint of a delay is an advance.
    fn adjoint_into(&self, y: &[f64], x: &mut [f64], _scratch: &mut [f64]) {
        x.copy_from_slice(y);
        x.iter_mut().zip(y.iter().skip(self.delay)).for_each(|(x, later)| *x -= later);
    }
    fn hints(&self) -> Hints {
        Hints::default().with_norm_bound(2.0)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (config, lengths) = (strategies::config(64), strategies::length(80));
    proptest!(config, |(len in lengths, delay in 1..99usize, seed: u64)| {
        conformance::check(&Ghost { shape: [len], delay }, seed)?;
    });
    println!("64 random ghosts are linear, with the right adjoint and a true bound");

    // Two kernels that are wrong in the same way pass that check, so hold one against the formula.
    let ghost = Ghost { shape: [4], delay: 2 };
    assert_eq!(
        ghost.forward(&array![1.0, 2.0, 0.0, 0.0])?,
        array![1.0, 2.0, -1.0, -2.0].into_dyn()
    );
    println!("the norm of one is {:.3}", ghost.estimate_norm(0));

    let forward = |x: &[f64], y: &mut [f64]| ghost.forward_into(x, y, &mut []);
    let mistaken = FnOperator::new(&[4], &[4], forward, forward)?;
    println!("with a delay both ways, {}", conformance::check(&mistaken, 0).unwrap_err());
    Ok(())
}
