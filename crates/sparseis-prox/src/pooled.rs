//! Shrinkage by a power that is pooled over neighbouring coefficients.

use sparseis_core::simd::vectorised;
use sparseis_core::{Real, Scalar, Shrinkage};

use crate::simd::reciprocal;
use crate::{Error, Prox};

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
}

impl Default for PooledWiener {
    fn default() -> Self {
        Self::new(1)
    }
}

impl<R: Real> Shrinkage<R> for PooledWiener {
    fn gains(&self, powers: &[R], shape: &[usize], gains: &mut [R]) {
        vectorised(
            #[inline(always)]
            || {
                over_frequencies(powers, shape, (self.reach, 1.0), gains);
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
            self.gains(powers, &[x.len()], gains);
            x.iter_mut().zip(&*gains).for_each(|(x, &gain)| *x = x.times(gain));
        }
    }

    fn scratch_len(&self, len: usize) -> usize {
        2 * len
    }
}

/// Multiplies each coefficient by the non-negative garrote `max(0, 1 − γ²/p)`. Unlike
/// [`PooledWiener`] it zeroes noise, so it makes a first estimate from noisy data.
///
/// Of the power `p`, a share `s` is the mean of the next wavenumbers up and down each axis, which
/// wrap around. The rest is pooled over frequencies as for [`PooledWiener`].
///
/// ```
/// use sparseis_prox::{PooledGarrote, sparseis_core::Shrinkage};
///
/// // Three wavenumbers at one frequency.
/// let mut gains = [0.0; 3];
/// PooledGarrote::new(0, 0.5)?.gains(&[8.0, 0.0, 0.0], &[3, 1], &mut gains);
/// assert_eq!(gains, [0.75, 0.5, 0.5]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PooledGarrote {
    reach: usize,
    share: f64,
}

impl PooledGarrote {
    /// Pools over `reach` frequencies on each side, and gives this `share` to the next wavenumbers.
    ///
    /// # Errors
    /// Unless the share is from 0 to less than 1.
    pub fn new(reach: usize, share: f64) -> Result<Self, Error> {
        if !(0.0..1.0).contains(&share) {
            return Err(Error::invalid("share", format!("{share} is not from 0 to less than 1")));
        }
        Ok(Self { reach, share })
    }
}

impl<R: Real> Shrinkage<R> for PooledGarrote {
    fn gains(&self, powers: &[R], shape: &[usize], gains: &mut [R]) {
        let axes = shape.len().saturating_sub(1);
        let share = if axes == 0 { 0.0 } else { self.share };
        vectorised(
            #[inline(always)]
            || {
                over_frequencies(powers, shape, (self.reach, 1.0 - share), gains);
                for axis in (0..axes).filter(|_| share > 0.0) {
                    let [block, step] = [axis, axis + 1].map(|axis| shape[axis..].iter().product());
                    let weight = R::of(0.5 * share / axes as f64);
                    for (sums, own) in gains.chunks_exact_mut(block).zip(powers.chunks_exact(block))
                    {
                        for shift in [step, block - step] {
                            add(sums, &own[shift..], weight);
                            add(&mut sums[block - shift..], own, weight);
                        }
                    }
                }
                for gain in gains {
                    *gain = R::one() - if *gain > R::one() { gain.recip() } else { R::one() };
                }
            },
        );
    }

    fn negligible(&self) -> f64 {
        1.0
    }
}

/// Writes the powers pooled along the last axis, with weights that sum to `total`.
#[inline(always)]
fn over_frequencies<R: Real>(
    powers: &[R],
    shape: &[usize],
    (reach, total): (usize, f64),
    pooled: &mut [R],
) {
    let (len, width) = (shape.last().map_or(1, |&len| len.max(1)), reach as f64 + 1.0);
    let weight = |j: usize| R::of(total * (width - j as f64) / (width * width));
    let (own, next) = (weight(0), weight(1));
    if reach == 1 && len > 1 {
        // Rows are short, so one loop runs through them all, and their ends are mended after.
        for (pooled, &[a, b, c]) in pooled[1..].iter_mut().zip(powers.array_windows()) {
            *pooled = b * own + (a + c) * next;
        }
        for (pooled, row) in pooled.chunks_exact_mut(len).zip(powers.chunks_exact(len)) {
            pooled[0] = row[0] * own + row[1] * next;
            pooled[len - 1] = row[len - 1] * own + row[len - 2] * next;
        }
        return;
    }
    pooled.iter_mut().zip(powers).for_each(|(pooled, &power)| *pooled = power * own);
    for j in 1..=reach.min(len - 1) {
        for (pooled, row) in pooled.chunks_exact_mut(len).zip(powers.chunks_exact(len)) {
            add(&mut pooled[j..], row, weight(j));
            add(pooled, &row[j..], weight(j));
        }
    }
}

#[inline(always)]
fn add<R: Real>(sums: &mut [R], values: &[R], weight: R) {
    for (sum, &value) in sums.iter_mut().zip(values) {
        *sum += value * weight;
    }
}
