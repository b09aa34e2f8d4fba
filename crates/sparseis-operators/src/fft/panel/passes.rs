//! The passes of a panel's FFT.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use num_complex::Complex;
use pulp::{Simd, WithSimd};
use sparseis_core::simd::dispatch;

use super::CACHED;
use crate::fft::butterflies::dft;
use crate::fft::registers::{Double, Register, Single};

/// The work of a transform without its type, so that it is compiled in this crate only.
pub(super) struct Passes<'a> {
    pub(super) radices: &'a [usize],
    pub(super) twiddles: &'a [u8],
    pub(super) panel: &'a mut [u8],
    pub(super) single: bool,
}

impl WithSimd for Passes<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if self.single { self.run(Single(simd)) } else { self.run(Double(simd)) }
    }
}

impl Passes<'_> {
    #[inline(never)]
    pub(super) fn dispatch(self) {
        dispatch(self);
    }

    // Closures would not inherit the instruction set, hence the plain loops from here on.
    #[inline(always)]
    fn run<L: Register>(self, lanes: L) {
        let panel: &mut [L::Vector] = cast_slice_mut(self.panel);
        let rows: usize = self.radices.iter().product();
        let width = panel.len() / rows;
        // Depth first: a block of this many rows is finished while it is in cache.
        let mut cached = rows;
        for &radix in self.radices {
            if cached > radix && cached * width * size_of::<L::Vector>() > CACHED {
                cached /= radix;
            }
        }
        for first in (0..rows).step_by(cached) {
            let (mut span, mut twiddles) = (rows, cast_slice::<_, Complex<L::Real>>(self.twiddles));
            for &radix in self.radices {
                let (block, own) = (span.max(cached), twiddles);
                span /= radix;
                twiddles = &twiddles[span * (radix - 1)..];
                if !first.is_multiple_of(block) {
                    continue;
                }
                let part = &mut panel[first * width..][..block * width];
                match radix {
                    2 => pass::<L, 2>(lanes, part, width, span, own),
                    3 => pass::<L, 3>(lanes, part, width, span, own),
                    4 => pass::<L, 4>(lanes, part, width, span, own),
                    5 => pass::<L, 5>(lanes, part, width, span, own),
                    _ => pass::<L, 8>(lanes, part, width, span, own),
                }
            }
        }
    }
}

/// Splits each transform of `RADIX · span` rows into `RADIX` of `span` rows.
#[inline(always)]
fn pass<L: Register, const RADIX: usize>(
    lanes: L,
    panel: &mut [L::Vector],
    width: usize,
    span: usize,
    twiddles: &[Complex<L::Real>],
) {
    let step = span * width;
    let mut factors = [L::Vector::zeroed(); RADIX];
    for block in panel.chunks_exact_mut(RADIX * step) {
        for at in 0..width {
            butterfly_at::<L, RADIX>(lanes, block, at, step, None);
        }
        for row in 1..span {
            for (factor, &twiddle) in factors[1..].iter_mut().zip(&twiddles[row * (RADIX - 1)..]) {
                *factor = lanes.splat(twiddle);
            }
            for at in row * width..(row + 1) * width {
                butterfly_at(lanes, block, at, step, Some(&factors));
            }
        }
    }
}

#[inline(always)]
fn butterfly_at<L: Register, const RADIX: usize>(
    lanes: L,
    block: &mut [L::Vector],
    at: usize,
    step: usize,
    factors: Option<&[L::Vector; RADIX]>,
) {
    let mut x = [L::Vector::zeroed(); RADIX];
    for leg in 0..RADIX {
        x[leg] = block[at + leg * step];
    }
    dft(lanes, &mut x);
    for leg in 0..RADIX {
        block[at + leg * step] = match factors {
            Some(factors) if leg > 0 => lanes.mul(factors[leg], x[leg]),
            _ => x[leg],
        };
    }
}
