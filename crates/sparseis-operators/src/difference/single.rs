use std::marker::PhantomData;

use sparseis_core::{Error, Hints, LinearOperator, Scalar};

use super::Direction;

/// The first or second difference along one axis. The array keeps its shape.
///
/// | order | formula | zero at | gives zero for |
/// | --- | --- | --- | --- |
/// | first | `y[i] = x[i + 1] − x[i]` | the last sample | a constant |
/// | second | `y[i] = x[i + 1] − 2x[i] + x[i − 1]` | both ends | a straight line |
///
/// For a derivative, [scale](sparseis_core::OperatorExt::scaled) it by `1/h` or `1/h²`.
///
/// ```
/// use sparseis_operators::{Difference, ndarray::array, sparseis_core::OperatorExt};
///
/// let squares = array![0.0, 1.0, 4.0, 9.0];
/// let first = Difference::first(&[4], 0)?.forward(&squares)?;
/// let second = Difference::second(&[4], 0)?.forward(&squares)?;
/// assert_eq!(first, array![1.0, 3.0, 5.0, 0.0].into_dyn());
/// assert_eq!(second, array![0.0, 2.0, 2.0, 0.0].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Difference<T> {
    shape: Vec<usize>,
    direction: Direction,
    is_second: bool,
    scalar: PhantomData<T>,
}

impl<T: Scalar> Difference<T> {
    /// The first difference along `axis` of arrays of this shape.
    ///
    /// # Errors
    /// If the shape is empty, or has no such axis.
    pub fn first(shape: &[usize], axis: usize) -> Result<Self, Error> {
        let direction = Direction::new(shape, axis)?;
        Ok(Self { shape: shape.to_vec(), direction, is_second: false, scalar: PhantomData })
    }

    /// The second difference along `axis` of arrays of this shape.
    ///
    /// # Errors
    /// As [`first`](Self::first).
    pub fn second(shape: &[usize], axis: usize) -> Result<Self, Error> {
        Ok(Self { is_second: true, ..Self::first(shape, axis)? })
    }
}

impl<T: Scalar> LinearOperator for Difference<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.shape
    }
    fn forward_into(&self, x: &[T], y: &mut [T], _: &mut [T::Real]) {
        if !self.is_second {
            return self.direction.write_difference(x, y);
        }
        y.fill(T::zero());
        let stride = self.direction.stride;
        for (x, y) in self.direction.blocks(x, y) {
            let triples = x.iter().zip(&x[stride..]).zip(x.get(2 * stride..).unwrap_or_default());
            for (y, ((&before, &here), &next)) in y[stride..].iter_mut().zip(triples) {
                *y = (next - here) - (here - before);
            }
        }
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], _: &mut [T::Real]) {
        x.fill(T::zero());
        if !self.is_second {
            return self.direction.add_adjoint(y, x);
        }
        let Direction { stride, block, .. } = self.direction;
        for (y, x) in self.direction.blocks(y, x) {
            let Some(inner) = y.get(stride..block - stride) else { return };
            x[..inner.len()].copy_from_slice(inner);
            x[stride..].iter_mut().zip(inner).for_each(|(x, &y)| *x -= y + y);
            x[2 * stride..].iter_mut().zip(inner).for_each(|(x, &y)| *x += y);
        }
    }
    fn hints(&self) -> Hints {
        Hints::default().with_norm_bound(if self.is_second { 4.0 } else { 2.0 })
    }
}
