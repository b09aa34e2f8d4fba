//! Projection on the ℓ1 ball.

use sparseis_core::require::non_negative;
use sparseis_core::{Real, Scalar};

use crate::simd::reduce;
use crate::{Error, Prox, Threshold, magnitude};

/// The projection on `‖x‖₁ ≤ radius`: soft thresholding at the `θ` with
/// `Σ max(|xᵢ| − θ, 0) = radius`, found in linear time. The weight is ignored.
///
/// ```
/// use sparseis_prox::{L1Ball, Prox};
///
/// let mut x = [3.0, -2.0, 0.5];
/// L1Ball::new(3.0)?.apply(&mut x, 0.0)?;
/// assert_eq!(x, [2.0, -1.0, 0.0]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct L1Ball {
    radius: f64,
}

impl L1Ball {
    /// The ball of this radius around zero.
    ///
    /// # Errors
    /// If the radius is negative or not finite.
    pub fn new(radius: f64) -> Result<Self, Error> {
        Ok(Self { radius: non_negative("radius", radius)? })
    }

    /// Any set that holds all survivors gives a lower bound on `θ`, which rules out more entries.
    fn cutoff<R: Real>(&self, mut undecided: &mut [R]) -> f64 {
        const PASSES_BEFORE_HALVING: usize = 8;
        let sum = |values: &[R]| reduce(values, R::as_f64, |sum, next| sum + next);
        let (mut excess, mut survivors) = (-self.radius, 0);
        let mut passes = 0;
        loop {
            let bound = (excess + sum(undecided)) / (survivors + undecided.len()) as f64;
            if bound <= 0.0 {
                return 0.0;
            }
            let left = move_larger_to_front(undecided, R::of(bound));
            if left == undecided.len() || left + survivors == 0 {
                return bound;
            }
            undecided = &mut undecided[..left];
            passes += 1;
            // Those passes alone can be slow on contrived input; a split at the median cannot.
            if passes >= PASSES_BEFORE_HALVING && left > 0 {
                let median = magnitude::select(undecided, left / 2);
                let upper = left / 2 + 1;
                let with_upper = excess + sum(&undecided[..upper]);
                if with_upper < median * (survivors + upper) as f64 {
                    (excess, survivors) = (with_upper, survivors + upper);
                    undecided = &mut undecided[upper..];
                } else if upper + survivors > 1 {
                    undecided = &mut undecided[..upper - 1];
                }
            }
        }
    }
}

impl<T: Scalar> Prox<T> for L1Ball {
    fn apply_with(&self, x: &mut [T], _: f64, scratch: &mut [T::Real]) {
        if self.radius == 0.0 {
            return x.fill(T::zero());
        }
        let cutoff = self.cutoff(magnitude::each(x, scratch));
        Threshold::Soft.cut(x, cutoff);
    }

    fn scratch_len(&self, len: usize) -> usize {
        len
    }
}

/// Returns how many values exceed `bound`. It has no branch to mispredict.
fn move_larger_to_front<R: Real>(values: &mut [R], bound: R) -> usize {
    let mut kept = 0;
    for i in 0..values.len() {
        let value = values[i];
        values[kept] = value;
        kept += usize::from(value > bound);
    }
    kept
}
