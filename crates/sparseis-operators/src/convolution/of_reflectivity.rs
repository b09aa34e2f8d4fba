use std::fmt;

use rayon::prelude::*;
use sparseis_core::{Hints, LinearOperator, Real, require};

use super::check_origin;
use super::filter::Filter;
use crate::Error;

/// Traces are shared between threads in groups of at least this many samples.
const GROUP_SAMPLES: usize = 1 << 15;
const MOST_GROUPS: usize = 64;

/// Convolves each trace `r` with a wavelet `w` whose sample `o` lies at time zero:
/// `y[t] = Σₖ w[k]·r[t − k + o]`, a Toeplitz matrix. The adjoint is the correlation
/// `r[t] = Σₖ w[k]·y[t + k − o]`.
///
/// Time is the last axis. Traces keep their length and are zero outside it, so nothing wraps
/// around. Short wavelets are applied directly and long ones by FFT.
///
/// ```
/// use sparseis_operators::{Convolution, ndarray::array, sparseis_core::OperatorExt};
///
/// let convolution = Convolution::new(&[5], &[-1.0, 2.0, -0.5], 1)?;
/// let trace = convolution.forward(&array![0.0, 0.0, 1.0, 0.0, 0.0])?;
/// assert_eq!(trace, array![0.0, -1.0, 2.0, -0.5, 0.0].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone)]
pub struct Convolution<R> {
    shape: Vec<usize>,
    filter: Filter<R>,
    groups: usize,
}

impl<R: Real> Convolution<R> {
    /// The operator on arrays of this shape. `origin` is the index of the wavelet's time zero.
    ///
    /// # Errors
    /// If the shape is empty, the wavelet is not finite, or `origin` is outside the wavelet.
    pub fn new(shape: &[usize], wavelet: &[R], origin: usize) -> Result<Self, Error> {
        let (entries, len) = (require::entries(shape)?, shape[shape.len() - 1]);
        check_origin(origin, wavelet.len())?;
        if !wavelet.iter().all(|sample| sample.is_finite()) {
            return Err(Error::invalid("wavelet", "a sample is not finite"));
        }
        let groups = (entries / GROUP_SAMPLES.max(len)).clamp(1, MOST_GROUPS);
        Ok(Self { shape: shape.to_vec(), filter: Filter::new(wavelet, origin, len), groups })
    }

    fn apply(&self, input: &[R], output: &mut [R], scratch: &mut [R], mirrored: bool) {
        let len = self.shape[self.shape.len() - 1];
        let filter_group = |((input, output), scratch): ((&[R], &mut [R]), &mut [R])| {
            for (input, output) in input.chunks_exact(len).zip(output.chunks_exact_mut(len)) {
                self.filter.apply(input, output, scratch, mirrored);
            }
        };
        if self.groups == 1 {
            return filter_group(((input, output), scratch));
        }
        let group = (input.len() / len).div_ceil(self.groups) * len;
        let scratches = scratch[..self.scratch_len()].par_chunks_mut(self.group_scratch_len());
        input
            .par_chunks(group)
            .zip(output.par_chunks_mut(group))
            .zip(scratches)
            .for_each(filter_group);
    }

    fn group_scratch_len(&self) -> usize {
        self.filter.scratch_len().max(1)
    }
}

impl<R: Real> LinearOperator for Convolution<R> {
    type Domain = R;
    type Range = R;

    fn domain_shape(&self) -> &[usize] {
        &self.shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.shape
    }
    fn forward_into(&self, x: &[R], y: &mut [R], scratch: &mut [R]) {
        self.apply(x, y, scratch, false);
    }
    fn adjoint_into(&self, y: &[R], x: &mut [R], scratch: &mut [R]) {
        self.apply(y, x, scratch, true);
    }
    fn scratch_len(&self) -> usize {
        self.groups * self.group_scratch_len()
    }
    fn hints(&self) -> Hints {
        Hints::default().with_norm_bound(self.filter.norm_bound())
    }
}

impl<R> fmt::Debug for Convolution<R> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Convolution").field("shape", &self.shape).finish_non_exhaustive()
    }
}
