//! A real FFT of even length as a complex FFT of half that length.
//!
//! `realfft` does the same, but without the wider vector instructions, and with one more copy.

use std::f64::consts::PI;

use num_complex::Complex;
use pulp::Arch;
use sparseis_core::Real;

use crate::plans::ComplexPlan;

/// Both directions work in place on `half + 1` complex numbers, of which the first `half` hold the
/// samples in pairs. The spectrum is doubled, but for its end bins, which are multiplied by `√2`.
#[derive(Clone)]
pub(super) struct Packed<R> {
    plan: ComplexPlan<R>,
    /// `−i exp(−πik/half)` for each `k` from 1 that is less than `half − k`.
    twiddles: Vec<Complex<R>>,
    arch: Arch,
}

impl<R: Real> Packed<R> {
    pub(super) fn new(half: usize) -> Self {
        let twiddle = |k: usize| {
            let (sin, cos) = (PI * k as f64 / half as f64).sin_cos();
            Complex::new(R::of(-sin), R::of(-cos))
        };
        let twiddles = (1..half.div_ceil(2)).map(twiddle).collect();
        Self { plan: ComplexPlan::new(half), twiddles, arch: Arch::new() }
    }

    pub(super) fn scratch_len(&self) -> usize {
        self.plan.scratch_len()
    }

    pub(super) fn forward(&self, row: &mut [Complex<R>], scratch: &mut [Complex<R>]) {
        let half = row.len() - 1;
        self.plan.forward.process_with_scratch(&mut row[..half], scratch);
        let Complex { re: even, im: odd } = row[0] * R::SQRT_2();
        (row[0], row[half]) = ((even + odd).into(), (even - odd).into());
        self.mix_mirror_bins(&mut row[1..half], R::one());
    }

    pub(super) fn adjoint(&self, row: &mut [Complex<R>], scratch: &mut [Complex<R>]) {
        let half = row.len() - 1;
        let (zero, nyquist) = (row[0].re, row[half].re);
        row[0] = Complex::new(zero + nyquist, zero - nyquist) * R::SQRT_2();
        self.mix_mirror_bins(&mut row[1..half], -R::one());
        self.plan.inverse.process_with_scratch(&mut row[..half], scratch);
    }

    /// Goes between the spectrum of the pairs and that of the samples; a `sense` of −1 goes back.
    fn mix_mirror_bins(&self, bins: &mut [Complex<R>], sense: R) {
        let (low, rest) = bins.split_at_mut(self.twiddles.len());
        let (middle, high) = rest.split_at_mut(rest.len() - low.len());
        middle.iter_mut().for_each(|bin| *bin = bin.conj() * R::of(2.0));
        self.arch.dispatch(
            #[inline(always)]
            || {
                for ((low, high), w) in
                    low.iter_mut().zip(high.iter_mut().rev()).zip(&self.twiddles)
                {
                    let even = *low + high.conj();
                    let odd = (*low - high.conj()) * Complex::new(w.re, w.im * sense);
                    (*low, *high) = (even + odd, (even - odd).conj());
                }
            },
        );
    }
}
