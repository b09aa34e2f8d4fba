//! What every solver is given.

use std::fmt;
use std::ops::ControlFlow;

use sparseis_core::ndarray::{ArrayRef, Dimension};
use sparseis_core::require::same_shape;
use sparseis_core::{LinearOperator, Scalar, vector};

use crate::system::System;
use crate::{Error, Iterate};

type Observer<'a, X> = Box<dyn FnMut(&Iterate<X>) -> ControlFlow<()> + 'a>;

/// An operator `A` from `X` to `Y` and data `b`, with an optional start and observer.
///
/// ```
/// use std::ops::ControlFlow;
/// use sparseis_solvers::{CglsOptions, Problem, Stop, cgls, ndarray::array, sparseis_core::Diagonal};
///
/// let operator = Diagonal::new(&array![1.0, 2.0, 4.0])?;
/// let problem = Problem::new(&operator, &array![1.0, 1.0, 1.0])?
///     .starting_at(&array![0.5, 0.3, 0.5])?
///     .observed_by(|_| ControlFlow::Break(()));
///
/// let report = cgls(problem, &CglsOptions::default())?.report;
/// assert_eq!((report.iterations, report.stop), (1, Stop::Cancelled));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Problem<'a, X: Scalar, Y: Scalar<Real = X::Real>> {
    pub(crate) system: System<'a, X, Y>,
    /// The start, and then the iterate.
    pub(crate) x: Vec<X>,
    pub(crate) observer: Option<Observer<'a, X>>,
}

impl<'a, X: Scalar, Y: Scalar<Real = X::Real>> Problem<'a, X, Y> {
    /// Copies the data, which may have any memory layout. The start is zero.
    ///
    /// # Errors
    /// If the data does not have the shape of the operator's range, or is not finite.
    pub fn new<D: Dimension>(
        operator: &'a dyn LinearOperator<Domain = X, Range = Y>,
        data: &ArrayRef<Y, D>,
    ) -> Result<Self, Error> {
        let system = System::new(operator, checked("data", data, operator.range_shape())?);
        Ok(Self { x: system.domain_zeros(), system, observer: None })
    }

    /// Starts from `start`, such as the solution of a nearby problem.
    ///
    /// # Errors
    /// If it does not have the shape of the operator's domain, or is not finite.
    pub fn starting_at<D: Dimension>(self, start: &ArrayRef<X, D>) -> Result<Self, Error> {
        Ok(Self { x: checked("start", start, self.system.operator.domain_shape())?, ..self })
    }

    /// Calls `observer` after each iteration. `Break` ends the run with the current iterate.
    #[must_use]
    pub fn observed_by(self, observer: impl FnMut(&Iterate<X>) -> ControlFlow<()> + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> fmt::Debug for Problem<'_, X, Y> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let operator = self.system.operator;
        f.debug_struct("Problem")
            .field("domain_shape", &operator.domain_shape())
            .field("range_shape", &operator.range_shape())
            .finish_non_exhaustive()
    }
}

fn checked<T: Scalar, D: Dimension>(
    what: &'static str,
    array: &ArrayRef<T, D>,
    shape: &[usize],
) -> Result<Vec<T>, Error> {
    same_shape(what, shape, array.shape())?;
    let entries: Vec<T> =
        array.as_slice().map_or_else(|| array.iter().copied().collect(), <[T]>::to_vec);
    if !vector::norm(&entries).is_finite() {
        return Err(Error::invalid(what, "an entry is not finite, or too large to square"));
    }
    Ok(entries)
}
