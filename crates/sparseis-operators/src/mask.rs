//! Zeroing the missing traces of a survey.

use std::marker::PhantomData;

use ndarray::{ArrayRef, Dimension};
use sparseis_core::{Error, Hints, LinearOperator, Scalar, require};

/// Zeroes the missing traces: `y[i, t] = x[i, t]` where `live[i]`, else 0. It is its own adjoint.
///
/// ```
/// use sparseis_operators::{TraceMask, ndarray::array, sparseis_core::OperatorExt};
///
/// let mask = TraceMask::new(&array![true, false], 2)?;
/// let masked = mask.forward(&array![[1.0, 2.0], [3.0, 4.0]])?;
/// assert_eq!(masked, array![[1.0, 2.0], [0.0, 0.0]].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TraceMask<T> {
    shape: Vec<usize>,
    samples: usize,
    live: Vec<bool>,
    scalar: PhantomData<T>,
}

impl<T: Scalar> TraceMask<T> {
    /// The mask on arrays with the axes of `live` and a last axis of `samples`.
    ///
    /// # Errors
    /// If there are no traces or no samples.
    pub fn new<D: Dimension>(live: &ArrayRef<bool, D>, samples: usize) -> Result<Self, Error> {
        let shape = [live.shape(), &[samples]].concat();
        require::entries(&shape)?;
        Ok(Self { shape, samples, live: live.iter().copied().collect(), scalar: PhantomData })
    }
}

impl<T: Scalar> LinearOperator for TraceMask<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.shape
    }
    fn forward_into(&self, x: &[T], y: &mut [T], _: &mut [T::Real]) {
        let traces = x.chunks_exact(self.samples).zip(y.chunks_exact_mut(self.samples));
        for ((x, y), &live) in traces.zip(&self.live) {
            if live { y.copy_from_slice(x) } else { y.fill(T::zero()) }
        }
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], scratch: &mut [T::Real]) {
        self.forward_into(y, x, scratch);
    }
    fn hints(&self) -> Hints {
        if self.live.contains(&false) {
            Hints::default().with_norm_bound(1.0)
        } else {
            Hints::unitary()
        }
    }
}
