//! FFTs down the columns of a small row-major panel, one column to a vector lane.
//!
//! `rustfft` wants each sequence contiguous, which costs two transposes on every axis but the last.
//! Decimation in frequency on whole rows needs none.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use num_complex::Complex;
use pulp::{Arch, Simd, WithSimd};
use sparseis_core::Real;

use super::lanes::{Double, Lanes, Single};

/// A panel's width is a multiple of this many bytes, the widest vector register.
pub(super) const REGISTER: usize = 64;

/// The forward transform of one length, whose prime factors are 2, 3 and 5.
#[derive(Clone)]
pub(super) struct PanelFft<R> {
    radices: Vec<usize>,
    /// For each pass and each butterfly of a block, the factors of outputs 1 and up.
    twiddles: Vec<Complex<R>>,
    /// The row in which each frequency ends up.
    rows: Vec<usize>,
    arch: Arch,
}

impl<R: Real> PanelFft<R> {
    pub(super) fn new(len: usize) -> Option<Self> {
        let (mut radices, mut twiddles, mut span) = (Vec::new(), Vec::new(), len);
        while span > 1 {
            // 16 goes faster as 4 × 4 than as 8 × 2.
            let fits = |&radix: &usize| span.is_multiple_of(radix) && (radix, span) != (8, 16);
            let radix = [3, 5, 8, 4, 2].into_iter().find(fits)?;
            for (butterfly, output) in ndarray::indices((span / radix, radix - 1)) {
                let (sin, cos) = (-TAU * (butterfly * (output + 1)) as f64 / span as f64).sin_cos();
                twiddles.push(Complex::new(R::of(cos), R::of(sin)));
            }
            radices.push(radix);
            span /= radix;
        }
        let reverse_digits = |frequency: usize| {
            let next = |(rest, row), radix: &usize| (rest / radix, row * radix + rest % radix);
            radices.iter().fold((frequency, 0), next).1
        };
        let rows = (0..len).map(reverse_digits).collect();
        Some(Self { radices, twiddles, rows, arch: Arch::new() })
    }

    pub(super) fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// Transforms each column in place, and leaves the frequencies in the order of [`Self::rows`].
    pub(super) fn apply(&self, panel: &mut [Complex<R>]) {
        let passes = Passes {
            radices: &self.radices,
            twiddles: cast_slice(&self.twiddles),
            panel: cast_slice_mut(panel),
            single: size_of::<R>() == size_of::<f32>(),
        };
        passes.dispatch(self.arch);
    }
}

/// The work of [`PanelFft::apply`] without its type, so that it is compiled in this crate only.
struct Passes<'a> {
    radices: &'a [usize],
    twiddles: &'a [u8],
    panel: &'a mut [u8],
    single: bool,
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
    fn dispatch(self, arch: Arch) {
        arch.dispatch(self);
    }

    // Closures would not inherit the instruction set, hence the plain loops from here on.
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let panel: &mut [L::Vector] = cast_slice_mut(self.panel);
        let mut twiddles: &[Complex<L::Real>] = cast_slice(self.twiddles);
        let mut span: usize = self.radices.iter().product();
        let width = panel.len() / span;
        for &radix in self.radices {
            span /= radix;
            let own;
            (own, twiddles) = twiddles.split_at(span * (radix - 1));
            match radix {
                2 => pass::<L, 2>(lanes, panel, width, span, own),
                3 => pass::<L, 3>(lanes, panel, width, span, own),
                4 => pass::<L, 4>(lanes, panel, width, span, own),
                5 => pass::<L, 5>(lanes, panel, width, span, own),
                _ => pass::<L, 8>(lanes, panel, width, span, own),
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

#[cfg(test)]
mod tests {
    use super::*;

    fn vector_code_matches_scalar_code<R: Real>(tolerance: f64) {
        for len in [2, 16, 45, 240] {
            let vector = PanelFft::<R>::new(len).unwrap();
            let scalar = PanelFft { arch: Arch::Scalar, ..vector.clone() };
            let entry = |i: usize| Complex::new(R::of((i * i % 17) as f64), R::of((i % 5) as f64));
            let mut fast: Vec<_> = (0..len * 8).map(entry).collect();
            let mut plain = fast.clone();
            vector.apply(&mut fast);
            scalar.apply(&mut plain);
            for (fast, plain) in fast.into_iter().zip(plain) {
                assert!((fast - plain).norm().as_f64() < tolerance * len as f64);
            }
        }
    }

    #[test]
    fn vector_code_matches_scalar_code_in_both_precisions() {
        vector_code_matches_scalar_code::<f32>(1e-5);
        vector_code_matches_scalar_code::<f64>(1e-13);
    }
}
