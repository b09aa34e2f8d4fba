//! The fused lasso.

use sparseis_core::Real;
use sparseis_core::require::non_negative;

use crate::{Error, Prox, Threshold};

/// The map of `R(x) = sparsity·Σ|xᵢ| + smoothness·Σ|xᵢ₊₁ − xᵢ|` on real vectors.
///
/// It is exact and takes linear time at worst: total variation by dynamic programming, then soft
/// thresholding.
///
/// ```
/// use sparseis_prox::{FusedLasso, Prox};
///
/// let mut x = [4.0, 5.0, 0.0];
/// FusedLasso::new(1.0, 1.0)?.apply(&mut x, 1.0)?;
/// assert_eq!(x, [3.0, 3.0, 0.0]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct FusedLasso {
    sparsity: f64,
    smoothness: f64,
}

impl FusedLasso {
    /// The penalty with these two factors.
    ///
    /// # Errors
    /// If either is negative or not finite.
    pub fn new(sparsity: f64, smoothness: f64) -> Result<Self, Error> {
        Ok(Self {
            sparsity: non_negative("sparsity", sparsity)?,
            smoothness: non_negative("smoothness", smoothness)?,
        })
    }
}

impl<R: Real> Prox<R> for FusedLasso {
    fn apply_with(&self, x: &mut [R], weight: f64, scratch: &mut [R]) {
        // From `‖x‖₁` on the result is the mean; a larger weight would only cost digits.
        let smoothness = (weight * self.smoothness).min(crate::magnitude::sum(x));
        if smoothness > 0.0 {
            total_variation(x, R::of(smoothness), scratch);
        }
        Threshold::Soft.cut(x, weight * self.sparsity);
    }

    fn scratch_len(&self, len: usize) -> usize {
        7 * len
    }
}

/// The least cost of entries `0..=k`, given entry `k = z`, has the piecewise linear derivative
/// `fₖ(z) = z − xₖ + clamp(fₖ₋₁(z), −λ, λ)`. Its knots form a deque: each step adds one at either
/// end, and drops those that the clamp hides.
fn total_variation<R: Real>(x: &mut [R], weight: R, scratch: &mut [R]) {
    let len = x.len();
    let (uppers, knots) = scratch.split_at_mut(len);
    // A knot is its position, and the changes of slope and intercept from its left to its right.
    let (knots, _) = knots.as_chunks_mut::<3>();
    let (mut front, mut back) = (len, len);
    for k in 0..len {
        let carried = if k == 0 { R::zero() } else { weight };
        let target = if k + 1 == len { R::zero() } else { -weight };

        let (mut slope, mut intercept) = (R::one(), -x[k] - carried);
        while front < back && slope * knots[front][0] + intercept < target {
            slope += knots[front][1];
            intercept += knots[front][2];
            front += 1;
        }
        let lower = (target - intercept) / slope;
        front -= 1;
        knots[front] = [lower, slope, intercept + weight];

        let (mut slope, mut intercept) = (R::one(), -x[k] + carried);
        while front + 1 < back && slope * knots[back - 1][0] + intercept > weight {
            back -= 1;
            slope -= knots[back][1];
            intercept -= knots[back][2];
        }
        uppers[k] = (weight - intercept) / slope;
        knots[back] = [uppers[k], -slope, weight - intercept];
        back += 1;
        x[k] = lower;
    }
    for k in (1..len).rev() {
        x[k - 1] = x[k].max(x[k - 1]).min(uppers[k - 1]);
    }
}
