//! The fused lasso.

use sparseis_core::Real;
use sparseis_core::require::non_negative;

use crate::{EachTrace, Error, Prox, Threshold};

/// The map of `R(x) = sparsity·Σ|xᵢ| + smoothness·Σ|xᵢ₊₁ − xᵢ|` on real vectors.
///
/// It is exact and takes linear time at worst: total variation by dynamic programming, then soft
/// thresholding.
///
/// A map sees no shape. For an array of several traces give it their
/// [length](Self::with_trace_len), or the end of each is tied to the start of the next.
///
/// A solver's relative weights are shares of the least weight that zeroes everything, so only the
/// ratio of the two factors counts there. Without `sparsity` no weight does that, and they are shares
/// of the least that leaves a constant.
///
/// ```
/// use sparseis_prox::{FusedLasso, Prox};
///
/// let mut x = [4.0, 5.0, 0.0];
/// FusedLasso::new(1.0, 1.0)?.apply(&mut x, 1.0)?;
/// assert_eq!(x, [3.0, 3.0, 0.0]);
///
/// let mut traces = [4.0, 5.0, 0.0, 1.0];
/// FusedLasso::new(0.0, 1.0)?.with_trace_len(2)?.apply(&mut traces, 1.0)?;
/// assert_eq!(traces, [4.5, 4.5, 0.5, 0.5]);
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

    /// The same penalty on each trace of `trace_len` samples, with no tie between traces.
    ///
    /// # Errors
    /// If `trace_len` is zero.
    pub fn with_trace_len(self, trace_len: usize) -> Result<EachTrace<Self>, Error> {
        EachTrace::new(self, trace_len)
    }

    /// Zero is the result when no run of entries sums to more than the weight times the penalty of
    /// ones on that run. Each round raises the weight to the ratio of the worst run (Dinkelbach).
    fn zeroing_weight<R: Real>(&self, x: &[R], sign: f64) -> f64 {
        let mut weight = 0.0;
        loop {
            let excess = |(sum, penalty): (f64, f64)| sum - weight * penalty;
            let larger = |a, b| if excess(b) > excess(a) { b } else { a };
            let edge = |is_inside: bool| if is_inside { self.smoothness } else { 0.0 };
            let (mut open, mut worst) = ((0.0, 0.0), (0.0, 0.0));
            for (index, entry) in x.iter().enumerate() {
                let (sum, penalty) = larger(open, (0.0, edge(index > 0)));
                open = (sum + sign * entry.as_f64(), penalty + self.sparsity);
                worst = larger(worst, (open.0, open.1 + edge(index + 1 < x.len())));
            }
            match worst.0 / worst.1 {
                ratio if ratio > weight => weight = ratio,
                _ => return weight,
            }
        }
    }

    /// The mean is the result when no running sum of the deviations from it exceeds the weight.
    fn flattening_weight<R: Real>(&self, x: &[R]) -> f64 {
        let mean = x.iter().map(|x| x.as_f64()).sum::<f64>() / x.len() as f64;
        let sums = x.iter().scan(0.0, |sum: &mut f64, x| {
            *sum += x.as_f64() - mean;
            Some(sum.abs())
        });
        sums.fold(0.0, f64::max) / self.smoothness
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

    fn full_cutoff(&self, x: &[R]) -> f64 {
        if self.sparsity > 0.0 {
            self.zeroing_weight(x, 1.0).max(self.zeroing_weight(x, -1.0))
        } else if self.smoothness > 0.0 {
            self.flattening_weight(x)
        } else {
            0.0
        }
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
