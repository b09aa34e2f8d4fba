//! The band of a zero-padded trace's spectrum, laid out for vector lanes.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use sparseis_core::num_complex::Complex;
use sparseis_core::{Error, Real, Scalar, scratch};

use super::RadonTime;
use crate::fft::fast_len;
use crate::fft::plans::RealPlan;
use crate::workers;

/// The frequencies in a block.
pub(super) const LANES: usize = 16;
/// Samples of padding for the tails of a wavelet that is moved by a fraction of a sample.
const GUARD: usize = 8;
/// The traces that a worker takes at a time.
const BATCH: usize = 8;

/// The real and the imaginary parts at consecutive frequencies.
pub(super) type Block<T> = [[T; LANES]; 2];

/// A one-sided FFT, scaled to keep a trace's energy, and its adjoint.
pub(super) struct Spectra<T> {
    pub(super) time: RadonTime,
    padded: usize,
    bins: Range<usize>,
    plan: RealPlan<T>,
}

impl<T: Real> Spectra<T> {
    /// Pads by at least `moveout` seconds.
    pub(super) fn new(time: RadonTime, moveout: f64) -> Result<Self, Error> {
        // Multiples of 16 are even, and have the fastest FFTs.
        let padded = 16 * fast_len((time.samples_with(moveout)? + GUARD).div_ceil(16));
        let (low, high) = time.band.unwrap_or((0.0, f64::INFINITY));
        let period = padded as f64 * time.dt;
        // A limit that is a bin's frequency but for rounding includes that bin.
        let last = ((high * period + 1e-9) as usize).min(padded / 2);
        let bins = (low * period - 1e-9).ceil() as usize..last + 1;
        if bins.is_empty() {
            let reason = format!("no frequency of the traces lies from {low} to {high} Hz");
            return Err(Error::invalid("band", reason));
        }
        Ok(Self { time, padded, bins, plan: RealPlan::new(padded) })
    }

    pub(super) fn spacing(&self) -> f64 {
        (self.padded as f64 * self.time.dt).recip()
    }

    pub(super) fn frequency(&self, index: usize) -> f64 {
        (self.bins.start + index) as f64 * self.spacing()
    }

    pub(super) fn frequencies(&self) -> usize {
        self.bins.len()
    }

    pub(super) fn blocks(&self) -> usize {
        self.bins.len().div_ceil(LANES)
    }

    /// The real numbers in the blocks of `rows` spectra.
    pub(super) fn rows_len(&self, rows: usize) -> usize {
        rows * self.blocks() * 2 * LANES
    }

    /// Splits the blocks of `rows` spectra off the scratch.
    pub(super) fn split<'a>(
        &self,
        scratch: &'a mut [T],
        rows: usize,
    ) -> (&'a mut [Block<T>], &'a mut [T]) {
        let (head, rest) = scratch.split_at_mut(self.rows_len(rows));
        (head.as_chunks_mut().0.as_chunks_mut().0, rest)
    }

    /// The workers that pay for `rows` spectra.
    pub(super) fn workers(&self, rows: usize) -> usize {
        workers::count_for(rows * self.padded).min(rows)
    }

    /// The real numbers of scratch for one worker.
    pub(super) fn scratch_len(&self) -> usize {
        self.padded + scratch::len::<Complex<T>>(self.padded / 2 + 1 + self.plan.scratch_len())
    }

    pub(super) fn analyse(&self, traces: &[T], rows: &mut [Block<T>], scratch: &mut [T]) {
        let (samples, blocks) = (BATCH * self.time.samples, BATCH * self.blocks());
        let workers = self.workers(rows.len() / self.blocks());
        let jobs = traces.chunks(samples).zip(rows.chunks_mut(blocks));
        workers::share(jobs, workers, scratch, |(traces, rows), scratch| {
            self.analyse_batch(traces, rows, scratch);
        });
    }

    pub(super) fn synthesise(&self, rows: &[Block<T>], traces: &mut [T], scratch: &mut [T]) {
        let (samples, blocks) = (BATCH * self.time.samples, BATCH * self.blocks());
        let jobs = rows.chunks(blocks).zip(traces.chunks_mut(samples));
        let workers = self.workers(rows.len() / self.blocks());
        workers::share(jobs, workers, scratch, |(rows, traces), scratch| {
            self.synthesise_batch(rows, traces, scratch);
        });
    }

    fn analyse_batch(&self, traces: &[T], rows: &mut [Block<T>], scratch: &mut [T]) {
        let (padded, spectrum, scratch) = self.buffers(scratch);
        let gain = T::of(SQRT_2 / (self.padded as f64).sqrt());
        let traces = traces.chunks_exact(self.time.samples);
        for (trace, row) in traces.zip(rows.chunks_exact_mut(self.blocks())) {
            padded[..trace.len()].copy_from_slice(trace);
            padded[trace.len()..].fill(T::zero());
            let done = self.plan.forward.process_with_scratch(padded, spectrum, scratch);
            done.expect("the buffers fit the plan");
            scale_ends(spectrum, T::FRAC_1_SQRT_2());
            pack(&spectrum[self.bins.clone()], gain, row);
        }
    }

    fn synthesise_batch(&self, rows: &[Block<T>], traces: &mut [T], scratch: &mut [T]) {
        let (padded, spectrum, scratch) = self.buffers(scratch);
        let gain = T::of((2.0 * self.padded as f64).sqrt().recip());
        let traces = traces.chunks_exact_mut(self.time.samples);
        for (trace, row) in traces.zip(rows.chunks_exact(self.blocks())) {
            spectrum.fill(Complex::default());
            unpack(row, gain, &mut spectrum[self.bins.clone()]);
            scale_ends(spectrum, T::SQRT_2());
            let done = self.plan.inverse.process_with_scratch(spectrum, padded, scratch);
            done.expect("the buffers fit the plan, and the ends are real");
            trace.copy_from_slice(&padded[..trace.len()]);
        }
    }

    fn buffers<'a>(
        &self,
        all: &'a mut [T],
    ) -> (&'a mut [T], &'a mut [Complex<T>], &'a mut [Complex<T>]) {
        let (padded, rest) = all[..self.scratch_len()].split_at_mut(self.padded);
        let (spectrum, rest) = bytemuck::cast_slice_mut(rest).split_at_mut(self.padded / 2 + 1);
        (padded, spectrum, rest)
    }
}

/// Zero frequency and Nyquist are real, and have no negative twin to stand for.
fn scale_ends<T: Real>(spectrum: &mut [Complex<T>], factor: T) {
    for end in [0, spectrum.len() - 1] {
        spectrum[end] = Complex::from_real(spectrum[end].re * factor);
    }
}

/// Copies a spectrum, times `gain`, into blocks; the lanes past its end become zero.
pub(super) fn pack<T: Real>(spectrum: &[Complex<T>], gain: T, row: &mut [Block<T>]) {
    row[row.len() - 1] = [[T::zero(); LANES]; 2];
    for (values, [re, im]) in spectrum.chunks(LANES).zip(row) {
        for ((value, re), im) in values.iter().zip(re).zip(im) {
            (*re, *im) = (value.re * gain, value.im * gain);
        }
    }
}

/// Copies blocks, times `gain`, into a spectrum.
pub(super) fn unpack<T: Real>(row: &[Block<T>], gain: T, spectrum: &mut [Complex<T>]) {
    for (values, [re, im]) in spectrum.chunks_mut(LANES).zip(row) {
        for ((value, &re), &im) in values.iter_mut().zip(re).zip(im) {
            *value = Complex::new(re * gain, im * gain);
        }
    }
}
