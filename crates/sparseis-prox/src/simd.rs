//! Loops compiled once per instruction set. They use no fused multiply-add and sum in a fixed order,
//! so every processor gives the same bits.

use num_traits::Float;
use sparseis_core::simd::vectorised;
use sparseis_core::{Real, Scalar};

/// Folds `term` over `x` from zero, in independent lanes.
#[inline(always)]
pub(crate) fn reduce<T: Copy>(
    x: &[T],
    term: impl Fn(T) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    const LANES: usize = 16;
    vectorised(
        #[inline(always)]
        || {
            let (chunks, tail) = x.as_chunks::<LANES>();
            let mut lanes = [0.0; LANES];
            for chunk in chunks {
                for i in 0..LANES {
                    lanes[i] = join(lanes[i], term(chunk[i]));
                }
            }
            lanes.into_iter().chain(tail.iter().map(|&x| term(x))).fold(0.0, &join)
        },
    )
}

/// Multiplies each entry by `gain(|x|²/unit²)`.
#[inline(always)]
pub(crate) fn apply_gain<T: Scalar>(x: &mut [T], unit: f64, gain: impl Fn(T::Real) -> T::Real) {
    // Dividing before squaring keeps extreme amplitudes in range.
    let per_unit = reciprocal(unit);
    for x in x {
        *x = x.times(gain(x.times(per_unit).modulus_squared()));
    }
}

/// `1/value`, kept finite.
pub(crate) fn reciprocal<R: Real>(value: f64) -> R {
    R::of(value.recip()).min(Float::max_value())
}

/// Whether `R` is `f32`, for which short polynomials are exact enough.
pub(crate) const fn is_single<R>() -> bool {
    size_of::<R>() == 4
}

/// The polynomial with these coefficients, lowest first.
#[inline(always)]
pub(crate) fn polynomial<R: Real, const N: usize>(coefficients: [f64; N], x: R) -> R {
    // Even and odd powers apart: two short chains of dependent operations instead of one long.
    let square = x * x;
    let mut sums = [R::of(coefficients[N - 2]), R::of(coefficients[N - 1])];
    for pair in (0..N / 2 - 1).rev() {
        sums[0] = sums[0] * square + R::of(coefficients[2 * pair]);
        sums[1] = sums[1] * square + R::of(coefficients[2 * pair + 1]);
    }
    const { assert!(N.is_multiple_of(2)) };
    sums[0] + sums[1] * x
}
