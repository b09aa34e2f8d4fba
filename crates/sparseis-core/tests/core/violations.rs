//! The conformance check catches each kind of broken operator.

use sparseis_core::conformance::{Violation, check};
use sparseis_core::num_complex::Complex32;
use sparseis_core::{FnOperator, Hints, LinearOperator, Scalar};

fn entrywise<T: Scalar>(forward: fn(T) -> T, adjoint: fn(T) -> T) -> FnOperator<'static, T, T> {
    let kernel = |f: fn(T) -> T| {
        move |x: &[T], y: &mut [T]| y.iter_mut().zip(x).for_each(|(y, &x)| *y = f(x))
    };
    FnOperator::new(&[10_000], &[10_000], kernel(forward), kernel(adjoint)).unwrap()
}

#[test]
fn an_adjoint_that_is_off_by_a_hundredth_of_a_percent() {
    let operator = entrywise::<f32>(|x| x, |y| 1.0001 * y);
    assert!(matches!(check(&operator, 0), Err(Violation::WrongAdjoint { .. })));
}

#[test]
fn a_missing_conjugate() {
    let operator = entrywise::<Complex32>(|x| x * Complex32::I, |y| y * Complex32::I);
    assert!(matches!(check(&operator, 0), Err(Violation::WrongAdjoint { .. })));
}

#[test]
fn a_kernel_that_is_not_linear() {
    let operator = entrywise::<f64>(|x| x, |y| y + 1e-6);
    assert!(matches!(check(&operator, 0), Err(Violation::NotLinear { kernel: "adjoint", .. })));
}

#[test]
fn a_kernel_that_adds_to_its_output() {
    let add = |x: &[f64], y: &mut [f64]| y[0] += x[0];
    let operator = FnOperator::new(&[1], &[1], add, add).unwrap();
    assert_eq!(check(&operator, 0), Err(Violation::StaleMemory { kernel: "forward" }));
}

#[test]
fn a_kernel_that_trusts_its_scratch() {
    struct Trusting;
    impl LinearOperator for Trusting {
        type Domain = f32;
        type Range = f32;
        fn domain_shape(&self) -> &[usize] {
            &[1]
        }
        fn range_shape(&self) -> &[usize] {
            &[1]
        }
        fn forward_into(&self, x: &[f32], y: &mut [f32], _: &mut [f32]) {
            y[0] = x[0];
        }
        fn adjoint_into(&self, y: &[f32], x: &mut [f32], scratch: &mut [f32]) {
            x[0] = y[0] + scratch[0];
        }
        fn scratch_len(&self) -> usize {
            1
        }
    }
    assert_eq!(check(&Trusting, 0), Err(Violation::StaleMemory { kernel: "adjoint" }));
}

#[test]
fn each_untrue_hint() {
    let none = Hints::default();
    for (hints, name) in [
        (none.with_norm_bound(1.9), "norm_bound"),
        (none.with_domain_gram(2.0), "domain_gram"),
        (none.with_range_gram(2.0), "range_gram"),
    ] {
        let operator = entrywise::<f64>(|x| 2.0 * x, |y| 2.0 * y).with_hints(hints);
        assert!(
            matches!(check(&operator, 0), Err(Violation::WrongHint { hint, .. }) if hint == name)
        );
    }
}

#[test]
fn a_projection_that_is_not_the_nearest_or_not_a_solution() {
    /// `x₀ + x₁`, whose projection moves the two by these shares of the misfit.
    struct Adding([f64; 2]);
    impl LinearOperator for Adding {
        type Domain = f64;
        type Range = f64;
        fn domain_shape(&self) -> &[usize] {
            &[2]
        }
        fn range_shape(&self) -> &[usize] {
            &[1]
        }
        fn forward_into(&self, x: &[f64], y: &mut [f64], _: &mut [f64]) {
            y[0] = x[0] + x[1];
        }
        fn adjoint_into(&self, y: &[f64], x: &mut [f64], _: &mut [f64]) {
            x.fill(y[0]);
        }
        fn project_onto(&self, y: &[f64], x: &mut [f64], _: &mut [f64]) -> Option<f64> {
            let misfit = y[0] - x[0] - x[1];
            x.iter_mut().zip(self.0).for_each(|(x, share)| *x += share * misfit);
            Some(misfit.abs())
        }
    }
    assert_eq!(check(&Adding([0.5, 0.5]), 0), Ok(()));
    for shares in [[1.0, 0.0], [0.4, 0.4]] {
        assert!(matches!(check(&Adding(shares), 0), Err(Violation::WrongProjection { .. })));
    }
}
