use std::ops::Range;

use ndarray::{ArrayRef, Dimension};
use sparseis_core::{LinearOperator, Real, require, vector};

use super::check_origin;
use crate::Error;

/// The twin of [`Convolution`](crate::Convolution): the same traces `yⱼ[t] = Σₖ w[k]·rⱼ[t − k + o]`
/// as a linear map of the wavelet `w`, for a fixed reflectivity `r`. The adjoint sums correlations
/// over the traces: `w[k] = Σⱼ Σₜ rⱼ[t]·yⱼ[t + k − o]`.
///
/// Only the non-zero samples of the reflectivity are kept, and the cost is in proportion to them.
///
/// ```
/// use sparseis_operators::{WaveletConvolution, ndarray::array, sparseis_core::OperatorExt};
///
/// let spikes = WaveletConvolution::new(&array![0.0, 0.0, 1.0, 0.0, 0.0], 3, 1)?;
/// let trace = spikes.forward(&array![-1.0, 2.0, -0.5])?;
/// assert_eq!(trace, array![0.0, -1.0, 2.0, -0.5, 0.0].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WaveletConvolution<R> {
    domain: [usize; 1],
    range: Vec<usize>,
    origin: usize,
    /// Row-major indices and values.
    spikes: Vec<(usize, R)>,
}

impl<R: Real> WaveletConvolution<R> {
    /// The operator on wavelets of `wavelet_len` samples with time zero at index `origin`. Its range
    /// has the shape of `reflectivity`, with time last.
    ///
    /// # Errors
    /// If the reflectivity is empty or not finite, or `origin` is outside the wavelet.
    pub fn new<D: Dimension>(
        reflectivity: &ArrayRef<R, D>,
        wavelet_len: usize,
        origin: usize,
    ) -> Result<Self, Error> {
        require::entries(reflectivity.shape())?;
        require::entries(&[wavelet_len])?;
        check_origin(origin, wavelet_len)?;
        if !reflectivity.iter().all(|sample| sample.is_finite()) {
            return Err(Error::invalid("reflectivity", "a sample is not finite"));
        }
        let spikes =
            reflectivity.iter().copied().enumerate().filter(|(_, r)| !r.is_zero()).collect();
        Ok(Self { domain: [wavelet_len], range: reflectivity.shape().to_vec(), origin, spikes })
    }

    /// The taps that fall inside the trace of the spike at `index`, and the samples that they meet.
    fn overlap(&self, index: usize) -> (Range<usize>, Range<usize>) {
        let len = self.range[self.range.len() - 1];
        let time = index % len;
        let taps = self.origin.saturating_sub(time)..self.domain[0].min(len + self.origin - time);
        let samples = index + taps.start - self.origin..index + taps.end - self.origin;
        (taps, samples)
    }
}

impl<R: Real> LinearOperator for WaveletConvolution<R> {
    type Domain = R;
    type Range = R;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, wavelet: &[R], traces: &mut [R], _: &mut [R]) {
        traces.fill(R::zero());
        for &(index, value) in &self.spikes {
            let (taps, samples) = self.overlap(index);
            vector::add_scaled(&mut traces[samples], value, &wavelet[taps]);
        }
    }
    fn adjoint_into(&self, traces: &[R], wavelet: &mut [R], _: &mut [R]) {
        wavelet.fill(R::zero());
        for &(index, value) in &self.spikes {
            let (taps, samples) = self.overlap(index);
            vector::add_scaled(&mut wavelet[taps], value, &traces[samples]);
        }
    }
}
