//! A real FFT of even length as a complex FFT of half that length.
//!
//! `realfft` does the same, but without the wider vector instructions, and with one more copy.

use std::f64::consts::PI;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;
use pulp::{Scalar, Simd, WithSimd};
use sparseis_core::Real;
use sparseis_core::simd::dispatch;

use super::plans::ComplexPlan;
use super::registers::{Double, Register, Single};

/// Both directions work in place on `half + 1` complex numbers, of which the first `half` hold the
/// samples in pairs. The spectrum is doubled, but for its end bins, which are multiplied by `√2`.
#[derive(Clone)]
pub(crate) struct Packed<R> {
    plan: ComplexPlan<R>,
    /// `−i exp(−πik/half)` for each `k` from 1 that is less than `half − k`.
    twiddles: Vec<Complex<R>>,
}

impl<R: Real> Packed<R> {
    pub(crate) fn new(half: usize) -> Self {
        let twiddle = |k: usize| {
            let (sin, cos) = (PI * k as f64 / half as f64).sin_cos();
            Complex::new(R::of(-sin), R::of(-cos))
        };
        let twiddles = (1..half.div_ceil(2)).map(twiddle).collect();
        Self { plan: ComplexPlan::new(half), twiddles }
    }

    pub(crate) fn scratch_len(&self) -> usize {
        self.plan.scratch_len()
    }

    pub(crate) fn forward(&self, row: &mut [Complex<R>], scratch: &mut [Complex<R>]) {
        let half = row.len() - 1;
        self.plan.forward.process_with_scratch(&mut row[..half], scratch);
        let Complex { re: even, im: odd } = row[0] * R::SQRT_2();
        (row[0], row[half]) = ((even + odd).into(), (even - odd).into());
        self.mix_mirror_bins(&mut row[1..half], false);
    }

    pub(crate) fn adjoint(&self, row: &mut [Complex<R>], scratch: &mut [Complex<R>]) {
        let half = row.len() - 1;
        let (zero, nyquist) = (row[0].re, row[half].re);
        row[0] = Complex::new(zero + nyquist, zero - nyquist) * R::SQRT_2();
        self.mix_mirror_bins(&mut row[1..half], true);
        self.plan.inverse.process_with_scratch(&mut row[..half], scratch);
    }

    /// Goes from the spectrum of the pairs to that of the samples, or `back`.
    fn mix_mirror_bins(&self, bins: &mut [Complex<R>], back: bool) {
        let (low, rest) = bins.split_at_mut(self.twiddles.len());
        let (middle, high) = rest.split_at_mut(rest.len() - low.len());
        middle.iter_mut().for_each(|bin| *bin = bin.conj() * R::of(2.0));
        let mirror = Mirror {
            low: cast_slice_mut(low),
            high: cast_slice_mut(high),
            twiddles: cast_slice(&self.twiddles),
            back,
            single: size_of::<R>() == size_of::<f32>(),
        };
        mirror.dispatch();
    }
}

/// The mixing of mirror bins without its type, so that it is compiled in this crate only.
struct Mirror<'a> {
    low: &'a mut [u8],
    high: &'a mut [u8],
    twiddles: &'a [u8],
    back: bool,
    single: bool,
}

impl WithSimd for Mirror<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if self.single {
            self.mix(Single(simd)).mix(Single(Scalar));
        } else {
            self.mix(Double(simd)).mix(Double(Scalar));
        }
    }
}

impl Mirror<'_> {
    #[inline(never)]
    fn dispatch(self) {
        dispatch(self);
    }

    /// Mixes whole vectors from the outside in, and returns what is left.
    #[inline(always)]
    fn mix<L: Register>(self, l: L) -> Self {
        let rest = self.low.len() % size_of::<L::Vector>();
        let whole = self.low.len() - rest;
        let (lows, low) = self.low.split_at_mut(whole);
        let (high, highs) = self.high.split_at_mut(rest);
        let (factors, twiddles) = self.twiddles.split_at(whole);
        let highs = cast_slice_mut::<_, L::Vector>(highs).iter_mut().rev();
        let pairs = cast_slice_mut::<_, L::Vector>(lows).iter_mut().zip(highs);
        for ((low, high), &factor) in pairs.zip(cast_slice(factors)) {
            let (even, odd) = l.sum_and_difference(*low, l.conj(l.reverse(*high)));
            let odd = l.mul(if self.back { l.conj(factor) } else { factor }, odd);
            (*low, *high) = (l.add(even, odd), l.reverse(l.conj(l.sub(even, odd))));
        }
        Self { low, high, twiddles, ..self }
    }
}
