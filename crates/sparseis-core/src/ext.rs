//! What every operator can do on top of its kernels.

use ndarray::{ArrayD, ArrayRef, Dimension};

use crate::{Adjoint, Error, LinearOperator, Product, RealOf, Scalar, Scaled, Sum, norm, require};

/// Checked application to arrays, combinators and the norm estimate, for every [`LinearOperator`].
///
/// Combinators take their operands by value; pass a reference to keep one.
pub trait OperatorExt: LinearOperator {
    /// Returns `Ax`. The array may have any memory layout.
    ///
    /// # Errors
    /// If `x` does not have the shape of the domain.
    fn forward<D: Dimension>(
        &self,
        x: &ArrayRef<Self::Domain, D>,
    ) -> Result<ArrayD<Self::Range>, Error> {
        require::same_shape("the input", self.domain_shape(), x.shape())?;
        Ok(apply(x, self.range_shape(), self.scratch_len(), |x, y, s| self.forward_into(x, y, s)))
    }

    /// Returns `Aᴴy`. The array may have any memory layout.
    ///
    /// # Errors
    /// If `y` does not have the shape of the range.
    fn adjoint<D: Dimension>(
        &self,
        y: &ArrayRef<Self::Range, D>,
    ) -> Result<ArrayD<Self::Domain>, Error> {
        require::same_shape("the input", self.range_shape(), y.shape())?;
        Ok(apply(y, self.domain_shape(), self.scratch_len(), |y, x, s| self.adjoint_into(y, x, s)))
    }

    /// The operator `Aᴴ`.
    fn into_adjoint(self) -> Adjoint<Self>
    where
        Self: Sized,
    {
        Adjoint::new(self)
    }

    /// The product `BA`: this operator first, then `next`.
    ///
    /// # Errors
    /// If the domain of `next` does not have the shape of this operator's range.
    fn then<B>(self, next: B) -> Result<Product<Self, B>, Error>
    where
        Self: Sized,
        B: LinearOperator<Domain = Self::Range>,
    {
        Product::new(self, next)
    }

    /// The sum `A + B`.
    ///
    /// # Errors
    /// If the shapes of the two operators differ.
    fn plus<B>(self, other: B) -> Result<Sum<Self, B>, Error>
    where
        Self: Sized,
        B: LinearOperator<Domain = Self::Domain, Range = Self::Range>,
    {
        Sum::new(self, other)
    }

    /// The multiple `cA`. For a complex factor, follow with a [`Diagonal`](crate::Diagonal).
    fn scaled(self, factor: RealOf<Self>) -> Scaled<Self>
    where
        Self: Sized,
    {
        Scaled::new(self, factor)
    }

    /// Estimates `‖A‖₂` from below by power iteration on `AᴴA` from a seeded start.
    ///
    /// It stops when a step gains less than 10⁻⁵ of the estimate, or after 200 steps. Leave a margin
    /// of a few percent when a step size depends on it.
    ///
    /// ```
    /// use sparseis_core::{Diagonal, OperatorExt, ndarray::array};
    ///
    /// let norm = Diagonal::new(&array![1.0, -3.0, 2.0])?.estimate_norm(0);
    /// assert!((norm - 3.0).abs() < 1e-3);
    /// # Ok::<(), sparseis_core::Error>(())
    /// ```
    fn estimate_norm(&self, seed: u64) -> f64 {
        norm::estimate(self, seed)
    }
}

impl<A: LinearOperator + ?Sized> OperatorExt for A {}

fn apply<I: Scalar, O: Scalar, D: Dimension>(
    input: &ArrayRef<I, D>,
    output_shape: &[usize],
    scratch_len: usize,
    kernel: impl FnOnce(&[I], &mut [O], &mut [O::Real]),
) -> ArrayD<O> {
    let input = input.as_standard_layout();
    let mut output = ArrayD::default(output_shape);
    kernel(
        input.as_slice().expect("standard layout"),
        output.as_slice_mut().expect("standard layout"),
        &mut vec![Default::default(); scratch_len],
    );
    output
}
