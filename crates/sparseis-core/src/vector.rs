//! Arithmetic on slices. Sums run in `f64` and in a fixed order, so `f32` data of any scale neither
//! overflows nor underflows, and results repeat exactly.

use crate::{Real, Scalar};

/// The real inner product `Re⟨x, y⟩`.
///
/// # Panics
/// If the lengths differ.
#[inline]
pub fn dot<T: Scalar>(x: &[T], y: &[T]) -> f64 {
    // Independent partial sums let the compiler use vector registers.
    const SUMS: usize = 16;
    assert_eq!(x.len(), y.len(), "vectors differ in length");
    let (x, x_tail) = bytemuck::cast_slice::<T, T::Real>(x).as_chunks::<SUMS>();
    let (y, y_tail) = bytemuck::cast_slice::<T, T::Real>(y).as_chunks::<SUMS>();
    let mut sums = [0.0; SUMS];
    for (x, y) in x.iter().zip(y) {
        for i in 0..SUMS {
            sums[i] += x[i].as_f64() * y[i].as_f64();
        }
    }
    let tail = x_tail.iter().zip(y_tail).map(|(x, y)| x.as_f64() * y.as_f64());
    sums.into_iter().chain(tail).sum()
}

/// The Euclidean norm `‖x‖₂`.
pub fn norm<T: Scalar>(x: &[T]) -> f64 {
    dot(x, x).sqrt()
}

/// Adds `factor · x` to `y`.
///
/// # Panics
/// If the lengths differ.
pub fn add_scaled<T: Scalar>(y: &mut [T], factor: T::Real, x: &[T]) {
    assert_eq!(x.len(), y.len(), "vectors differ in length");
    for (y, x) in y.iter_mut().zip(x) {
        *y += x.times(factor);
    }
}

/// Multiplies `x` by `factor`.
pub fn scale<T: Scalar>(x: &mut [T], factor: T::Real) {
    for x in x {
        *x = x.times(factor);
    }
}
