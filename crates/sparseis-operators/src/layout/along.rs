use sparseis_core::{Error, Hints, LinearOperator, RealOf, Scalar, require, scratch};

use super::{gather, scatter};
use crate::workers;

/// Applies an operator `A` along one axis, for every index of the others: `y[i, ·, k] = A x[i, ·, k]`,
/// the Kronecker product `I ⊗ A ⊗ I`. What is known of `A` holds for it too.
///
/// An operator of several axes takes as many consecutive ones, so a 2-D transform can run over the
/// gathers of a survey. The axes of its range take their place.
///
/// ```
/// use sparseis_operators::sparseis_core::{Matrix, OperatorExt};
/// use sparseis_operators::{AlongAxis, ndarray::array};
///
/// let mean = Matrix::new(&array![[0.5, 0.5]])?;
/// let gather = array![[1.0, 2.0, 3.0], [3.0, 6.0, 9.0]];
/// let stack = AlongAxis::new(mean, gather.shape(), 0)?.forward(&gather)?;
/// assert_eq!(stack, array![[2.0, 4.0, 6.0]].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AlongAxis<A> {
    operator: A,
    domain: Vec<usize>,
    range: Vec<usize>,
    /// The entries of the axes after those of the operator.
    stride: usize,
    workers: usize,
}

impl<A: LinearOperator> AlongAxis<A> {
    /// The operator on arrays of this shape.
    ///
    /// # Errors
    /// If the shape is empty, or does not go on from `axis` with the operator's domain.
    pub fn new(operator: A, shape: &[usize], axis: usize) -> Result<Self, Error> {
        let (entries, own) = (require::entries(shape)?, operator.domain_shape());
        let Some(after) = shape.get(axis..).and_then(|rest| rest.strip_prefix(own)) else {
            let reason =
                format!("the operator takes {own:?}, which {shape:?} lacks at axis {axis}");
            return Err(Error::invalid("axis", reason));
        };
        let range = [&shape[..axis], operator.range_shape(), after].concat();
        let workers = workers::count_for(require::entries(&range)?.max(entries))
            .min(shape[..axis].iter().product());
        let stride = after.iter().product();
        Ok(Self { operator, domain: shape.to_vec(), range, stride, workers })
    }

    fn apply<I: Scalar, O: Scalar<Real = I::Real>>(
        &self,
        (input, input_len): (&[I], usize),
        (output, output_len): (&mut [O], usize),
        scratch: &mut [I::Real],
        kernel: impl Fn(&[I], &mut [O], &mut [I::Real]) + Sync,
    ) {
        let stride = self.stride;
        let blocks = input
            .chunks_exact(input_len * stride)
            .zip(output.chunks_exact_mut(output_len * stride));
        workers::share(blocks, self.workers, scratch, |(input, output), scratch| {
            if stride == 1 {
                return kernel(input, output, scratch);
            }
            let (from, scratch) = scratch::split::<I>(scratch, input_len);
            let (to, scratch) = scratch::split::<O>(scratch, output_len);
            for lane in 0..stride {
                gather(&[(input_len, stride)], &input[lane..], from);
                kernel(from, to, scratch);
                scatter(&[(output_len, stride)], to, &mut output[lane..]);
            }
        });
    }
}

impl<A: LinearOperator> LinearOperator for AlongAxis<A> {
    type Domain = A::Domain;
    type Range = A::Range;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[A::Domain], y: &mut [A::Range], scratch: &mut [RealOf<A>]) {
        let (x, y) = ((x, self.operator.domain_len()), (y, self.operator.range_len()));
        self.apply(x, y, scratch, |x, y, scratch| self.operator.forward_into(x, y, scratch));
    }
    fn adjoint_into(&self, y: &[A::Range], x: &mut [A::Domain], scratch: &mut [RealOf<A>]) {
        let (x, y) = ((x, self.operator.domain_len()), (y, self.operator.range_len()));
        self.apply(y, x, scratch, |y, x, scratch| self.operator.adjoint_into(y, x, scratch));
    }
    fn scratch_len(&self) -> usize {
        let lanes = scratch::len::<A::Domain>(self.operator.domain_len())
            + scratch::len::<A::Range>(self.operator.range_len());
        self.workers * (self.operator.scratch_len() + if self.stride == 1 { 0 } else { lanes })
    }
    fn hints(&self) -> Hints {
        self.operator.hints()
    }
}
