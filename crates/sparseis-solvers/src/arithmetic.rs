//! Slice arithmetic beyond that of `sparseis_core::vector`.

use sparseis_core::{Real, Scalar, vector};

pub(crate) fn zeros<T: Scalar>(len: usize) -> Vec<T> {
    vec![T::zero(); len]
}

/// `y ← x − y`.
pub(crate) fn subtract_from<T: Scalar>(x: &[T], y: &mut [T]) {
    for (y, &x) in y.iter_mut().zip(x) {
        *y = x - *y;
    }
}

/// `y ← x + factor·y`.
pub(crate) fn scale_and_add<T: Scalar>(y: &mut [T], factor: f64, x: &[T]) {
    let factor = T::Real::of(factor);
    for (y, &x) in y.iter_mut().zip(x) {
        *y = x + y.times(factor);
    }
}

/// `numerator / denominator`, or zero when there is nothing to divide by.
pub(crate) fn ratio(numerator: f64, denominator: f64) -> f64 {
    if denominator == 0.0 { 0.0 } else { numerator / denominator }
}

/// `‖a − b‖`.
pub(crate) fn distance<T: Scalar>(a: &[T], b: &[T]) -> f64 {
    const CHUNK: usize = 256;
    let mut buffer = [T::zero(); CHUNK];
    let squares = a.chunks(CHUNK).zip(b.chunks(CHUNK)).map(|(a, b)| {
        let difference = &mut buffer[..b.len()];
        difference.copy_from_slice(b);
        subtract_from(a, difference);
        vector::dot(difference, difference)
    });
    squares.sum::<f64>().sqrt()
}
