//! Projection on a box.

use sparseis_core::Real;

use crate::{Error, Prox};

/// The projection of real entries on `lower ≤ xᵢ ≤ upper`: `xᵢ ← min(max(xᵢ, lower), upper)`. The weight
/// is ignored.
///
/// ```
/// use sparseis_prox::{Bounds, Prox};
///
/// let mut x = [-2.0, 0.5, 3.0];
/// Bounds::new(-1.0, 1.0)?.apply(&mut x, 0.0)?;
/// assert_eq!(x, [-1.0, 0.5, 1.0]);
/// Bounds::non_negative().apply(&mut x, 0.0)?;
/// assert_eq!(x, [0.0, 0.5, 1.0]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    lower: f64,
    upper: f64,
}

impl Bounds {
    /// The box between two bounds. An infinite one leaves its side open.
    ///
    /// # Errors
    /// If no finite number lies between them.
    pub fn new(lower: f64, upper: f64) -> Result<Self, Error> {
        if lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY {
            return Ok(Self { lower, upper });
        }
        Err(Error::invalid("bounds", format!("no number lies from {lower} to {upper}")))
    }

    /// The constraint `xᵢ ≥ 0`.
    pub fn non_negative() -> Self {
        Self { lower: 0.0, upper: f64::INFINITY }
    }
}

impl<R: Real> Prox<R> for Bounds {
    fn apply_with(&self, x: &mut [R], _: f64, _: &mut [R]) {
        let (lower, upper) = (R::of(self.lower), R::of(self.upper));
        // Unlike `min` and `max`, this keeps NaN, by which a solver knows that it has diverged.
        x.iter_mut().for_each(|x| *x = num_traits::clamp(*x, lower, upper));
    }
}
