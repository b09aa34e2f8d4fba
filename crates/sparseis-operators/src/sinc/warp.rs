//! Traces read at a position of its own for each sample of the result.

use std::fmt;

use sparseis_core::Real;
use sparseis_core::simd::vectorised;

use super::kernel::{BEFORE, TAPS, Table};
use crate::workers;

/// The position of a sample that is zero.
pub(crate) const MUTED: f64 = f64::NAN;

/// How a trace goes on past its ends, and where it may be read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ends {
    /// With zeros. Positions lie on the trace, or are muted.
    Zero,
    /// With zeros, into which the sinc rings. Positions lie anywhere.
    Ringing,
    /// With its end samples, and a constant is read as itself. Positions are as for `Zero`.
    Held,
}

impl Ends {
    /// How far outside the trace a position reads anything.
    fn reach(self) -> usize {
        if self == Self::Ringing { TAPS / 2 } else { 0 }
    }
}

#[derive(Clone)]
pub(crate) struct Warp<R> {
    shape: Vec<usize>,
    /// In samples, from the reach of the ends before the trace, so that none is negative.
    positions: Vec<f64>,
    ends: Ends,
    table: Table<R>,
}

impl<R: Real> Warp<R> {
    /// `positions` has one for each entry of the shape, in samples from the start of the trace.
    pub(crate) fn new(shape: &[usize], mut positions: Vec<f64>, ends: Ends) -> Self {
        if ends == Ends::Ringing {
            let (reach, last) = (ends.reach() as f64, (shape[shape.len() - 1] - 1) as f64);
            for at in &mut positions {
                *at = if (-reach..last + reach).contains(at) { *at + reach } else { MUTED };
            }
        }
        let table = if ends == Ends::Held { Table::with_unit_sums() } else { Table::new() };
        Self { shape: shape.to_vec(), positions, ends, table }
    }

    pub(crate) fn shape(&self) -> &[usize] {
        &self.shape
    }

    pub(crate) fn samples(&self) -> usize {
        self.shape[self.shape.len() - 1]
    }

    pub(crate) fn positions(&self) -> &[f64] {
        &self.positions
    }

    pub(crate) fn scratch_len(&self) -> usize {
        workers::count_for(self.positions.len()) * self.padded_len()
    }

    /// One trace of an array of this shape.
    pub(crate) fn trace<'a, T>(&self, array: &'a [T], trace: usize) -> &'a [T] {
        &array[trace * self.samples()..][..self.samples()]
    }

    /// Reads each trace of `x` at its own positions.
    pub(crate) fn forward(&self, x: &[R], y: &mut [R], scratch: &mut [R]) {
        self.each_trace(y, scratch, |i, y, padded| self.read(i, self.trace(x, i), y, padded));
    }

    /// The adjoint of [`forward`](Self::forward).
    pub(crate) fn adjoint(&self, y: &[R], x: &mut [R], scratch: &mut [R]) {
        self.each_trace(x, scratch, |i, x, padded| self.spread(i, self.trace(y, i), x, padded));
    }

    /// Runs `kernel` on the index and the samples of each trace, with room for a padded one.
    pub(crate) fn each_trace(
        &self,
        output: &mut [R],
        scratch: &mut [R],
        kernel: impl Fn(usize, &mut [R], &mut [R]) + Sync,
    ) {
        let traces = output.chunks_mut(self.samples()).enumerate();
        let workers = workers::count_for(self.positions.len());
        workers::share(traces, workers, scratch, |(trace, output), scratch| {
            kernel(trace, output, &mut scratch[..self.padded_len()]);
        });
    }

    /// Reads the single trace `x` at the positions of `trace`.
    pub(crate) fn read(&self, trace: usize, x: &[R], y: &mut [R], padded: &mut [R]) {
        let (before, rest) = padded.split_at_mut(self.first());
        let (inside, after) = rest.split_at_mut(x.len());
        let is_held = self.ends == Ends::Held;
        before.fill(if is_held { x[0] } else { R::zero() });
        inside.copy_from_slice(x);
        after.fill(if is_held { x[x.len() - 1] } else { R::zero() });
        gather(&self.table, self.trace(&self.positions, trace), padded, y);
    }

    /// The adjoint of [`read`](Self::read).
    pub(crate) fn spread(&self, trace: usize, y: &[R], x: &mut [R], padded: &mut [R]) {
        padded.fill(R::zero());
        scatter(&self.table, self.trace(&self.positions, trace), y, padded);
        if self.ends == Ends::Held {
            fold(padded, self.first(), self.first() + x.len() - 1);
        }
        x.copy_from_slice(&padded[self.first()..][..y.len()]);
    }

    /// A bound on the norm of reading any one trace, by Gershgorin's circles of `SᵀS`. The sums of
    /// `|S|` itself cost less, but give 2 where the norm is 1.
    pub(crate) fn norm_bound(&self) -> f64 {
        /// Covers the rounding of sums in single precision.
        const MARGIN: f64 = 1.0001;
        let (first, last) = (self.first(), self.first() + self.samples() - 1);
        let mut band = vec![[R::zero(); 2 * TAPS]; self.padded_len()];
        let mut largest = R::zero();
        for positions in self.positions.chunks(self.samples()) {
            band.fill([R::zero(); 2 * TAPS]);
            for &position in positions.iter().filter(|at| !at.is_nan()) {
                let (sample, mut weights) = self.table.at(position);
                if self.ends == Ends::Held {
                    fold(&mut weights, first.saturating_sub(sample), (last - sample).min(TAPS - 1));
                }
                for (tap, row) in band[sample..][..TAPS].iter_mut().enumerate() {
                    add(&mut row[TAPS - tap..], weights[tap], &weights);
                }
            }
            let sums = band.iter().map(|row| row.iter().map(|entry| entry.modulus()).sum());
            largest = sums.fold(largest, R::max);
        }
        MARGIN * largest.as_f64().sqrt()
    }

    /// Where the trace starts in a padded one.
    fn first(&self) -> usize {
        BEFORE + self.ends.reach()
    }

    fn padded_len(&self) -> usize {
        self.samples() + TAPS + 2 * self.ends.reach()
    }
}

