//! A map applied trace by trace.

use sparseis_core::Scalar;

use crate::parts::{check_count, check_divides};
use crate::{Error, Prox};

/// Applies a map to each trace on its own: the map of `R(x) = Σᵢ R₁(x[i, ·])`. Traces are consecutive
/// runs of one length, the last axis of a row-major array.
///
/// A map sees no shape, so without this one that counts, sums or compares entries does so over the
/// whole array.
///
/// ```
/// use sparseis_prox::{EachTrace, Keep, Prox, Threshold};
///
/// let mut x = [9.0, 8.0, 1.0, 2.0];
/// EachTrace::new(Keep::top(Threshold::Hard, 1), 2)?.apply(&mut x, 0.0)?;
/// assert_eq!(x, [9.0, 0.0, 0.0, 2.0]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct EachTrace<P> {
    map: P,
    trace_len: usize,
}

impl<P> EachTrace<P> {
    /// `map` on every `trace_len` entries.
    ///
    /// # Errors
    /// If `trace_len` is zero.
    pub fn new(map: P, trace_len: usize) -> Result<Self, Error> {
        Ok(Self { map, trace_len: check_count("trace length", trace_len)? })
    }
}

impl<T: Scalar, P: Prox<T>> Prox<T> for EachTrace<P> {
    fn apply_with(&self, x: &mut [T], weight: f64, scratch: &mut [T::Real]) {
        for trace in x.chunks_exact_mut(self.trace_len) {
            self.map.apply_with(trace, weight, scratch);
        }
    }

    fn scratch_len(&self, len: usize) -> usize {
        self.map.scratch_len(self.trace_len.min(len))
    }

    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_divides("trace length", self.trace_len, len)?;
        self.map.check_len(self.trace_len)
    }

    fn weight_for(&self, cutoff: f64) -> f64 {
        self.map.weight_for(cutoff)
    }

    fn full_cutoff(&self, x: &[T]) -> f64 {
        x.chunks_exact(self.trace_len).map(|trace| self.map.full_cutoff(trace)).fold(0.0, f64::max)
    }
}
