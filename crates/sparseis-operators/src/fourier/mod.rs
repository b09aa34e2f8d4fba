//! The N-D Fourier transform.

mod axes;
mod columns;
mod rows;

use std::fmt;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;
use sparseis_core::{Error, Frame, Hints, LinearOperator, Scalar, require, scratch};

pub(crate) use self::axes::Axes;
use crate::workers;

/// The unitary discrete Fourier transform of any size, over all axes or the trailing ones:
///
/// `y[k] = M^(−1/2) Σₙ x[n] exp(−2πi Σₐ kₐnₐ/Mₐ)`,
///
/// where `Mₐ` is the padded length of axis `a` and `M` their product. Frequencies are in FFT order.
///
/// For real `T` the last axis keeps its `⌊Mₐ/2⌋ + 1` non-negative frequencies, and those that also
/// stand for a mirror image (all but zero and Nyquist) are multiplied by `√2`. With or without
/// padding, real or complex, `AᴴA = I`.
///
/// ```
/// use sparseis_operators::{Fourier, ndarray::Array2, sparseis_core::OperatorExt};
///
/// let data = Array2::from_elem((4, 9), 1.0f64);
/// let fourier = Fourier::new(data.shape())?;
/// let spectrum = fourier.forward(&data)?;
/// assert_eq!(spectrum.shape(), [4, 5]);
/// assert!((spectrum[[0, 0]].re - 6.0).abs() < 1e-12);
/// assert!((fourier.adjoint(&spectrum)?[[3, 8]] - 1.0).abs() < 1e-12);
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone)]
pub struct Fourier<T: Scalar> {
    domain: Vec<usize>,
    range: Vec<usize>,
    axes: Axes<T::Real>,
    /// The number of separate arrays, counted by the untransformed axes.
    batch: usize,
    /// Workers take whole arrays if there are several, and else share the one.
    workers_across: usize,
    workers_within: usize,
}

impl<T: Scalar> Fourier<T> {
    /// The transform over all axes, without padding.
    ///
    /// # Errors
    /// If the shape is empty, or an axis is longer than 2²⁶.
    pub fn new(shape: &[usize]) -> Result<Self, Error> {
        Self::padded(shape, shape)
    }

    /// The transform over the last `lengths.len()` axes, each padded with zeros to its length.
    ///
    /// # Errors
    /// If a shape is empty, there are more lengths than axes, or a length is shorter than its axis
    /// or longer than 2²⁶.
    pub fn padded(shape: &[usize], lengths: &[usize]) -> Result<Self, Error> {
        require::entries(shape)?;
        let (batch, transformed) = shape.split_at(shape.len().saturating_sub(lengths.len()));
        let fits = transformed.iter().zip(lengths).all(|(len, padded)| len <= padded);
        if lengths.is_empty() || lengths.len() > shape.len() || !fits {
            let reason = format!("{lengths:?} do not cover the trailing axes of {shape:?}");
            return Err(Error::invalid("transform lengths", reason));
        }
        if lengths.iter().any(|&len| len > 1 << 26) {
            return Err(Error::invalid("transform lengths", format!("{lengths:?} exceed 2^26")));
        }
        let workers = workers::count_for(require::entries(&[batch, lengths].concat())?);
        let axes = Axes::new(transformed, lengths, T::IS_COMPLEX);
        let range = [batch, &axes.bins()].concat();
        let batch = batch.iter().product();
        Ok(Self {
            domain: shape.to_vec(),
            range,
            axes,
            batch,
            workers_across: workers.min(batch),
            workers_within: if batch == 1 && lengths.len() > 1 { workers } else { 1 },
        })
    }

    /// The entries of domain and range that a worker takes at a time.
    fn job_lens(&self) -> (usize, usize) {
        let arrays = self.batch.div_ceil(self.workers_across);
        (self.domain_len() / self.batch * arrays, self.range_len() / self.batch * arrays)
    }
}

impl<T: Scalar> Frame for Fourier<T> {}

impl<T: Scalar> LinearOperator for Fourier<T> {
    type Domain = T;
    type Range = Complex<T::Real>;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[T], y: &mut [Self::Range], scratch: &mut [T::Real]) {
        let (samples, bins) = self.job_lens();
        let jobs = x.chunks(samples).zip(y.chunks_mut(bins));
        workers::share(jobs, self.workers_across, scratch, |(x, y), scratch| {
            self.axes.forward(cast_slice(x), y, scratch, self.workers_within);
        });
    }
    fn adjoint_into(&self, y: &[Self::Range], x: &mut [T], scratch: &mut [T::Real]) {
        let (samples, bins) = self.job_lens();
        let jobs = x.chunks_mut(samples).zip(y.chunks(bins));
        workers::share(jobs, self.workers_across, scratch, |(x, y), scratch| {
            let (work, scratch) = scratch::split::<Self::Range>(scratch, self.axes.work_len());
            self.axes.adjoint(y, cast_slice_mut(x), work, scratch, self.workers_within);
        });
    }
    fn scratch_len(&self) -> usize {
        let one = 2 * self.axes.work_len() + self.workers_within * self.axes.scratch_len();
        self.workers_across * one
    }
    fn hints(&self) -> Hints {
        if T::IS_COMPLEX && self.domain == self.range {
            Hints::unitary()
        } else {
            Hints::default().with_domain_gram(1.0)
        }
    }
}

impl<T: Scalar> fmt::Debug for Fourier<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = f.debug_struct("Fourier");
        fields.field("domain", &self.domain).field("range", &self.range).finish_non_exhaustive()
    }
}
