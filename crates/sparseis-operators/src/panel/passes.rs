//! The butterflies of a panel's FFT.

use std::f64::consts::FRAC_1_SQRT_2;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use num_complex::Complex;
use pulp::{Arch, Simd, WithSimd};

use super::CACHED;
use crate::lanes::{Double, Lanes, Single};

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
    pub(super) fn dispatch(self, arch: Arch) {
        arch.dispatch(self);
    }

    // Closures would not inherit the instruction set, hence the plain loops from here on.
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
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
fn pass<L: Lanes, const RADIX: usize>(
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
fn butterfly_at<L: Lanes, const RADIX: usize>(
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

/// The DFT of 2, 3, 4, 5 or 8 vectors.
#[inline(always)]
fn dft<L: Lanes>(l: L, x: &mut [L::Vector]) {
    const SIN_60: f64 = 0.866_025_403_784_438_6;
    const SIN_72: f64 = 0.951_056_516_295_153_5;
    const SIN_36: f64 = 0.587_785_252_292_473_1;
    const QUARTER_ROOT_5: f64 = 0.559_016_994_374_947_5;
    match x {
        [a, b] => (*a, *b) = l.sum_and_difference(*a, *b),
        [a, b, c] => {
            let (sum, difference) = l.sum_and_difference(*b, *c);
            let even = l.sub(*a, l.scale(sum, 0.5));
            *a = l.add(*a, sum);
            (*b, *c) = l.sum_and_difference(even, l.turn(l.scale(difference, SIN_60)));
        }
        [a, b, c, d] => [*a, *b, *c, *d] = dft4(l, [*a, *b, *c, *d]),
        [a, b, c, d, e] => {
            let (outer_sum, outer) = l.sum_and_difference(*b, *e);
            let (inner_sum, inner) = l.sum_and_difference(*c, *d);
            let (sum, spread) = l.sum_and_difference(outer_sum, inner_sum);
            let (first_even, second_even) = l
                .sum_and_difference(l.sub(*a, l.scale(sum, 0.25)), l.scale(spread, QUARTER_ROOT_5));
            let first_odd = l.add(l.scale(outer, SIN_72), l.scale(inner, SIN_36));
            let second_odd = l.sub(l.scale(outer, SIN_36), l.scale(inner, SIN_72));
            *a = l.add(*a, sum);
            (*b, *e) = l.sum_and_difference(first_even, l.turn(first_odd));
            (*c, *d) = l.sum_and_difference(second_even, l.turn(second_odd));
        }
        _ => {
            let even = dft4(l, [x[0], x[2], x[4], x[6]]);
            let [a, b, c, d] = dft4(l, [x[1], x[3], x[5], x[7]]);
            let b = l.scale(l.add(l.turn(b), b), FRAC_1_SQRT_2);
            let d = l.scale(l.sub(l.turn(d), d), FRAC_1_SQRT_2);
            (x[0], x[4]) = l.sum_and_difference(even[0], a);
            (x[1], x[5]) = l.sum_and_difference(even[1], b);
            (x[2], x[6]) = l.sum_and_difference(even[2], l.turn(c));
            (x[3], x[7]) = l.sum_and_difference(even[3], d);
        }
    }
}

#[inline(always)]
fn dft4<L: Lanes>(l: L, [a, b, c, d]: [L::Vector; 4]) -> [L::Vector; 4] {
    let (even_sum, even_difference) = l.sum_and_difference(a, c);
    let (odd_sum, odd_difference) = l.sum_and_difference(b, d);
    let (y0, y2) = l.sum_and_difference(even_sum, odd_sum);
    let (y1, y3) = l.sum_and_difference(even_difference, l.turn(odd_difference));
    [y0, y1, y2, y3]
}
