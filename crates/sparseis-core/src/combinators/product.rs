use crate::{Error, Hints, LinearOperator, RealOf, require, scratch};

/// The product `y = BAx`, with adjoint `x = AᴴBᴴy`, from [`then`](crate::OperatorExt::then).
///
/// ```
/// use sparseis_core::{Diagonal, Matrix, OperatorExt, ndarray::array};
///
/// let product = Diagonal::new(&array![2.0, 3.0])?.then(Matrix::new(&array![[1.0, 1.0]])?)?;
/// assert_eq!(product.forward(&array![1.0, 1.0])?, array![5.0].into_dyn());
/// # Ok::<(), sparseis_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Product<A, B> {
    first: A,
    second: B,
}

impl<A: LinearOperator, B: LinearOperator<Domain = A::Range>> Product<A, B> {
    pub(crate) fn new(first: A, second: B) -> Result<Self, Error> {
        let what = "the domain of the next operator";
        require::same_shape(what, first.range_shape(), second.domain_shape())?;
        Ok(Self { first, second })
    }
}

impl<A: LinearOperator, B: LinearOperator<Domain = A::Range>> LinearOperator for Product<A, B> {
    type Domain = A::Domain;
    type Range = B::Range;

    fn domain_shape(&self) -> &[usize] {
        self.first.domain_shape()
    }
    fn range_shape(&self) -> &[usize] {
        self.second.range_shape()
    }
    fn forward_into(&self, x: &[A::Domain], y: &mut [B::Range], scratch: &mut [RealOf<A>]) {
        let (between, scratch) = scratch::split::<A::Range>(scratch, self.first.range_len());
        self.first.forward_into(x, between, scratch);
        self.second.forward_into(between, y, scratch);
    }
    fn adjoint_into(&self, y: &[B::Range], x: &mut [A::Domain], scratch: &mut [RealOf<A>]) {
        let (between, scratch) = scratch::split::<A::Range>(scratch, self.first.range_len());
        self.second.adjoint_into(y, between, scratch);
        self.first.adjoint_into(between, x, scratch);
    }
    fn scratch_len(&self) -> usize {
        scratch::len::<A::Range>(self.first.range_len())
            + self.first.scratch_len().max(self.second.scratch_len())
    }
    fn hints(&self) -> Hints {
        let both = |hint: fn(&Hints) -> Option<f64>| {
            Some(hint(&self.first.hints())? * hint(&self.second.hints())?)
        };
        Hints::from_parts(
            both(Hints::norm_bound),
            both(Hints::domain_gram),
            both(Hints::range_gram),
        )
    }
}
