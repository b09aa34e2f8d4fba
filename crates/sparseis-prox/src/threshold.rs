//! Soft, hard and half thresholding.

use sparseis_core::{Real, Scalar};

use crate::Prox;
use crate::simd::{apply_gain, is_single, polynomial, vectorised};

/// A Chebyshev fit of `(1 − gain)/q` for half thresholding, in `q = r^1.5` from 0 to 1.
const HALF_LOSS: [f64; 10] = [
    0.272165511,
    0.037040166,
    0.012498680,
    0.006747246,
    -0.005107817,
    0.028546230,
    -0.054777411,
    0.067345856,
    -0.043892850,
    0.012767675,
];

/// Entry-wise thresholding. With weight `λ`, entries with `|x| ≤ γ` become zero, and the others are
/// multiplied by a gain that depends on `r = γ/|x|`, so complex entries keep their phase.
///
/// | rule | penalty | cut-off `γ` | gain |
/// | --- | --- | --- | --- |
/// | soft | `Σ abs(x)` | `λ` | `1 − r` |
/// | hard | the number of non-zeros | `√(2λ)` | `1` |
/// | half | `Σ √abs(x)` | `1.5 λ^(2/3)` | `⅔(1 + cos(⅔π − ⅔ arccos(r^1.5/√2)))` |
///
/// ```
/// use sparseis_prox::{Prox, Threshold};
///
/// let mut x = [4.25_f64, 1.4];
/// Threshold::Half.apply(&mut x, 1.0)?;
/// assert!((x[0] - 4.0).abs() < 1e-12 && x[1] == 0.0);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Threshold {
    /// The map of the ℓ1 norm.
    Soft,
    /// The map of the ℓ0 count.
    Hard,
    /// The map of the ℓ½ quasi-norm.
    Half,
}

impl Threshold {
    /// Thresholds at the cut-off `γ` itself. A cut-off that is not positive changes nothing.
    pub fn cut<T: Scalar>(self, x: &mut [T], cutoff: f64) {
        if cutoff > 0.0 {
            vectorised(
                #[inline(always)]
                || self.kernel(x, cutoff),
            );
        }
    }

    #[inline(always)]
    fn kernel<T: Scalar>(self, x: &mut [T], cutoff: f64) {
        match self {
            Self::Soft if !T::IS_COMPLEX => {
                for x in x {
                    *x = T::from_real(soft_real(x.re(), Real::of(cutoff)));
                }
            }
            Self::Soft => apply_gain(x, cutoff, soft_gain),
            Self::Hard => apply_gain(x, cutoff, hard_gain),
            Self::Half => apply_gain(x, cutoff, half_gain),
        }
    }
}

impl<T: Scalar> Prox<T> for Threshold {
    fn apply_with(&self, x: &mut [T], weight: f64, _: &mut [T::Real]) {
        let cutoff = match self {
            Self::Soft => weight,
            Self::Hard => (2.0 * weight).sqrt(),
            Self::Half => 1.5 * weight.cbrt().powi(2),
        };
        self.cut(x, cutoff);
    }

    fn weight_for(&self, cutoff: f64) -> f64 {
        match self {
            Self::Soft => cutoff,
            Self::Hard => 0.5 * cutoff * cutoff,
            Self::Half => (cutoff / 1.5).powf(1.5),
        }
    }
}

#[inline(always)]
fn soft_real<R: Real>(x: R, cutoff: R) -> R {
    if num_traits::Float::abs(x) <= cutoff { R::zero() } else { x - cutoff.copysign(x) }
}

// The gains take `1/r²`.

#[inline(always)]
fn soft_gain<R: Real>(square: R) -> R {
    hard_gain(square) * (R::one() - at_least_one(square).sqrt().recip())
}

#[inline(always)]
fn hard_gain<R: Real>(square: R) -> R {
    if square > R::one() { R::one() } else { R::zero() }
}

#[inline(always)]
fn half_gain<R: Real>(square: R) -> R {
    // The cap keeps powers of `q` clear of slow subnormal numbers; the gain there rounds to one.
    let cap = R::of(if is_single::<R>() { 1e12 } else { 1e24 });
    let r = at_least_one(if square < cap { square } else { cap }).sqrt().recip();
    let q = r * r.sqrt();
    let mut gain = R::one() - q * polynomial(HALF_LOSS, q);
    if !is_single::<R>() {
        // `√gain` is a root of `s³ − s + q√(2/27)`; two Newton steps give all digits.
        let constant = q * R::of((2.0_f64 / 27.0).sqrt());
        let mut s = gain.sqrt();
        for _ in 0..2 {
            s -= (s * (s * s - R::one()) + constant) / (R::of(3.0) * s * s - R::one());
        }
        gain = s * s;
    }
    hard_gain(square) * gain
}

#[inline(always)]
fn at_least_one<R: Real>(value: R) -> R {
    if value > R::one() { value } else { R::one() }
}

#[cfg(test)]
mod tests {
    use sparseis_core::num_complex::c32;

    use super::Threshold;

    #[test]
    fn the_vector_path_gives_the_bits_of_the_plain_path() {
        for rule in [Threshold::Soft, Threshold::Hard, Threshold::Half] {
            let mut vector: Vec<_> = (0..203).map(|i| c32(0.02 * i as f32, 0.3)).collect();
            let mut plain = vector.clone();
            rule.cut(&mut vector, 1.1);
            plain.chunks_mut(1).for_each(|entry| rule.kernel(entry, 1.1));
            assert_eq!(vector, plain);
        }
    }
}
