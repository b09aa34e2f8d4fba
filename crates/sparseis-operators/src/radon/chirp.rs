//! The shifted sums of regular axes as a chirp-z transform.
//!
//! With position `i` and slowness `j`, the delay is linear in each but for a term `c·ij`, and
//! `ij = (i² + j² − (i − j)²)/2`. So at each frequency the sum over `j` is a convolution between two
//! multiplications. Sixteen frequencies go through its FFTs side by side.

use std::f64::consts::TAU;

use ndarray::{ArrayView2, ArrayViewMut2, Axis};
use sparseis_core::Real;
use sparseis_core::num_complex::{Complex, Complex64};
use sparseis_core::simd::vectorised;

use super::spectra::{Block, LANES, Spectra};
use crate::fft::fast_len;
use crate::fft::panel::{self, PanelFft};
use crate::workers;

/// With fewer positions or slownesses, the plain sums are about as fast.
const SHORTEST: usize = 64;

/// One value at each frequency of a block.
type Row<T> = [Complex<T>; LANES];

pub(super) struct Chirp<T> {
    fft: PanelFft<T>,
    tables: Vec<Tables<T>>,
    workers: usize,
}

/// The factors for one block of frequencies.
struct Tables<T> {
    of_positions: Vec<Row<T>>,
    of_slownesses: Vec<Row<T>>,
    /// The spectrum of the convolution's kernel, over its length.
    kernel: Vec<Row<T>>,
}

impl<T: Real> Chirp<T> {
    /// `None` unless both axes are long, and regular to the precision of `T`.
    pub(super) fn new(positions: &[f64], slownesses: &[f64], spectra: &Spectra<T>) -> Option<Self> {
        let ([x0, dx], [p0, dp]) = (regular::<T>(positions)?, regular::<T>(slownesses)?);
        let len = fast_len(positions.len() + slownesses.len() - 1);
        let (fft, half) = (PanelFft::new(len)?, 0.5 * dx * dp);
        let indices = |count: usize| (0..count).map(|index| index as f64);
        let lag = |k: f64| if k < positions.len() as f64 { k } else { k - len as f64 };
        let [mut of_positions, mut of_slownesses, mut kernel] = [
            Vec::from_iter(indices(positions.len()).map(|i| (x0 + i * dx) * p0 + half * i * i)),
            Vec::from_iter(indices(slownesses.len()).map(|j| j * dp * x0 + half * j * j)),
            Vec::from_iter(indices(len).map(|k| -half * lag(k).powi(2))),
        ]
        .map(|delays| phases(&delays, spectra));

        let tables = (0..spectra.blocks()).map(|_| {
            let mut kernel = kernel();
            fft.apply(kernel.as_flattened_mut());
            let share = T::of((len as f64).recip());
            let kernel = (0..len).map(|k| kernel[fft.forward_row(k)].map(|z| z * share)).collect();
            Tables { of_positions: of_positions(), of_slownesses: of_slownesses(), kernel }
        });
        let workers = spectra.workers(positions.len() + slownesses.len());
        Some(Self { tables: tables.collect(), fft, workers })
    }

    /// The real numbers of scratch for one worker.
    pub(super) fn scratch_len(&self) -> usize {
        panel::scratch_len::<T>(2 * self.fft.len() * LANES)
    }

    /// From the spectra of the slownesses to those of the positions, or the `ADJOINT`.
    pub(super) fn apply<const ADJOINT: bool>(
        &self,
        input: &[Block<T>],
        output: &mut [Block<T>],
        scratch: &mut [T],
    ) {
        let (blocks, whole) = (self.tables.len(), "whole rows");
        let input = ArrayView2::from_shape((input.len() / blocks, blocks), input).expect(whole);
        let mut output =
            ArrayViewMut2::from_shape((output.len() / blocks, blocks), output).expect(whole);
        let jobs =
            self.tables.iter().zip(input.axis_iter(Axis(1)).zip(output.axis_iter_mut(Axis(1))));
        workers::share(jobs, self.workers, scratch, |(tables, (input, mut output)), scratch| {
            let (fft, Tables { of_positions, of_slownesses, kernel }) = (&self.fft, tables);
            let (before, after) =
                if ADJOINT { (of_positions, of_slownesses) } else { (of_slownesses, of_positions) };
            let rows = panel::split(scratch, 2 * fft.len() * LANES).0.as_chunks_mut::<LANES>().0;
            let (first, second) = rows.split_at_mut(fft.len());
            vectorised(
                #[inline(always)]
                || {
                    for (i, (row, factors)) in first.iter_mut().zip(before).enumerate() {
                        let [re, im] = &input[i];
                        let values = std::array::from_fn(|lane| Complex::new(re[lane], im[lane]));
                        *row = product::<ADJOINT, T>(&values, factors);
                    }
                    first[before.len()..].fill(Row::default());
                    fft.apply(first.as_flattened_mut());
                    for (k, (row, factors)) in second.iter_mut().zip(kernel).enumerate() {
                        *row = product::<ADJOINT, T>(&first[fft.forward_row(k)], factors);
                    }
                    fft.apply(second.as_flattened_mut());
                    for (i, factors) in after.iter().enumerate() {
                        let row = product::<ADJOINT, T>(&second[fft.inverse_row(i)], factors);
                        output[i] = [row.map(|z| z.re), row.map(|z| z.im)];
                    }
                },
            );
        });
    }
}

#[inline(always)]
fn product<const CONJUGATE: bool, T: Real>(values: &Row<T>, factors: &Row<T>) -> Row<T> {
    let mut row = *values;
    for (value, factor) in row.iter_mut().zip(factors) {
        *value *= if CONJUGATE { factor.conj() } else { *factor };
    }
    row
}

/// The first value and the step of a long, evenly spaced axis.
fn regular<T: Real>(axis: &[f64]) -> Option<[f64; 2]> {
    let (first, last) = (axis[0], axis[axis.len() - 1]);
    let step = (last - first) / (axis.len() - 1) as f64;
    let rounding = (0.25 * T::epsilon().as_f64()).max(4.0 * f64::EPSILON);
    let slack = rounding * first.abs().max(last.abs());
    let is_even = |(i, value): (usize, &f64)| (first + i as f64 * step - value).abs() <= slack;
    (axis.len() >= SHORTEST && axis.iter().enumerate().all(is_even)).then_some([first, step])
}

/// Gives the phase factors of these delays for one block of frequencies after another.
fn phases<T: Real>(delays: &[f64], spectra: &Spectra<T>) -> impl FnMut() -> Vec<Row<T>> + use<T> {
    let start = |&delay: &f64| {
        [spectra.frequency(0), spectra.spacing()].map(|hertz| Complex64::cis(-TAU * hertz * delay))
    };
    let mut running: Vec<_> = delays.iter().map(start).collect();
    move || {
        let next_row = |[phase, step]: &mut [Complex64; 2]| {
            std::array::from_fn(|_| {
                let here = std::mem::replace(phase, *phase * *step);
                Complex::new(T::of(here.re), T::of(here.im))
            })
        };
        running.iter_mut().map(next_row).collect()
    }
}
