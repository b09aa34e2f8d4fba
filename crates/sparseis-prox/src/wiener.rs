//! Wiener shrinkage by a power that is pooled over frequencies.

use sparseis_core::simd::vectorised;
use sparseis_core::{Real, Scalar, Shrinkage};

use crate::Prox;
use crate::simd::reciprocal;

/// A frequency of a window with no more than this many squared cut-offs shrinks to almost nothing.
const NEGLIGIBLE: f64 = 2.0;

/// Multiplies each coefficient by `p/(p + γ²)`, where `γ` is the cut-off and `p` its power pooled
/// with that of `r` frequencies on each side:
///
/// `p[f] = Σ (r + 1 − |j|) |x[f + j]|² / (r + 1)²` over `|j| ≤ r`, with zeros beyond the ends.
///
/// An event is strong over a band, while noise and the leakage of gaps peak by chance, so pooling
/// tells them apart better than a threshold does. The default is `r = 1`.
///
/// It is a [`Shrinkage`] for frames. As a [`Prox`] it takes one spectrum, and the weight is `γ`.
///
/// ```
/// use sparseis_prox::{PooledWiener, Prox};
///
/// let mut spectrum = [2.0, 2.0, 2.0, 0.0, 2.0];
/// PooledWiener::default().apply(&mut spectrum, 2.0)?;
/// assert!(spectrum[1] == 1.0 && spectrum[4] < 0.7);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PooledWiener {
    reach: usize,
}

impl PooledWiener {
    /// Pools over `reach` frequencies on each side. Zero gives the plain Wiener gain.
    pub fn new(reach: usize) -> Self {
        Self { reach }
    }

    #[inline(always)]
    fn pool<R: Real>(self, powers: &[R], row_len: usize, pooled: &mut [R]) {
        let width = self.reach as f64 + 1.0;
        let weight = |j: usize| R::of((width - j as f64) / (width * width));
        let (own, next) = (weight(0), weight(1));
        if self.reach == 1 && row_len > 1 {
            // Rows are short, so one loop runs through them all, and their ends are mended after.
            for (pooled, &[a, b, c]) in pooled[1..].iter_mut().zip(powers.array_windows()) {
                *pooled = b * own + (a + c) * next;
            }
            for (pooled, row) in pooled.chunks_exact_mut(row_len).zip(powers.chunks_exact(row_len))
            {
                pooled[0] = row[0] * own + row[1] * next;
                pooled[row_len - 1] = row[row_len - 1] * own + row[row_len - 2] * next;
            }
            return;
        }
        pooled.iter_mut().zip(powers).for_each(|(pooled, &power)| *pooled = power * own);
        for j in 1..=self.reach.min(row_len - 1) {
            let weight = weight(j);
            for (pooled, row) in pooled.chunks_exact_mut(row_len).zip(powers.chunks_exact(row_len))
            {
                pooled[j..].iter_mut().zip(row).for_each(|(sum, &below)| *sum += below * weight);
                pooled.iter_mut().zip(&row[j..]).for_each(|(sum, &above)| *sum += above * weight);
            }
        }
    }
}

impl Default for PooledWiener {
    fn default() -> Self {
        Self::new(1)
    }
}

impl<R: Real> Shrinkage<R> for PooledWiener {
    fn gains(&self, powers: &[R], row_len: usize, gains: &mut [R]) {
        vectorised(
            #[inline(always)]
            || {
                self.pool(powers, row_len.max(1), gains);
                // In this form an infinite power has a gain, and a tiny one no subnormal gain.
                gains.iter_mut().for_each(|gain| *gain = R::one() - (*gain + R::one()).recip());
            },
        );
    }

    fn negligible(&self) -> f64 {
        NEGLIGIBLE
    }
}

impl<T: Scalar> Prox<T> for PooledWiener {
    fn apply_with(&self, x: &mut [T], weight: f64, scratch: &mut [T::Real]) {
        if weight > 0.0 {
            let (powers, gains) = scratch[..2 * x.len()].split_at_mut(x.len());
            let per_cutoff = reciprocal(weight);
            powers
                .iter_mut()
                .zip(&*x)
                .for_each(|(p, x)| *p = x.times(per_cutoff).modulus_squared());
            self.gains(powers, x.len(), gains);
            x.iter_mut().zip(&*gains).for_each(|(x, &gain)| *x = x.times(gain));
        }
    }

    fn scratch_len(&self, len: usize) -> usize {
        2 * len
    }
}