fn gather<R: Real>(table: &Table<R>, positions: &[f64], padded: &[R], y: &mut [R]) {
    const BATCH: usize = 32;
    vectorised(
        #[inline(always)]
        || {
            // Adding up the lanes in the loop over the taps would keep that out of vector registers.
            let mut batch = [[R::zero(); 4]; BATCH];
            for (y, positions) in y.chunks_mut(BATCH).zip(positions.chunks(BATCH)) {
                for (lanes, &position) in batch.iter_mut().zip(positions) {
                    let mut sums = [R::zero(); 4];
                    if !position.is_nan() {
                        let (sample, weights) = table.at(position);
                        let near = &padded[sample..][..TAPS];
                        for tap in 0..TAPS {
                            sums[tap % 4] += weights[tap] * near[tap];
                        }
                    }
                    *lanes = sums;
                }
                for (y, sums) in y.iter_mut().zip(&batch) {
                    *y = (sums[0] + sums[2]) + (sums[1] + sums[3]);
                }
            }
        },
    );
}

fn scatter<R: Real>(table: &Table<R>, positions: &[f64], y: &[R], padded: &mut [R]) {
    vectorised(
        #[inline(always)]
        || {
            // Neighbouring samples write to overlapping places, and would wait for each other.
            for start in 0..2 * TAPS {
                for t in (start..y.len()).step_by(2 * TAPS) {
                    if !positions[t].is_nan() {
                        let (sample, weights) = table.at(positions[t]);
                        add(&mut padded[sample..], y[t], &weights);
                    }
                }
            }
        },
    );
}

#[inline(always)]
fn add<R: Real>(sums: &mut [R], factor: R, weights: &[R; TAPS]) {
    let sums = &mut sums[..TAPS];
    for tap in 0..TAPS {
        sums[tap] += factor * weights[tap];
    }
}

/// Moves what lies before `first` and after `last` onto those two.
fn fold<R: Real>(values: &mut [R], first: usize, last: usize) {
    for (outside, end) in [(0..first, first), (last + 1..values.len(), last)] {
        let sum = values[outside].iter_mut().map(std::mem::take).sum();
        values[end] += sum;
    }
}

impl<R> fmt::Debug for Warp<R> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Warp").field("shape", &self.shape).finish_non_exhaustive()
    }
}
