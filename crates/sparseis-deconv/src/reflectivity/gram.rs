//! The Gram matrix `G = AᵀA` of a convolution, by its band.

use std::ops::Range;

use rayon::prelude::*;
use sparseis_core::simd::vectorised;

use super::Spike;
use super::columns::{Columns, taps_inside};

/// The rows that are computed side by side.
const PANEL: usize = 16;

/// The rows of `G`. Without attenuation, those whose wavelet lies whole inside the trace are all the
/// autocorrelation and are stored once, so the memory does not grow with the trace.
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

    /// Every row has its own values.
    pub(super) fn varying(columns: &Columns) -> Self {
        let (reach, len) = (columns.taps - 1, columns.len);
        let width = 2 * reach + 1;
        let mut rows = vec![0.0; len * width];
        rows.par_chunks_mut(PANEL * width).enumerate().with_min_len(8).for_each(|(panel, rows)| {
            vectorised(
                #[inline(always)]
                || lower_rows(columns, panel * PANEL, rows),
            );
        });
        for first in (0..len).step_by(PANEL) {
            for lag in 1..=reach {
                for sample in first..(first + PANEL).min(len.saturating_sub(lag)) {
                    rows[sample * width + reach + lag] = rows[(sample + lag) * width + reach - lag];
                }
            }
        }
        Self { reach, rows, inner: 0..1 }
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

/// Fills up to [`PANEL`] rows from `first` on, as far as the diagonal.
#[inline(always)]
fn lower_rows(columns: &Columns, first: usize, rows: &mut [f64]) {
    let (reach, width) = (columns.taps - 1, 2 * columns.taps - 1);
    let (count, top) = (rows.len() / width, columns.at(first).0.start);
    let mut panel = vec![[0.0; PANEL]; columns.taps + PANEL];
    for lane in 0..count {
        let (reached, wavelet) = columns.at(first + lane);
        panel[reached.start - top..].iter_mut().zip(wavelet).for_each(|(at, tap)| at[lane] = *tap);
    }
    for other in first.saturating_sub(reach)..first + count {
        let (reached, wavelet) = columns.at(other);
        let from = reached.start.max(top);
        let mut sums = [0.0; PANEL];
        for (ours, theirs) in panel[from - top..].iter().zip(&wavelet[from - reached.start..]) {
            for lane in 0..PANEL {
                sums[lane] += ours[lane] * theirs;
            }
        }
        for lane in other.saturating_sub(first)..count.min(other + reach + 1 - first) {
            rows[lane * width + reach + other - first - lane] = sums[lane];
        }
    }
}

#[cfg(test)]
mod tests {
    use sparseis_operators::{Attenuation, ConstantQ};

    use super::*;

    #[test]
    fn an_attenuated_matrix_holds_the_products_of_its_columns() {
        for (len, origin) in [(1, 0), (16, 3), (75, 1)] {
            let law = Attenuation::new(20.0, 0.2, 2);
            let earth = ConstantQ::new(&[len], &[-0.4, 1.0, -0.7, 0.1], origin, law).unwrap();
            let columns = Columns::attenuated(&earth, len).unwrap();
            let gram = Gram::varying(&columns);
            let entry = |column: usize, sample: usize| {
                let (reached, wavelet) = columns.at(column);
                if reached.contains(&sample) { wavelet[sample - reached.start] } else { 0.0 }
            };
            for (row, column) in ndarray::indices((len, len)) {
                let product: f64 = (0..len).map(|at| entry(row, at) * entry(column, at)).sum();
                let found = gram.row(row).get((gram.reach + column).wrapping_sub(row));
                assert!((found.unwrap_or(&0.0) - product).abs() < 1e-12);
            }
        }
    }
}
