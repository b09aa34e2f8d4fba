//! The trait of all maps.

use sparseis_core::Scalar;
use sparseis_core::require::non_negative;

use crate::{Error, magnitude};

/// The proximal map of a penalty `R`: `x ← argmin_z ½‖z − x‖² + weight·R(z)`.
///
/// Weights are `f64` for every number type, as they can be squares of amplitudes. Projections and
/// maps that keep a number of entries ignore the weight.
///
/// ```
/// use sparseis_prox::Prox;
///
/// /// The ℓ1 norm on vectors with no negative entry.
/// struct Positive;
///
/// impl Prox<f64> for Positive {
///     fn apply_with(&self, x: &mut [f64], weight: f64, _scratch: &mut [f64]) {
///         x.iter_mut().for_each(|x| *x = (*x - weight).max(0.0));
///     }
/// }
///
/// let mut x = [3.0, -3.0];
/// Positive.apply(&mut x, 1.0)?;
/// assert_eq!(x, [2.0, 0.0]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
pub trait Prox<T: Scalar>: Send + Sync {
    /// Applies the map in place, and allocates nothing.
    ///
    /// It may panic if `x` fails [`check_len`](Self::check_len), or if `scratch` is shorter than
    /// [`scratch_len`](Self::scratch_len).
    fn apply_with(&self, x: &mut [T], weight: f64, scratch: &mut [T::Real]);

    /// How many real numbers of scratch a vector of `len` entries needs.
    fn scratch_len(&self, _len: usize) -> usize {
        0
    }

    /// Whether the map takes vectors of `len` entries.
    ///
    /// # Errors
    /// If it does not.
    fn check_len(&self, _len: usize) -> Result<(), Error> {
        Ok(())
    }

    /// The weight at which the map zeroes what is smaller than `cutoff`.
    fn weight_for(&self, cutoff: f64) -> f64 {
        cutoff
    }

    /// A cut-off that zeroes all of `x`. Solvers state relative weights as shares of it.
    fn full_cutoff(&self, x: &[T]) -> f64 {
        magnitude::largest(x)
    }

    /// Checks the arguments, allocates any scratch, and applies the map in place.
    ///
    /// # Errors
    /// If the weight is negative or not finite, or the length of `x` does not fit.
    fn apply(&self, x: &mut [T], weight: f64) -> Result<(), Error> {
        non_negative("weight", weight)?;
        self.check_len(x.len())?;
        self.apply_with(x, weight, &mut vec![Default::default(); self.scratch_len(x.len())]);
        Ok(())
    }
}
