//! Group and sparse-group lasso.

use sparseis_core::{Real, Scalar, vector};

use crate::parts::{check_count, check_divides};
use crate::{Error, Prox, Threshold};

/// The map of `R(x) = α‖x‖₁ + (1 − α) Σ_g ‖x_g‖₂` over consecutive groups of one length, such as
/// the rows of a row-major array. The group lasso has `α = 0`.
///
/// It soft-thresholds the entries at `αλ`, then scales each group by `max(1 − (1 − α)λ/‖x_g‖, 0)`.
///
/// ```
/// use sparseis_prox::{GroupLasso, Prox};
///
/// let mut x = [3.0, 4.0, 1.0, 1.0];
/// GroupLasso::new(2)?.apply(&mut x, 2.5)?;
/// assert_eq!(x, [1.5, 2.0, 0.0, 0.0]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct GroupLasso {
    group_len: usize,
    l1_share: f64,
}

impl GroupLasso {
    /// The group lasso.
    ///
    /// # Errors
    /// If `group_len` is zero.
    pub fn new(group_len: usize) -> Result<Self, Error> {
        Self::sparse(group_len, 0.0)
    }

    /// The sparse-group lasso with `α = l1_share`.
    ///
    /// # Errors
    /// If `group_len` is zero, or the share is not from 0 to 1.
    pub fn sparse(group_len: usize, l1_share: f64) -> Result<Self, Error> {
        check_count("group length", group_len)?;
        if !(0.0..=1.0).contains(&l1_share) {
            return Err(Error::invalid("ℓ1 share", format!("{l1_share} is not from 0 to 1")));
        }
        Ok(Self { group_len, l1_share })
    }
}

impl<T: Scalar> Prox<T> for GroupLasso {
    fn apply_with(&self, x: &mut [T], weight: f64, _: &mut [T::Real]) {
        Threshold::Soft.cut(x, self.l1_share * weight);
        let cutoff = (1.0 - self.l1_share) * weight;
        for group in x.chunks_mut(self.group_len) {
            let norm = vector::norm(group);
            vector::scale(group, Real::of(if norm <= cutoff { 0.0 } else { 1.0 - cutoff / norm }));
        }
    }

    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_divides("group length", self.group_len, len)
    }

    fn full_cutoff(&self, x: &[T]) -> f64 {
        x.chunks(self.group_len).map(vector::norm).fold(0.0, f64::max)
    }
}
