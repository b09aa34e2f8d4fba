use crate::{Error, Hints, LinearOperator, Real, RealOf, require, scratch, vector};

/// The sum `y = Ax + Bx`, with adjoint `x = Aᴴy + Bᴴy`, from [`plus`](crate::OperatorExt::plus).
///
/// ```
/// use sparseis_core::{Diagonal, Identity, OperatorExt, ndarray::array};
///
/// let sum = Diagonal::new(&array![1.0, 2.0])?.plus(Identity::new(&[2])?)?;
/// assert_eq!(sum.forward(&array![1.0, 1.0])?, array![2.0, 3.0].into_dyn());
/// # Ok::<(), sparseis_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sum<A, B>(A, B);

impl<A: LinearOperator, B: LinearOperator<Domain = A::Domain, Range = A::Range>> Sum<A, B> {
    pub(crate) fn new(a: A, b: B) -> Result<Self, Error> {
        require::same_shape("the added domain", a.domain_shape(), b.domain_shape())?;
        require::same_shape("the added range", a.range_shape(), b.range_shape())?;
        Ok(Self(a, b))
    }
}

impl<A, B> LinearOperator for Sum<A, B>
where
    A: LinearOperator,
    B: LinearOperator<Domain = A::Domain, Range = A::Range>,
{
    type Domain = A::Domain;
    type Range = A::Range;

    fn domain_shape(&self) -> &[usize] {
        self.0.domain_shape()
    }
    fn range_shape(&self) -> &[usize] {
        self.0.range_shape()
    }
    fn forward_into(&self, x: &[A::Domain], y: &mut [A::Range], scratch: &mut [RealOf<A>]) {
        let (term, scratch) = scratch::split::<A::Range>(scratch, y.len());
        self.0.forward_into(x, y, scratch);
        self.1.forward_into(x, term, scratch);
        vector::add_scaled(y, Real::of(1.0), term);
    }
    fn adjoint_into(&self, y: &[A::Range], x: &mut [A::Domain], scratch: &mut [RealOf<A>]) {
        let (term, scratch) = scratch::split::<A::Domain>(scratch, x.len());
        self.0.adjoint_into(y, x, scratch);
        self.1.adjoint_into(y, term, scratch);
        vector::add_scaled(x, Real::of(1.0), term);
    }
    fn scratch_len(&self) -> usize {
        scratch::len::<A::Range>(self.range_len()).max(scratch::len::<A::Domain>(self.domain_len()))
            + self.0.scratch_len().max(self.1.scratch_len())
    }
    fn hints(&self) -> Hints {
        let bounds = self.0.hints().norm_bound().zip(self.1.hints().norm_bound());
        Hints::from_parts(bounds.map(|(a, b)| a + b), None, None)
    }
}
