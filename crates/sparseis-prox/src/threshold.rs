//! Soft, hard and half thresholding.

use rayon::prelude::*;
use sparseis_core::simd::vectorised;
use sparseis_core::{Real, Scalar, Shrinkage};

use crate::Prox;
use crate::simd::{apply_gain, is_single, reciprocal};

/// With `p = r^−1.5`, half thresholding's `1 − gain` is `(n₀ + n₁p + n₂p²)/(p(d₀ + d₁p + p²))` within
/// 5·10⁻⁷. The coefficients are a least-squares fit to the exact formula.
const HALF_NUMERATOR: [f64; 3] = [0.021852515, -0.192645899, 0.272175796];
const HALF_DENOMINATOR: [f64; 2] = [0.14769209, -0.843544465];

/// The entries that a thread takes at a time from a long vector.
const PART: usize = 1 << 15;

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
        let cut = |part: &mut [T]| {
            vectorised(
                #[inline(always)]
                || self.kernel(part, cutoff),
            );
        };
        if cutoff > 0.0 && x.len() > 4 * PART {
            x.par_chunks_mut(PART).for_each(cut);
        } else if cutoff > 0.0 {
            cut(x);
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
            Self::Half => half(x, cutoff),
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

impl<R: Real> Shrinkage<R> for Threshold {
    fn gains(&self, powers: &[R], _: &[usize], gains: &mut [R]) {
        let pairs = gains.iter_mut().zip(powers);
        vectorised(
            #[inline(always)]
            || match self {
                Self::Soft => pairs.for_each(|(gain, &power)| *gain = soft_gain(power)),
                Self::Hard => pairs.for_each(|(gain, &power)| *gain = hard_gain(power)),
                Self::Half => pairs.for_each(|(gain, &power)| *gain = half_gain(half_power(power))),
            },
        );
    }

    fn negligible(&self) -> f64 {
        1.0
    }
}

#[inline(always)]
fn soft_real<R: Real>(x: R, cutoff: R) -> R {
    if num_traits::Float::abs(x) <= cutoff { R::zero() } else { x - cutoff.copysign(x) }
}

// `square` is `1/r²`.

#[inline(always)]
fn soft_gain<R: Real>(square: R) -> R {
    hard_gain(square) * (R::one() - at_least_one(square).sqrt().recip())
}

#[inline(always)]
fn hard_gain<R: Real>(square: R) -> R {
    if square > R::one() { R::one() } else { R::zero() }
}

/// In one loop the roots and the fraction form a chain too long for the processor to overlap, so each
/// gets its own loop over a short block.
#[inline(always)]
fn half<T: Scalar>(x: &mut [T], cutoff: f64) {
    const BLOCK: usize = 128;
    let per_cutoff = reciprocal(cutoff);
    let mut powers = [T::Real::default(); BLOCK];
    for block in x.chunks_mut(BLOCK) {
        for (power, x) in powers.iter_mut().zip(&*block) {
            *power = half_power(x.times(per_cutoff).modulus_squared());
        }
        for (x, &power) in block.iter_mut().zip(&powers) {
            *x = x.times(half_gain(power));
        }
    }
}

/// `r^−1.5`, capped where the gain rounds to one so that its cube stays finite.
#[inline(always)]
fn half_power<R: Real>(square: R) -> R {
    let cap = R::of(if is_single::<R>() { 1e12 } else { 1e24 });
    let ratio = if square < cap { square } else { cap }.sqrt();
    ratio * ratio.sqrt()
}

#[inline(always)]
fn half_gain<R: Real>(p: R) -> R {
    let (n, d) = (HALF_NUMERATOR, HALF_DENOMINATOR);
    let numerator = (R::of(n[2]) * p + R::of(n[1])) * p + R::of(n[0]);
    let mut gain = R::one() - numerator / (((p + R::of(d[1])) * p + R::of(d[0])) * p);
    if !is_single::<R>() {
        // `√gain` is a root of `s³ − s + √(2/27)/p`; two Newton steps give all digits.
        let constant = R::of((2.0_f64 / 27.0).sqrt()) / p;
        let mut s = gain.sqrt();
        for _ in 0..2 {
            s -= (s * (s * s - R::one()) + constant) / (R::of(3.0) * s * s - R::one());
        }
        gain = s * s;
    }
    if p > R::one() { gain } else { R::zero() }
}

#[inline(always)]
fn at_least_one<R: Real>(value: R) -> R {
    if value > R::one() { value } else { R::one() }
}

#[cfg(test)]
mod tests {
    use sparseis_core::num_complex::c32;

    use super::{PART, Threshold};

    #[test]
    fn vectors_and_threads_give_the_bits_of_the_plain_path() {
        for rule in [Threshold::Soft, Threshold::Hard, Threshold::Half] {
            let mut vector: Vec<_> =
                (0..4 * PART + 3).map(|i| c32(0.02 * (i % 203) as f32, 0.3)).collect();
            let mut plain = vector.clone();
            rule.cut(&mut vector, 1.1);
            plain.chunks_mut(1).for_each(|entry| rule.kernel(entry, 1.1));
            assert!(vector == plain);
        }
    }
}
