//! Shrinkage within a fan of dips.

use sparseis_core::require::non_negative;
use sparseis_core::{Real, Shrinkage};

use crate::Error;

/// A tapered window spreads an event over this many wavenumbers each way.
const SPREAD: f64 = 1.5;

/// Another shrinkage within a fan, and zero outside: where, along any axis, a wavenumber is more than
/// `slope·(f + ½) + 1.5` bins from zero at frequency bin `f`.
///
/// For windows of `m` traces and `n` samples, a dip of `p` samples per trace is the slope `p·m/n`.
///
/// ```
/// use sparseis_prox::{Fan, Threshold, sparseis_core::Shrinkage};
///
/// let mut gains = [0.0; 12];
/// Fan::new(Threshold::Hard, 0.5)?.gains(&[9.0; 12], &[6, 2], &mut gains);
/// assert_eq!(gains, [1.0, 1.0, 1.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fan<S> {
    inside: S,
    slope: f64,
}

impl<S> Fan<S> {
    /// The shrinkage `inside` a fan of this `slope`, in wavenumber bins per frequency bin.
    ///
    /// # Errors
    /// If the slope is negative or not finite.
    pub fn new(inside: S, slope: f64) -> Result<Self, Error> {
        Ok(Self { inside, slope: non_negative("slope", slope)? })
    }
}

impl<R: Real, S: Shrinkage<R>> Shrinkage<R> for Fan<S> {
    fn gains(&self, powers: &[R], shape: &[usize], gains: &mut [R]) {
        self.inside.gains(powers, shape, gains);
        let Some((&len, sides)) = shape.split_last() else { return };
        for (mut row, gains) in gains.chunks_mut(len.max(1)).enumerate() {
            let mut steepest = 0;
            for &side in sides.iter().rev() {
                steepest = steepest.max((row % side).min(side - row % side));
                row /= side;
            }
            let outside =
                (((steepest as f64 - SPREAD) / self.slope - 0.5).ceil() as usize).min(len);
            gains[..outside].fill(R::zero());
        }
    }

    fn negligible(&self) -> f64 {
        self.inside.negligible()
    }
}
