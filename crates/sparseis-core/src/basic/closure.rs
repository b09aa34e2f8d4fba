use std::fmt;

use crate::{Error, Hints, LinearOperator, Scalar, require};

type Kernel<'a, I, O> = Box<dyn Fn(&[I], &mut [O]) + Send + Sync + 'a>;

/// An operator made of two closures: `y = Ax` and `x = Aᴴy`. Each must overwrite its whole output.
///
/// ```
/// use sparseis_core::{FnOperator, conformance};
///
/// let total = FnOperator::new(
///     &[4],
///     &[1],
///     |x: &[f64], y: &mut [f64]| y[0] = x.iter().sum(),
///     |y, x| x.fill(y[0]),
/// )?;
/// conformance::check(&total, 0)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct FnOperator<'a, D, R> {
    domain_shape: Vec<usize>,
    range_shape: Vec<usize>,
    forward: Kernel<'a, D, R>,
    adjoint: Kernel<'a, R, D>,
    hints: Hints,
}

impl<'a, D: Scalar, R: Scalar<Real = D::Real>> FnOperator<'a, D, R> {
    /// The operator from arrays of `domain_shape` to arrays of `range_shape`.
    ///
    /// # Errors
    /// If a shape has no entries.
    pub fn new(
        domain_shape: &[usize],
        range_shape: &[usize],
        forward: impl Fn(&[D], &mut [R]) + Send + Sync + 'a,
        adjoint: impl Fn(&[R], &mut [D]) + Send + Sync + 'a,
    ) -> Result<Self, Error> {
        require::entries(domain_shape)?;
        require::entries(range_shape)?;
        Ok(Self {
            domain_shape: domain_shape.to_vec(),
            range_shape: range_shape.to_vec(),
            forward: Box::new(forward),
            adjoint: Box::new(adjoint),
            hints: Hints::default(),
        })
    }

    /// States what is known about the operator.
    #[must_use]
    pub fn with_hints(self, hints: Hints) -> Self {
        Self { hints, ..self }
    }
}

impl<D, R> fmt::Debug for FnOperator<'_, D, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FnOperator")
            .field("domain_shape", &self.domain_shape)
            .field("range_shape", &self.range_shape)
            .finish_non_exhaustive()
    }
}

impl<D: Scalar, R: Scalar<Real = D::Real>> LinearOperator for FnOperator<'_, D, R> {
    type Domain = D;
    type Range = R;

    fn domain_shape(&self) -> &[usize] {
        &self.domain_shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.range_shape
    }
    fn forward_into(&self, x: &[D], y: &mut [R], _: &mut [D::Real]) {
        (self.forward)(x, y);
    }
    fn adjoint_into(&self, y: &[R], x: &mut [D], _: &mut [D::Real]) {
        (self.adjoint)(y, x);
    }
    fn hints(&self) -> Hints {
        self.hints
    }
}
