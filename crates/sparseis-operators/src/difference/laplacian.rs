use std::marker::PhantomData;

use sparseis_core::{Error, Hints, LinearOperator, Real, Scalar, scratch, vector};

use super::Direction;

/// The sum of second differences along several axes:
/// `y[i] = Σₖ (x[i + eₖ] − 2x[i] + x[i − eₖ]) / hₖ²`, with the edge samples repeated outside.
///
/// It is `−GᴴG` for the [`Gradient`](crate::Gradient) `G`, and so its own adjoint.
///
/// ```
/// use sparseis_operators::{Laplacian, ndarray::array, sparseis_core::OperatorExt};
///
/// let spike = array![[0.0, 1.0, 0.0], [0.0, 0.0, 0.0]];
/// let curvature = Laplacian::new(&[2, 3], &[0, 1])?.forward(&spike)?;
/// assert_eq!(curvature, array![[1.0, -3.0, 1.0], [0.0, 1.0, 0.0]].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Laplacian<T> {
    shape: Vec<usize>,
    directions: Vec<Direction>,
    scalar: PhantomData<T>,
}

impl<T: Scalar> Laplacian<T> {
    /// The Laplacian along these `axes` of arrays of this shape, with every `h` one.
    ///
    /// # Errors
    /// If the shape is empty, or the axes are none, repeated, or not the shape's.
    pub fn new(shape: &[usize], axes: &[usize]) -> Result<Self, Error> {
        let directions = Direction::several(shape, axes)?;
        Ok(Self { shape: shape.to_vec(), directions, scalar: PhantomData })
    }

    /// Sets the step `h` of each of the axes.
    ///
    /// # Errors
    /// Unless there is one positive step for each axis.
    pub fn with_spacing(mut self, spacing: &[f64]) -> Result<Self, Error> {
        Direction::space(&mut self.directions, spacing)?;
        Ok(self)
    }
}

impl<T: Scalar> LinearOperator for Laplacian<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.shape
    }
    fn forward_into(&self, x: &[T], y: &mut [T], scratch: &mut [T::Real]) {
        let (slope, _) = scratch::split::<T>(scratch, x.len());
        y.fill(T::zero());
        for direction in &self.directions {
            direction.write_difference(x, slope);
            direction.add_adjoint(slope, y);
        }
        vector::scale(y, Real::of(-1.0));
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], scratch: &mut [T::Real]) {
        self.forward_into(y, x, scratch);
    }
    fn scratch_len(&self) -> usize {
        scratch::len::<T>(self.domain_len())
    }
    fn hints(&self) -> Hints {
        Hints::default().with_norm_bound(Direction::squared_norm(&self.directions))
    }
}
