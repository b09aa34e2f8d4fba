use crate::{Hints, LinearOperator, RealOf};

/// The adjoint `Aᴴ` as an operator, from [`into_adjoint`](crate::OperatorExt::into_adjoint).
///
/// ```
/// use sparseis_core::{Matrix, OperatorExt, ndarray::array};
///
/// let column = Matrix::new(&array![[1.0, 2.0]])?.into_adjoint();
/// assert_eq!(column.forward(&array![3.0])?, array![3.0, 6.0].into_dyn());
/// # Ok::<(), sparseis_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Adjoint<A>(A);

impl<A> Adjoint<A> {
    pub(crate) fn new(operator: A) -> Self {
        Self(operator)
    }
}

impl<A: LinearOperator> LinearOperator for Adjoint<A> {
    type Domain = A::Range;
    type Range = A::Domain;

    fn domain_shape(&self) -> &[usize] {
        self.0.range_shape()
    }
    fn range_shape(&self) -> &[usize] {
        self.0.domain_shape()
    }
    fn forward_into(&self, x: &[A::Range], y: &mut [A::Domain], scratch: &mut [RealOf<A>]) {
        self.0.adjoint_into(x, y, scratch);
    }
    fn adjoint_into(&self, y: &[A::Domain], x: &mut [A::Range], scratch: &mut [RealOf<A>]) {
        self.0.forward_into(y, x, scratch);
    }
    fn scratch_len(&self) -> usize {
        self.0.scratch_len()
    }
    fn hints(&self) -> Hints {
        let hints = self.0.hints();
        Hints::from_parts(hints.norm_bound(), hints.range_gram(), hints.domain_gram())
    }
}
