//! The ℓ1 norm with a weight for each entry.

use sparseis_core::ndarray::{ArrayRef, Dimension};
use sparseis_core::require::{non_negative, same_shape};
use sparseis_core::{Real, Scalar};

use crate::{Error, Prox, magnitude};

/// The map of `R(x) = Σ wᵢ|xᵢ|`: soft thresholding of each entry at `λwᵢ`. A weight of zero leaves its
/// entry free.
///
/// ```
/// use sparseis_prox::{Prox, WeightedL1, sparseis_core::ndarray::array};
///
/// let mut x = [4.0, -4.0, 4.0];
/// WeightedL1::new(&array![0.0, 0.5, 3.0])?.apply(&mut x, 2.0)?;
/// assert_eq!(x, [4.0, -3.0, 0.0]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WeightedL1<R> {
    weights: Vec<R>,
}

impl<R: Real> WeightedL1<R> {
    /// The map for as many entries as there are weights, in row-major order.
    ///
    /// # Errors
    /// If a weight is negative or not finite.
    pub fn new<D: Dimension>(weights: &ArrayRef<R, D>) -> Result<Self, Error> {
        weights.iter().try_for_each(|weight| non_negative("weight", weight.as_f64()).map(drop))?;
        Ok(Self { weights: weights.iter().copied().collect() })
    }
}

impl<T: Scalar> Prox<T> for WeightedL1<T::Real> {
    fn apply_with(&self, x: &mut [T], weight: f64, _: &mut [T::Real]) {
        for (x, own) in x.iter_mut().zip(&self.weights) {
            let (size, cutoff) = (magnitude::of(*x), weight * own.as_f64());
            *x = x.times(Real::of(if size <= cutoff { 0.0 } else { 1.0 - cutoff / size }));
        }
    }

    fn check_len(&self, len: usize) -> Result<(), Error> {
        same_shape("the list of weights", &[len], &[self.weights.len()])
    }

    /// The least `λ` that zeroes all the entries that are not free.
    fn full_cutoff(&self, x: &[T]) -> f64 {
        let weighted = x.iter().zip(&self.weights).filter(|(_, weight)| weight.as_f64() > 0.0);
        weighted.map(|(&x, weight)| magnitude::of(x) / weight.as_f64()).fold(0.0, f64::max)
    }
}
