//! Up to eight time windows of a patch, side by side in lanes.

use std::array::from_fn;
use std::ops::Range;

use sparseis_core::ndarray::Array2;
use sparseis_core::num_complex::Complex32;
use sparseis_core::simd::{Complexes, LANES, Reals};
use sparseis_operators::fft::phasor;

use super::slices::Slices;

pub(super) struct Windows<'a> {
    slices: &'a Slices,
    range: Range<usize>,
    /// For each trace, the variance of its own error.
    pub(super) doubts: Vec<Reals>,
    curvatures: &'a [f64],
    /// The squared distances of the traces and of the targets, which the curvatures multiply.
    squares: &'a [Vec<f64>; 2],
}

impl<'a> Windows<'a> {
    /// The windows from `first`. The `doubts` and the `curvatures` are those of all windows.
    pub(super) fn new(
        slices: &'a Slices,
        first: usize,
        doubts: &[Vec<f32>],
        curvatures: &'a [f64],
        squares: &'a [Vec<f64>; 2],
    ) -> Self {
        let range = first..slices.windows().min(first + LANES);
        let own = &doubts[range.clone()];
        let of_trace =
            |trace: usize| Reals(from_fn(|lane| own.get(lane).map_or(0.0, |all| all[trace])));
        let doubts = (0..squares[0].len()).map(of_trace).collect();
        Self { slices, curvatures: &curvatures[range.clone()], range, doubts, squares }
    }

    pub(super) fn frequency(&self, bin: usize) -> f64 {
        self.slices.frequency(bin)
    }

    /// The mean power of a trace in each bin.
    pub(super) fn powers(&self) -> Vec<Reals> {
        let of_bin = |bin: usize| {
            let rows =
                (0..self.doubts.len()).map(|trace| from_fn(|lane| self.value(bin, trace, lane)));
            self.mean_power(&Vec::from_iter(rows), &|_| true)
        };
        (0..self.slices.bins()).map(of_bin).collect()
    }

    /// Over the traces that are `chosen`. Doubtful ones count for less.
    pub(super) fn mean_power(
        &self,
        rows: &[[Complex32; LANES]],
        chosen: &dyn Fn(usize) -> bool,
    ) -> Reals {
        let (mut sum, mut weight) = (Reals::splat(1e-30), Reals::splat(1e-6));
        for trace in (0..rows.len()).filter(|&trace| chosen(trace)) {
            let trust = self.doubts[trace].map(|doubt| (1.0 + doubt).powi(-2));
            sum += Reals(rows[trace].map(|value| value.norm_sqr())) * trust;
            weight += trust;
        }
        sum / weight
    }

    /// A bin of this `power` as (traces, lanes), at unit power and without its curvature.
    pub(super) fn flattened(&self, bin: usize, power: Reals) -> Array2<Complex32> {
        let size = power.map(f32::sqrt).0;
        Array2::from_shape_fn((self.doubts.len(), LANES), |(trace, lane)| {
            self.value(bin, trace, lane) * self.turn(bin, lane, self.squares[0][trace]) / size[lane]
        })
    }

    /// Undoes [`flattened`](Self::flattened) for the targets, into these windows' part of their spectra.
    pub(super) fn restore(
        &self,
        bin: usize,
        power: Reals,
        targets: &[[Complex32; LANES]],
        made: &mut [Complexes],
    ) {
        let (size, window_len) = (power.map(f32::sqrt).0, made.len() / self.range.len());
        let start = bin / LANES * (window_len / self.slices.transform.slices());
        for (lane, window) in made.chunks_exact_mut(window_len).enumerate() {
            for ((made, row), &square) in
                window[start..].iter_mut().zip(targets).zip(&self.squares[1])
            {
                let value = row[lane] * self.turn(bin, lane, -square) * size[lane];
                (made.re.0[bin % LANES], made.im.0[bin % LANES]) = (value.re, value.im);
            }
        }
    }

    fn value(&self, bin: usize, trace: usize, lane: usize) -> Complex32 {
        match lane < self.range.len() {
            true => self.slices.value(self.range.start + lane, bin, trace),
            false => Complex32::ZERO,
        }
    }

    fn turn(&self, bin: usize, lane: usize, square: f64) -> Complex32 {
        phasor(-self.frequency(bin) * self.curvatures.get(lane).unwrap_or(&0.0) * square)
    }
}
