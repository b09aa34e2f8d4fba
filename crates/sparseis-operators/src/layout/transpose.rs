use std::marker::PhantomData;

use sparseis_core::{Error, Hints, LinearOperator, Scalar, require};

use super::{gather, scatter, strides};

/// Reorders the axes: `y[j] = x[i]` with `jₖ = i[order[k]]`, as NumPy's `transpose`. It is unitary.
///
/// ```
/// use sparseis_operators::{Transpose, ndarray::array, sparseis_core::OperatorExt};
///
/// let column = Transpose::new(&[1, 2], &[1, 0])?.forward(&array![[1.0, 2.0]])?;
/// assert_eq!(column, array![[1.0], [2.0]].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Transpose<T> {
    domain: Vec<usize>,
    range: Vec<usize>,
    view: Vec<(usize, usize)>,
    scalar: PhantomData<T>,
}

impl<T: Scalar> Transpose<T> {
    /// The operator on arrays of this shape. Axis `k` of the result is their axis `order[k]`.
    ///
    /// # Errors
    /// If the shape is empty, or `order` does not name each of its axes once.
    pub fn new(shape: &[usize], order: &[usize]) -> Result<Self, Error> {
        require::entries(shape)?;
        if order.len() != shape.len() || !(0..shape.len()).all(|axis| order.contains(&axis)) {
            let reason = format!("{order:?} does not name each axis of {shape:?} once");
            return Err(Error::invalid("order", reason));
        }
        let strides: Vec<_> = strides(shape).collect();
        Ok(Self {
            domain: shape.to_vec(),
            range: order.iter().map(|&axis| shape[axis]).collect(),
            view: order.iter().map(|&axis| (shape[axis], strides[axis])).collect(),
            scalar: PhantomData,
        })
    }
}

impl<T: Scalar> LinearOperator for Transpose<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[T], y: &mut [T], _: &mut [T::Real]) {
        gather(&self.view, x, y);
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], _: &mut [T::Real]) {
        scatter(&self.view, y, x);
    }
    fn hints(&self) -> Hints {
        Hints::unitary()
    }
}
