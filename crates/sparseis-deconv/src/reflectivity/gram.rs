//! The Gram matrix `G = AᵀA` of a convolution, by its band.

use std::ops::Range;

use super::Spike;

/// The rows of `G`. Those whose wavelet lies whole inside the trace are all the autocorrelation and
/// are stored once, so the memory does not grow with the trace.
pub(super) struct Gram {
    /// Entries further than this from the diagonal are zero.
    pub(super) reach: usize,
    /// Rows of `2·reach + 1` entries, centred on the diagonal.
    rows: Vec<f64>,
    /// The samples that share one row.
    inner: Range<usize>,
}

impl Gram {
    pub(super) fn new(wavelet: &[f64], origin: usize, len: usize) -> Self {
        let reach = wavelet.len() - 1;
        let inner = origin..(len + origin).saturating_sub(reach).max(origin + 1);
        let stored: Vec<_> = (0..len).filter(|&i| i <= inner.start || i >= inner.end).collect();
        let width = 2 * reach + 1;
        let mut rows = vec![0.0; stored.len() * width];
        let mut sums = vec![0.0; wavelet.len() + 1];
        for column in 0..width {
            for (tap, value) in wavelet.iter().enumerate() {
                let other = wavelet.get((tap + reach).wrapping_sub(column)).unwrap_or(&0.0);
                sums[tap + 1] = sums[tap] + value * other;
            }
            for (row, &sample) in stored.iter().enumerate() {
                let taps = taps_inside(sample, wavelet.len(), origin, len);
                rows[row * width + column] = sums[taps.end] - sums[taps.start];
            }
        }
        Self { reach, rows, inner }
    }

    /// `G[sample, sample − reach ..= sample + reach]`. Entries outside the matrix mean nothing.
    #[inline(always)]
    pub(super) fn row(&self, sample: usize) -> &[f64] {
        let row = sample - (sample.clamp(self.inner.start, self.inner.end - 1) - self.inner.start);
        let width = 2 * self.reach + 1;
        &self.rows[row * width..][..width]
    }

    /// Subtracts `Gr` from a vector that is padded by `reach` at both ends.
    #[inline(always)]
    pub(super) fn subtract(&self, spikes: &[Spike], padded: &mut [f64]) {
        for spike in spikes {
            for (value, entry) in padded[spike.at..].iter_mut().zip(self.row(spike.at)) {
                *value -= spike.value * entry;
            }
        }
    }
}

/// The taps of a wavelet placed at `sample` that fall inside a trace of `len` samples.
pub(crate) fn taps_inside(sample: usize, taps: usize, origin: usize, len: usize) -> Range<usize> {
    origin.saturating_sub(sample)..taps.min(len + origin - sample)
}
