//! Vectorised magnitudes of real or complex entries. Squares are taken in `f64`, so `f32` data of any
//! scale neither overflows nor underflows.
//!
//! ```
//! use sparseis_prox::{magnitude, num_complex::c32};
//!
//! let x = [c32(3.0, 4.0), c32(0.0, -1.0)];
//! assert_eq!((magnitude::largest(&x), magnitude::sum(&x)), (5.0, 6.0));
//! ```

use sparseis_core::simd::vectorised;
use sparseis_core::{Real, Scalar};

use crate::simd::reduce;

/// The ℓ∞ norm `max |xᵢ|`. NaN entries are passed over.
pub fn largest<T: Scalar>(x: &[T]) -> f64 {
    reduce(x, squared, |most, next| if next > most { next } else { most }).sqrt()
}

/// The ℓ1 norm `Σ |xᵢ|`.
pub fn sum<T: Scalar>(x: &[T]) -> f64 {
    reduce(x, of, |sum, next| sum + next)
}

/// Writes each `|xᵢ|` to the start of `scratch`, and returns that part.
pub(crate) fn each<'a, T: Scalar>(x: &[T], scratch: &'a mut [T::Real]) -> &'a mut [T::Real] {
    let magnitudes = &mut scratch[..x.len()];
    vectorised(
        #[inline(always)]
        || {
            for (magnitude, &x) in magnitudes.iter_mut().zip(x) {
                *magnitude = Real::of(of(x));
            }
        },
    );
    magnitudes
}

/// Moves the `rank` largest values to the front, and returns the next one.
pub(crate) fn select<R: Real>(values: &mut [R], rank: usize) -> f64 {
    values.select_nth_unstable_by(rank, |a, b| b.as_f64().total_cmp(&a.as_f64())).1.as_f64()
}

#[inline(always)]
pub(crate) fn of<T: Scalar>(x: T) -> f64 {
    if T::IS_COMPLEX { squared(x).sqrt() } else { x.re().as_f64().abs() }
}

#[inline(always)]
pub(crate) fn squared<T: Scalar>(x: T) -> f64 {
    let (re, im) = (x.re().as_f64(), x.im().as_f64());
    if T::IS_COMPLEX { re * re + im * im } else { re * re }
}
