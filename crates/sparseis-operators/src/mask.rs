//! Keeping the recorded traces of a survey.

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

/// Picks the live traces: `y[k, t] = x[iₖ, t]`, where `iₖ` is the k-th live position in row-major
/// order. The adjoint puts them back among zeros, so `AAᴴ = I`.
///
/// ```
/// use sparseis_operators::{Restriction, ndarray::array, sparseis_core::OperatorExt};
///
/// let restriction = Restriction::new(&array![false, true], 2)?;
/// let recorded = restriction.forward(&array![[1.0, 2.0], [3.0, 4.0]])?;
/// assert_eq!(recorded, array![[3.0, 4.0]].into_dyn());
/// assert_eq!(restriction.adjoint(&recorded)?, array![[0.0, 0.0], [3.0, 4.0]].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Restriction<T> {
    mask: TraceMask<T>,
    range: [usize; 2],
}

impl<T: Scalar> Restriction<T> {
    /// The restriction of arrays with the axes of `live` and a last axis of `samples`.
    ///
    /// # Errors
    /// If no trace is live, or there are no samples.
    pub fn new<D: Dimension>(live: &ArrayRef<bool, D>, samples: usize) -> Result<Self, Error> {
        let mask = TraceMask::new(live, samples)?;
        match live.iter().filter(|&&live| live).count() {
            0 => Err(Error::invalid("mask", "no trace is live")),
            count => Ok(Self { mask, range: [count, samples] }),
        }
    }
}

impl<T: Scalar> LinearOperator for Restriction<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.mask.shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[T], y: &mut [T], _: &mut [T::Real]) {
        let TraceMask { samples, live, .. } = &self.mask;
        let kept = x.chunks_exact(*samples).zip(live).filter(|(_, live)| **live);
        for (y, (x, _)) in y.chunks_exact_mut(*samples).zip(kept) {
            y.copy_from_slice(x);
        }
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], _: &mut [T::Real]) {
        let TraceMask { samples, live, .. } = &self.mask;
        let mut kept = y.chunks_exact(*samples);
        for (x, &live) in x.chunks_exact_mut(*samples).zip(live) {
            if live {
                x.copy_from_slice(kept.next().expect("one row per live trace"));
            } else {
                x.fill(T::zero());
            }
        }
    }
    fn hints(&self) -> Hints {
        self.mask.hints().with_range_gram(1.0)
    }
}
