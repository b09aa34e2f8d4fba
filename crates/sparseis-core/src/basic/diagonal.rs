use ndarray::{ArrayRef, Dimension};

use crate::{Error, Hints, LinearOperator, Real, Scalar, require};

/// Weights each entry: `yᵢ = dᵢxᵢ`, with adjoint `xᵢ = d̄ᵢyᵢ`.
///
/// ```
/// use sparseis_core::{Diagonal, OperatorExt, ndarray::array};
///
/// let gain = Diagonal::new(&array![1.0, 2.0])?;
/// assert_eq!(gain.forward(&array![3.0, 3.0])?, array![3.0, 6.0].into_dyn());
/// # Ok::<(), sparseis_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Diagonal<T> {
    shape: Vec<usize>,
    weights: Vec<T>,
    largest: f64,
}

impl<T: Scalar> Diagonal<T> {
    /// The operator on arrays of the shape of `weights`.
    ///
    /// # Errors
    /// If `weights` is empty or not finite.
    pub fn new<D: Dimension>(weights: &ArrayRef<T, D>) -> Result<Self, Error> {
        require::entries(weights.shape())?;
        let moduli = || weights.iter().map(|weight| weight.modulus().as_f64());
        if !moduli().all(f64::is_finite) {
            return Err(Error::invalid("weights", "one is not finite"));
        }
        Ok(Self {
            shape: weights.shape().to_vec(),
            weights: weights.iter().copied().collect(),
            largest: moduli().fold(0.0, f64::max),
        })
    }
}

impl<T: Scalar> LinearOperator for Diagonal<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.shape
    }
    fn forward_into(&self, x: &[T], y: &mut [T], _: &mut [T::Real]) {
        for ((y, &x), &weight) in y.iter_mut().zip(x).zip(&self.weights) {
            *y = weight * x;
        }
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], _: &mut [T::Real]) {
        for ((x, &y), &weight) in x.iter_mut().zip(y).zip(&self.weights) {
            *x = weight.conjugate() * y;
        }
    }
    fn hints(&self) -> Hints {
        Hints::default().with_norm_bound(self.largest)
    }
}
