use crate::{Hints, LinearOperator, Real, RealOf, vector};

/// The multiple `y = cAx`, with adjoint `x = cAᴴy`, from [`scaled`](crate::OperatorExt::scaled).
///
/// ```
/// use sparseis_core::{Identity, OperatorExt, ndarray::array};
///
/// let double = Identity::<f64>::new(&[1])?.scaled(2.0);
/// assert_eq!(double.forward(&array![4.0])?, array![8.0].into_dyn());
/// # Ok::<(), sparseis_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scaled<A> {
    operator: A,
    factor: f64,
}

impl<A: LinearOperator> Scaled<A> {
    pub(crate) fn new(operator: A, factor: RealOf<A>) -> Self {
        Self { operator, factor: factor.as_f64() }
    }
}

impl<A: LinearOperator> LinearOperator for Scaled<A> {
    type Domain = A::Domain;
    type Range = A::Range;

    fn domain_shape(&self) -> &[usize] {
        self.operator.domain_shape()
    }
    fn range_shape(&self) -> &[usize] {
        self.operator.range_shape()
    }
    fn forward_into(&self, x: &[A::Domain], y: &mut [A::Range], scratch: &mut [RealOf<A>]) {
        self.operator.forward_into(x, y, scratch);
        vector::scale(y, Real::of(self.factor));
    }
    fn adjoint_into(&self, y: &[A::Range], x: &mut [A::Domain], scratch: &mut [RealOf<A>]) {
        self.operator.adjoint_into(y, x, scratch);
        vector::scale(x, Real::of(self.factor));
    }
    fn scratch_len(&self) -> usize {
        self.operator.scratch_len()
    }
    fn hints(&self) -> Hints {
        let hints = self.operator.hints();
        let gram = |c: f64| c * self.factor * self.factor;
        Hints::from_parts(
            hints.norm_bound().map(|bound| bound * self.factor.abs()),
            hints.domain_gram().map(gram),
            hints.range_gram().map(gram),
        )
    }
}
