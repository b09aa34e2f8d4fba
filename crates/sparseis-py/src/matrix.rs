//! Operators as real matrices on flat vectors, so that one type holds them all.

use std::marker::PhantomData;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use numpy::Element;
use pyo3::prelude::*;
use sparseis_core::{Error, Frame, Hints, LinearOperator, Real, RealOf, Scalar, scratch};
use sparseis_operators::LocalFourier;

use crate::pool::Signals;

/// `f32` or `f64`.
pub(crate) trait Number: Real + Element {}
impl<R: Real + Element> Number for R {}

pub(crate) type Shared<X, Y> = Arc<dyn LinearOperator<Domain = X, Range = Y>>;
/// A [`Matrix`] on the numbers `X` and `Y`.
pub(crate) type View<X, Y> = Recast<Shared<<X as Scalar>::Real, <X as Scalar>::Real>, X, Y>;
type Restrict<R> = Arc<dyn Fn(&[usize]) -> Result<Matrix<R>, Error> + Send + Sync>;

/// The arrays on one side of an operator. A complex entry is two neighbours in the flat vector.
#[derive(Clone, FromPyObject, IntoPyObject)]
pub(crate) struct Space(pub(crate) Vec<usize>, pub(crate) bool);

impl Space {
    pub(crate) fn is_complex(&self) -> bool {
        self.1
    }

    /// The shape in numbers of type `T`, which may be complex only if the entries are.
    pub(crate) fn shape<T: Scalar>(&self) -> Vec<usize> {
        let parts: &[usize] = if self.1 && !T::IS_COMPLEX { &[2] } else { &[] };
        [&self.0, parts].concat()
    }

    /// The length of the flat vector.
    pub(crate) fn len(&self) -> usize {
        self.shape::<f64>().iter().product()
    }
}

#[derive(Clone)]
pub(crate) struct Matrix<R: Real> {
    pub(crate) flat: Shared<R, R>,
    pub(crate) domain: Space,
    pub(crate) range: Space,
    /// The same operator on some rows of its model, if that is cheaper.
    pub(crate) restrict: Option<Restrict<R>>,
    /// The operator itself, if it is the frame that shrinks and moves in a way of its own.
    pub(crate) local: Option<Arc<LocalFourier>>,
}

impl<R: Real> Matrix<R> {
    pub(crate) fn of<A>(operator: A) -> Self
    where
        A: LinearOperator<Domain: Scalar<Real = R>> + 'static,
    {
        let domain = Space(operator.domain_shape().into(), A::Domain::IS_COMPLEX);
        let range = Space(operator.range_shape().into(), A::Range::IS_COMPLEX);
        Self::between::<A::Domain, A::Range>(Arc::new(operator), domain, range)
    }

    pub(crate) fn between<X: Scalar<Real = R>, Y: Scalar<Real = R>>(
        operator: Shared<X, Y>,
        domain: Space,
        range: Space,
    ) -> Self {
        let columns = scratch::len::<X>(operator.domain_len());
        let rows = scratch::len::<Y>(operator.range_len());
        let flat = Arc::new(Recast::<_, R, R>::new(operator, vec![columns], vec![rows]));
        Self { flat, domain, range, restrict: None, local: None }
    }

    pub(crate) fn view<X: Scalar<Real = R>, Y: Scalar<Real = R>>(&self) -> View<X, Y> {
        Recast::new(self.flat.clone(), self.domain.shape::<X>(), self.range.shape::<Y>())
    }

    /// The real numbers that one application needs.
    pub(crate) fn footprint(&self) -> f64 {
        (self.domain.len() + self.range.len()) as f64 + self.flat.scratch_len() as f64
    }
}

/// Calls `$function::<X, Y>` with the types of the entries on either side of a [`Matrix`] of `R`.
macro_rules! by_entries {
    ($matrix:expr, $($function:ident).+($($argument:expr),*)) => {
        match ($matrix.domain.is_complex(), $matrix.range.is_complex()) {
            (false, false) => $($function).+::<R, R>($($argument),*),
            (false, true) => $($function).+::<R, Complex<R>>($($argument),*),
            (true, false) => $($function).+::<Complex<R>, R>($($argument),*),
            (true, true) => $($function).+::<Complex<R>, Complex<R>>($($argument),*),
        }
    };
}
pub(crate) use by_entries;

/// An operator whose vectors are read as other numbers in other shapes.
pub(crate) struct Recast<A, X, Y> {
    operator: A,
    domain: Vec<usize>,
    range: Vec<usize>,
    /// Asking each time would take exponential time in a deep product.
    hints: Hints,
    scratch_len: usize,
    signals: Option<Signals>,
    numbers: PhantomData<(X, Y)>,
}

impl<A: LinearOperator, X, Y> Recast<A, X, Y> {
    fn new(operator: A, domain: Vec<usize>, range: Vec<usize>) -> Self {
        let (hints, scratch_len) = (operator.hints(), operator.scratch_len());
        Self { operator, domain, range, hints, scratch_len, signals: None, numbers: PhantomData }
    }

    /// Lets Ctrl-C in before each application, as one iteration of a solver may hold hundreds.
    pub(crate) fn interruptible(self) -> Self {
        Self { signals: Some(Signals::new()), ..self }
    }

    fn watched(&self) -> &A {
        if let Some(signals) = &self.signals {
            signals.check();
        }
        &self.operator
    }
}

impl<A: LinearOperator, X, Y> LinearOperator for Recast<A, X, Y>
where
    X: Scalar<Real = RealOf<A>>,
    Y: Scalar<Real = RealOf<A>>,
{
    type Domain = X;
    type Range = Y;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[X], y: &mut [Y], scratch: &mut [X::Real]) {
        self.watched().forward_into(cast_slice(x), cast_slice_mut(y), scratch);
    }
    fn adjoint_into(&self, y: &[Y], x: &mut [X], scratch: &mut [X::Real]) {
        self.watched().adjoint_into(cast_slice(y), cast_slice_mut(x), scratch);
    }
    fn project_onto(&self, y: &[Y], x: &mut [X], scratch: &mut [X::Real]) -> Option<f64> {
        self.watched().project_onto(cast_slice(y), cast_slice_mut(x), scratch)
    }
    fn scratch_len(&self) -> usize {
        self.scratch_len
    }
    fn hints(&self) -> Hints {
        self.hints
    }
}

impl<A, X, Y> Frame for Recast<A, X, Y> where Self: LinearOperator {}
