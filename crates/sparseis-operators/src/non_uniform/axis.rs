//! One axis of the fine grid: its kernel, and the transforms between it and the waves.

use std::f64::consts::{PI, TAU};

use bytemuck::cast_slice_mut;
use num_complex::Complex;
use sparseis_core::Real;
use sparseis_core::simd::vectorised;

use crate::fft::fast_len;
use crate::fft::panel::PanelFft;

/// The transforms that run side by side.
pub(super) const BATCH: usize = 8;
const MOST_TAPS: usize = 16;

/// One complex number of each transform of a batch.
pub(super) type Lanes<R> = [R; 2 * BATCH];

/// `exp(β(√(1 − z²) − 1))` over `taps` cells.
#[derive(Clone, Copy)]
struct Kernel {
    taps: usize,
    beta: f64,
}

impl Kernel {
    /// The cells around a position, with their weights.
    fn around(self, position: f64) -> impl Iterator<Item = (f64, f64)> {
        let half = 0.5 * self.taps as f64;
        (0..self.taps).map(move |tap| {
            let cell = (position - half).ceil() + tap as f64;
            let z = (cell - position) / half;
            (cell, (self.beta * ((1.0 - z * z).max(0.0).sqrt() - 1.0)).exp())
        })
    }

    /// What it makes of a wave of so many cycles per cell, against the wave's value at the position.
    fn response(self, cycles: f64, position: f64) -> Complex<f64> {
        let term = |(cell, weight)| Complex::from_polar(weight, TAU * cycles * (cell - position));
        self.around(position).map(term).sum()
    }

    fn gain(self, cycles: f64) -> f64 {
        (0..8).map(|step| self.response(cycles, (f64::from(step) + 0.5) / 8.0).re).sum::<f64>()
            / 8.0
    }

    /// The largest error of a wave up to `edge` cycles per cell. The kernel's ends are where it
    /// peaks, so the positions come close to those.
    fn error(self, edge: f64) -> f64 {
        let of_wave = |step: u8| {
            let cycles = edge * f64::from(step) / 12.0;
            let gain = self.gain(cycles);
            let positions = (0..=8).map(|step| (f64::from(step) / 16.0).clamp(1e-9, 0.5 - 1e-9));
            positions.map(|at| (self.response(cycles, at) / gain - 1.0).norm()).fold(0.0, f64::max)
        };
        (0..=12).map(of_wave).fold(0.0, f64::max)
    }
}

#[derive(Clone)]
pub(super) struct Axis<R> {
    kernel: Kernel,
    pub(super) fft: PanelFft<R>,
    /// For each wave, its row in the fine grid's spectrum, and what undoes the kernel's gain.
    waves: Vec<(usize, R)>,
}

impl<R: Real> Axis<R> {
    /// The axis with the shortest kernel that keeps each wave within `tolerance`.
    pub(super) fn new(waves: usize, oversampling: f64, tolerance: f64) -> Self {
        let cells =
            if waves > 1 { fast_len((oversampling * waves as f64).ceil() as usize) } else { 1 };
        let edge = (waves / 2) as f64 / cells as f64;
        let of = |taps| {
            let beta = if taps > 1 { 0.97 * PI * taps as f64 * (1.0 - edge) } else { 0.0 };
            Kernel { taps, beta }
        };
        // The error is sampled, hence the margin.
        let fits = |kernel: &Kernel| 1.1 * kernel.error(edge) <= tolerance;
        let kernel = (1..MOST_TAPS).map(of).find(fits).unwrap_or(of(MOST_TAPS));
        let wave = |index: usize| {
            let gain = kernel.gain((index as f64 - (waves / 2) as f64) / cells as f64);
            ((index + cells - waves / 2) % cells, R::of((gain * (waves as f64).sqrt()).recip()))
        };
        let fft = PanelFft::new(cells).expect("the length is fast");
        Self { kernel, fft, waves: (0..waves).map(wave).collect() }
    }

    pub(super) fn waves(&self) -> usize {
        self.waves.len()
    }

    pub(super) fn cells(&self) -> usize {
        self.fft.len()
    }

    pub(super) fn taps(&self) -> usize {
        self.kernel.taps
    }

    /// The cells around a position in periods, with their weights.
    pub(super) fn around(&self, position: f64) -> impl Iterator<Item = (usize, R)> {
        let cells = self.cells() as f64;
        let taps = self.kernel.around(position.rem_euclid(1.0) * cells);
        taps.map(move |(cell, weight)| (cell.rem_euclid(cells) as usize, R::of(weight)))
    }

    /// From `[.., waves, inner]` to `[.., cells, inner]`, with each cell in its
    /// [`inverse_row`](PanelFft::inverse_row).
    pub(super) fn synthesise(&self, waves: &[Lanes<R>], cells: &mut [Lanes<R>], inner: usize) {
        let blocks = cells.chunks_exact_mut(self.cells() * inner);
        let unused = self.waves().div_ceil(2)..self.cells() - self.waves() / 2;
        for (from, block) in waves.chunks_exact(self.waves() * inner).zip(blocks) {
            vectorised(
                #[inline(always)]
                || {
                    block[unused.start * inner..unused.end * inner].fill([R::zero(); 2 * BATCH]);
                    for (wave, &(row, factor)) in self.waves.iter().enumerate() {
                        scale(&from[wave * inner..][..inner], factor, &mut block[row * inner..]);
                    }
                },
            );
            self.fft.apply(cast_slice_mut(block.as_flattened_mut()));
        }
    }

    /// The adjoint of [`synthesise`](Self::synthesise), for cells in their order. It spoils them.
    pub(super) fn analyse(&self, cells: &mut [Lanes<R>], waves: &mut [Lanes<R>], inner: usize) {
        let blocks = cells.chunks_exact_mut(self.cells() * inner);
        for (to, block) in waves.chunks_exact_mut(self.waves() * inner).zip(blocks) {
            self.fft.apply(cast_slice_mut(block.as_flattened_mut()));
            vectorised(
                #[inline(always)]
                || {
                    for (wave, &(row, factor)) in self.waves.iter().enumerate() {
                        let from = &block[self.fft.forward_row(row) * inner..][..inner];
                        scale(from, factor, &mut to[wave * inner..]);
                    }
                },
            );
        }
    }
}

#[inline(always)]
fn scale<R: Real>(from: &[Lanes<R>], factor: R, to: &mut [Lanes<R>]) {
    for (to, from) in to.iter_mut().zip(from) {
        *to = times(from, factor);
    }
}

#[inline(always)]
pub(super) fn times<R: Real>(lanes: &Lanes<R>, factor: R) -> Lanes<R> {
    let mut product = *lanes;
    for value in &mut product {
        *value *= factor;
    }
    product
}

#[inline(always)]
pub(super) fn add<R: Real>(sum: &mut Lanes<R>, term: Lanes<R>) {
    let mut total = *sum;
    for (total, term) in total.iter_mut().zip(term) {
        *total += term;
    }
    *sum = total;
}
