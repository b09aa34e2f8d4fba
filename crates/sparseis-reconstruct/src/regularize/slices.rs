//! The traces of a patch by time window and frequency.

use sparseis_core::num_complex::Complex32;
use sparseis_core::simd::{Complexes, LANES, energy};
use sparseis_operators::fft::ShortTime;

use crate::volume::Volume;
use crate::volume::robust::quantile;
use crate::volume::short_time::Span;

/// The window, in samples, and the most traces in which the period is measured.
const MEASURED: (usize, usize) = (128, 256);

pub(super) struct Slices {
    pub(super) transform: ShortTime,
    pub(super) spectra: Vec<Complexes>,
}

impl Slices {
    pub(super) fn new(traces: &Volume, len: usize) -> Self {
        let transform = Span::Tapered(len).transform(traces);
        Self { spectra: transform.spectra(&traces.values), transform }
    }

    /// The samples of a window.
    pub(super) fn len(&self) -> usize {
        self.transform.taper().len()
    }

    pub(super) fn windows(&self) -> usize {
        self.transform.windows()
    }

    pub(super) fn bins(&self) -> usize {
        self.transform.slices() * LANES
    }

    /// In cycles per sample.
    pub(super) fn frequency(&self, bin: usize) -> f64 {
        (bin as f64 + 0.5) / self.len() as f64
    }

    /// Eight bins of each trace.
    pub(super) fn slice(&self, window: usize, slice: usize) -> &[Complexes] {
        let len = self.transform.slice_len();
        &self.spectra[(window * self.transform.slices() + slice) * len..][..len]
    }

    pub(super) fn value(&self, window: usize, bin: usize, trace: usize) -> Complex32 {
        let own = &self.slice(window, bin / LANES)[trace];
        Complex32::new(own.re.0[bin % LANES], own.im.0[bin % LANES])
    }

    pub(super) fn power(&self, window: usize, trace: usize) -> f32 {
        (0..self.transform.slices())
            .map(|slice| self.slice(window, slice)[trace].power().total())
            .sum()
    }
}

/// The period, in samples, at the middle of what stands above the spectrum's floor. White noise
/// would shorten the period of the samples themselves.
pub(super) fn signal_period(traces: &Volume) -> f64 {
    let stride = traces.cells().div_ceil(MEASURED.1);
    let some = traces.pick(&Vec::from_iter((0..traces.cells()).step_by(stride)));
    let slices = Slices::new(&some, MEASURED.0);
    let of_slice = |slice: usize| {
        let windows = (0..slices.windows()).map(|window| energy(slices.slice(window, slice)));
        windows.reduce(|a, b| a + b).unwrap_or_default().0
    };
    let powers: Vec<f32> = (0..slices.transform.slices()).flat_map(of_slice).collect();
    let floor = quantile(powers.iter().copied(), 0.25).unwrap_or(0.0);
    let weights = || powers.iter().map(|&power| f64::from(power - floor).max(0.0).powi(2) + 1e-60);
    let moment: f64 =
        weights().enumerate().map(|(bin, weight)| weight * slices.frequency(bin)).sum();
    (weights().sum::<f64>() / moment).clamp(4.0, 100.0)
}
