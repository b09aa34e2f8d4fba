//! Thresholds set by rank instead of by weight.

use num_traits::Float;
use sparseis_core::{Real, Scalar};

use crate::simd::apply_gain;
use crate::{Error, Prox, Threshold, magnitude};

/// Thresholding that keeps the `K` largest entries: the cut-off is the `(K+1)`-th magnitude.
///
/// Entries that tie with the cut-off go, so at most `K` stay. The weight is ignored.
///
/// ```
/// use sparseis_prox::{Keep, Prox, Threshold};
///
/// let mut x = [1.0_f32, -4.0, 2.0, 3.0];
/// Keep::percent(Threshold::Hard, 50.0)?.apply(&mut x, 0.0)?;
/// assert_eq!(x, [0.0, -4.0, 0.0, 3.0]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Keep {
    rule: Threshold,
    amount: Amount,
}

#[derive(Clone, Copy, Debug)]
enum Amount {
    Count(usize),
    Percent(f64),
}

impl Keep {
    /// Keeps the `count` largest entries.
    pub fn top(rule: Threshold, count: usize) -> Self {
        Self { rule, amount: Amount::Count(count) }
    }

    /// Keeps the largest `percent` of the entries, rounded to the nearest count.
    ///
    /// # Errors
    /// If `percent` is not from 0 to 100.
    pub fn percent(rule: Threshold, percent: f64) -> Result<Self, Error> {
        if !(0.0..=100.0).contains(&percent) {
            return Err(Error::invalid("percent", format!("{percent} is not from 0 to 100")));
        }
        Ok(Self { rule, amount: Amount::Percent(percent) })
    }
}

impl<T: Scalar> Prox<T> for Keep {
    fn apply_with(&self, x: &mut [T], _: f64, scratch: &mut [T::Real]) {
        let count = match self.amount {
            Amount::Count(count) => count,
            Amount::Percent(percent) => (x.len() as f64 * percent / 100.0).round() as usize,
        };
        let cutoff = cutoff_after(count, x, scratch);
        self.rule.cut(x, cutoff);
    }

    fn scratch_len(&self, len: usize) -> usize {
        len
    }
}

/// The `K`-sparse shrink of Toeplitz-sparse factorisation: the `K` largest entries lose half the
/// `(K+1)`-th magnitude, and the others become zero. Ties and the weight are as for [`Keep`].
///
/// ```
/// use sparseis_prox::{KSparse, Prox};
///
/// let mut x = [1.0_f64, -4.0, 2.0];
/// KSparse::new(1).apply(&mut x, 0.0)?;
/// assert!((x[1] + 3.0).abs() < 1e-12 && x[0] == 0.0 && x[2] == 0.0);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct KSparse {
    count: usize,
}

impl KSparse {
    /// Keeps `count` entries.
    pub fn new(count: usize) -> Self {
        Self { count }
    }
}

impl<T: Scalar> Prox<T> for KSparse {
    fn apply_with(&self, x: &mut [T], _: f64, scratch: &mut [T::Real]) {
        let cutoff = cutoff_after(self.count, x, scratch);
        let [zero, half, one] = [0.0, 0.5, 1.0].map(T::Real::of);
        if cutoff > 0.0 {
            apply_gain(
                x,
                cutoff,
                |square| if square > one { one - half / square.sqrt() } else { zero },
            );
        }
    }

    fn scratch_len(&self, len: usize) -> usize {
        len
    }
}

fn cutoff_after<T: Scalar>(count: usize, x: &[T], scratch: &mut [T::Real]) -> f64 {
    if count >= x.len() {
        return 0.0;
    }
    // Raised past the rounding of the gains, so that the entry at the cut-off never survives.
    let margin = 1.0 + 4.0 * T::Real::epsilon().as_f64();
    margin * magnitude::select(magnitude::each(x, scratch), count)
}
