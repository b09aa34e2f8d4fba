use std::marker::PhantomData;

use sparseis_core::{Error, Hints, LinearOperator, Scalar};

use super::Direction;

/// The first [`Difference`](crate::Difference) along several axes, stacked on a new first axis:
/// `y[k, i] = (x[i + eₖ] − x[i]) / hₖ`, where `eₖ` is a step along the k-th of them, and zero at that
/// axis's last sample. The adjoint is minus the divergence.
///
/// The ℓ1 norm of the result is the anisotropic total variation. The sum of its lengths over `k`,
/// `sparseis_prox::IsotropicNorm`, is the isotropic one.
///
/// ```
/// use sparseis_operators::{Gradient, ndarray::array, sparseis_core::OperatorExt};
///
/// let gradient = Gradient::new(&[2, 2], &[0, 1])?.with_spacing(&[2.0, 1.0])?;
/// let slopes = gradient.forward(&array![[0.0, 1.0], [4.0, 7.0]])?;
/// assert_eq!(slopes, array![[[2.0, 3.0], [0.0, 0.0]], [[1.0, 0.0], [3.0, 0.0]]].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Gradient<T> {
    range: Vec<usize>,
    directions: Vec<Direction>,
    scalar: PhantomData<T>,
}

impl<T: Scalar> Gradient<T> {
    /// The gradient along these `axes` of arrays of this shape, with every `h` one.
    ///
    /// # Errors
    /// If the shape is empty, or the axes are none, repeated, or not the shape's.
    pub fn new(shape: &[usize], axes: &[usize]) -> Result<Self, Error> {
        let directions = Direction::several(shape, axes)?;
        Ok(Self { range: [&[axes.len()], shape].concat(), directions, scalar: PhantomData })
    }

    /// Sets the step `h` of each of the axes. In a penalty, a longer step counts for less.
    ///
    /// # Errors
    /// Unless there is one positive step for each axis.
    pub fn with_spacing(mut self, spacing: &[f64]) -> Result<Self, Error> {
        Direction::space(&mut self.directions, spacing)?;
        Ok(self)
    }
}

impl<T: Scalar> LinearOperator for Gradient<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.range[1..]
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[T], y: &mut [T], _: &mut [T::Real]) {
        for (direction, y) in self.directions.iter().zip(y.chunks_exact_mut(x.len())) {
            direction.write_difference(x, y);
        }
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], _: &mut [T::Real]) {
        x.fill(T::zero());
        for (direction, y) in self.directions.iter().zip(y.chunks_exact(x.len())) {
            direction.add_adjoint(y, x);
        }
    }
    fn hints(&self) -> Hints {
        Hints::default().with_norm_bound(Direction::squared_norm(&self.directions).sqrt())
    }
}
