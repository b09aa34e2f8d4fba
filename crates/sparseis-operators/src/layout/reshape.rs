use std::marker::PhantomData;

use sparseis_core::{Error, Hints, LinearOperator, Scalar, require};

/// Gives the same entries, in row-major order, another shape: `vec(y) = vec(x)`. It is unitary, and
/// joins operators whose shapes differ.
///
/// ```
/// use sparseis_operators::{Reshape, ndarray::array, sparseis_core::OperatorExt};
///
/// let rows = Reshape::new(&[4], &[2, 2])?.forward(&array![1.0, 2.0, 3.0, 4.0])?;
/// assert_eq!(rows, array![[1.0, 2.0], [3.0, 4.0]].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reshape<T> {
    from: Vec<usize>,
    to: Vec<usize>,
    scalar: PhantomData<T>,
}

impl<T: Scalar> Reshape<T> {
    /// The operator between arrays of these two shapes.
    ///
    /// # Errors
    /// If they are empty, or differ in their number of entries.
    pub fn new(from: &[usize], to: &[usize]) -> Result<Self, Error> {
        let (given, needed) = (require::entries(from)?, require::entries(to)?);
        if given != needed {
            let reason = format!("{from:?} has {given} entries, and {to:?} has {needed}");
            return Err(Error::invalid("shape", reason));
        }
        Ok(Self { from: from.to_vec(), to: to.to_vec(), scalar: PhantomData })
    }
}

impl<T: Scalar> LinearOperator for Reshape<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.from
    }
    fn range_shape(&self) -> &[usize] {
        &self.to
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
