//! Scaled, zero-padded FFTs along the last axis.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;
use sparseis_core::{Real, Scalar, scratch};

use crate::fft::packed::Packed;
use crate::fft::plans::{ComplexPlan, RealPlan};

/// The transform of each row of real or complex samples, both given as real numbers.
#[derive(Clone)]
pub(super) struct Rows<R> {
    samples: usize,
    padded: usize,
    scale: R,
    plan: Plan<R>,
}

#[derive(Clone)]
enum Plan<R> {
    Complex(ComplexPlan<R>),
    Even(Packed<R>),
    Odd(RealPlan<R>),
}

impl<R: Real> Rows<R> {
    pub(super) fn new(samples: usize, padded: usize, complex: bool, scale: f64) -> Self {
        let plan = if complex {
            Plan::Complex(ComplexPlan::new(padded))
        } else if padded.is_multiple_of(2) {
            Plan::Even(Packed::new(padded / 2))
        } else {
            Plan::Odd(RealPlan::new(padded))
        };
        Self { samples, padded, scale: R::of(scale), plan }
    }

    pub(super) fn bins(&self) -> usize {
        match self.plan {
            Plan::Complex(_) => self.padded,
            Plan::Even(_) | Plan::Odd(_) => self.padded / 2 + 1,
        }
    }

    pub(super) fn scratch_len(&self) -> usize {
        match &self.plan {
            Plan::Complex(plan) => 2 * (self.padded + plan.scratch_len()),
            Plan::Even(plan) => 2 * (self.bins() + plan.scratch_len()),
            Plan::Odd(plan) => self.padded + 2 * (self.bins() + plan.scratch_len()),
        }
    }

    pub(super) fn forward(&self, x: &[R], y: &mut [Complex<R>], scratch: &mut [R]) {
        let spectra = y.chunks_exact_mut(self.bins());
        match &self.plan {
            Plan::Complex(plan) => {
                let (scratch, _) = scratch::split(scratch, plan.scratch_len());
                for (x, y) in x.chunks_exact(2 * self.samples).zip(spectra) {
                    scale_into(x, self.scale, cast_slice_mut(y));
                    plan.forward.process_with_scratch(y, scratch);
                }
            }
            Plan::Even(plan) => {
                let (scratch, _) = scratch::split(scratch, plan.scratch_len());
                for (x, y) in x.chunks_exact(self.samples).zip(spectra) {
                    scale_into(
                        x,
                        self.scale * R::FRAC_1_SQRT_2(),
                        &mut cast_slice_mut(y)[..self.padded],
                    );
                    plan.forward(y, scratch);
                }
            }
            Plan::Odd(plan) => {
                let (scratch, rest) = scratch::split(scratch, plan.scratch_len());
                let row = &mut rest[..self.padded];
                for (x, y) in x.chunks_exact(self.samples).zip(spectra) {
                    scale_into(x, self.scale * R::SQRT_2(), row);
                    plan.forward.process_with_scratch(row, y, scratch).expect("planned lengths");
                    y[0] = Complex::from_real(y[0].re * R::FRAC_1_SQRT_2());
                }
            }
        }
    }

    pub(super) fn adjoint(&self, y: &[Complex<R>], x: &mut [R], scratch: &mut [R]) {
        let (spectrum, scratch) = scratch::split::<Complex<R>>(scratch, self.bins());
        let spectra = y.chunks_exact(self.bins());
        match &self.plan {
            Plan::Complex(plan) => {
                let (scratch, _) = scratch::split(scratch, plan.scratch_len());
                for (x, y) in x.chunks_exact_mut(2 * self.samples).zip(spectra) {
                    spectrum.copy_from_slice(y);
                    plan.inverse.process_with_scratch(spectrum, scratch);
                    scale_into(cast_slice(&spectrum[..self.samples]), self.scale, x);
                }
            }
            Plan::Even(plan) => {
                let (scratch, _) = scratch::split(scratch, plan.scratch_len());
                for (x, y) in x.chunks_exact_mut(self.samples).zip(spectra) {
                    spectrum.copy_from_slice(y);
                    plan.adjoint(spectrum, scratch);
                    scale_into(
                        &cast_slice(spectrum)[..self.samples],
                        self.scale * R::FRAC_1_SQRT_2(),
                        x,
                    );
                }
            }
            Plan::Odd(plan) => {
                let (scratch, rest) = scratch::split(scratch, plan.scratch_len());
                let row = &mut rest[..self.padded];
                for (x, y) in x.chunks_exact_mut(self.samples).zip(spectra) {
                    spectrum.copy_from_slice(y);
                    spectrum[0] = Complex::from_real(y[0].re * R::SQRT_2());
                    let done = plan.inverse.process_with_scratch(spectrum, row, scratch);
                    done.expect("planned lengths and a real first bin");
                    scale_into(&row[..self.samples], self.scale * R::FRAC_1_SQRT_2(), x);
                }
            }
        }
    }
}

/// Writes `factor · x`, then zeros.
fn scale_into<R: Real>(x: &[R], factor: R, y: &mut [R]) {
    let (head, padding) = y.split_at_mut(x.len());
    head.iter_mut().zip(x).for_each(|(y, &x)| *y = x * factor);
    padding.fill(R::zero());
}
