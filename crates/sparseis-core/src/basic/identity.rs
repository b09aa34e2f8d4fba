use std::marker::PhantomData;

use crate::{Error, Hints, LinearOperator, Scalar, require};

/// The identity: `y = x`, and its own adjoint.
///
/// ```
/// use sparseis_core::{Identity, OperatorExt, ndarray::array};
///
/// let x = array![[1.0f32, 2.0]];
/// assert_eq!(Identity::new(&[1, 2])?.forward(&x)?, x.into_dyn());
/// # Ok::<(), sparseis_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Identity<T> {
    shape: Vec<usize>,
    scalar: PhantomData<T>,
}

impl<T: Scalar> Identity<T> {
    /// The identity on arrays of this shape.
    ///
    /// # Errors
    /// If the shape has no entries.
    pub fn new(shape: &[usize]) -> Result<Self, Error> {
        require::entries(shape)?;
        Ok(Self { shape: shape.to_vec(), scalar: PhantomData })
    }
}

impl<T: Scalar> LinearOperator for Identity<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.shape
    }
    fn forward_into(&self, x: &[T], y: &mut [T], _: &mut [T::Real]) {
        y.copy_from_slice(x);
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], _: &mut [T::Real]) {
        x.copy_from_slice(y);
    }
    fn hints(&self) -> Hints {
        Hints::unitary()
    }
}
