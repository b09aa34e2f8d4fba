//! Shifted sums of spectra, the inner loop of the Fourier Radon operators.
//!
//! A delay multiplies frequency bin `k` by `zᵏ`. With consecutive bins across the vector lanes,
//! one complex product takes the phases of a block of bins to those of the next. So the table has
//! one block for each pair of trace and slowness, however long the traces, and any subset of the
//! slownesses costs only its share.

use std::f64::consts::TAU;

use pulp::{Simd, WithSimd};
use rayon::prelude::*;
use sparseis_core::num_complex::{Complex, Complex64};
use sparseis_core::simd::dispatch;
use sparseis_core::{Error, Real};

use super::spectra::{Block, LANES, Spectra};

/// The most pairs of position and slowness in a table: 570 MB in `f32`.
const MOST_PAIRS: usize = 1 << 22;
/// The fewest block products that repay a second thread.
const PARALLEL_WORK: usize = 1 << 16;

/// The phase factors of one delay.
pub(super) struct Shift<T> {
    first: Block<T>,
    step: Complex<T>,
}

/// The delays `slowness × position` along one axis.
pub(super) struct Shifts<T> {
    table: Vec<Shift<T>>,
    pub(super) positions: usize,
    pub(super) slownesses: usize,
}

impl<T: Real> Shifts<T> {
    pub(super) fn new(
        positions: &[f64],
        slownesses: &[f64],
        spectra: &Spectra<T>,
    ) -> Result<Self, Error> {
        if positions.len().saturating_mul(slownesses.len()) > MOST_PAIRS {
            let reason = "there are more than 2^22 pairs of offset and slowness on one axis";
            return Err(Error::invalid("slownesses", reason));
        }
        let round = |z: Complex64| Complex::new(T::of(z.re), T::of(z.im));
        let shift = |delay: f64| {
            let phase_at = |hertz: f64| Complex64::cis(-TAU * hertz * delay);
            let (mut phase, next) = (phase_at(spectra.frequency(0)), phase_at(spectra.spacing()));
            let phases: [_; LANES] = std::array::from_fn(|_| {
                let here = round(phase);
                phase *= next;
                here
            });
            let first = [phases.map(|z| z.re), phases.map(|z| z.im)];
            Shift { first, step: round(next.powu(LANES as u32)) }
        };
        let delays = positions.iter().flat_map(|x| slownesses.iter().map(move |p| p * x));
        Ok(Self {
            table: delays.map(shift).collect(),
            positions: positions.len(),
            slownesses: slownesses.len(),
        })
    }

    #[inline(always)]
    pub(super) fn at(&self, position: usize, slowness: usize) -> &Shift<T> {
        &self.table[position * self.slownesses + slowness]
    }
}

/// Sets each row of `output` to the sum of the rows of `input` that `terms` lists for it, each
/// delayed by its shift, or advanced if `ADVANCE`. A row has `blocks` blocks.
pub(super) fn sum_shifted<'a, const ADVANCE: bool, T: Real, I>(
    input: &[Block<T>],
    output: &mut [Block<T>],
    blocks: usize,
    terms: impl Fn(usize) -> I + Sync,
) where
    I: ExactSizeIterator<Item = (usize, &'a Shift<T>)>,
{
    let parallel = output.len() * terms(0).len() >= PARALLEL_WORK;
    let sum =
        |(row, output)| dispatch(RowSum::<ADVANCE, T, I> { input, output, terms: terms(row) });
    if parallel {
        output.par_chunks_exact_mut(blocks).enumerate().for_each(sum);
    } else {
        output.chunks_exact_mut(blocks).enumerate().for_each(sum);
    }
}

struct RowSum<'a, const ADVANCE: bool, T, I> {
    input: &'a [Block<T>],
    output: &'a mut [Block<T>],
    terms: I,
}

impl<'a, const ADVANCE: bool, T: Real, I> WithSimd for RowSum<'_, ADVANCE, T, I>
where
    I: Iterator<Item = (usize, &'a Shift<T>)>,
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { input, output, terms } = self;
        let blocks = output.len();
        output.fill([[T::zero(); LANES]; 2]);
        for (row, shift) in terms {
            add_shifted::<ADVANCE, T, S>(&input[row * blocks..][..blocks], shift, output);
        }
    }
}

#[inline(always)]
fn add_shifted<const ADVANCE: bool, T: Real, S: Simd>(
    input: &[Block<T>],
    shift: &Shift<T>,
    output: &mut [Block<T>],
) {
    let ([mut cos, mut sin], step) = (shift.first, shift.step);
    for (&[re, im], output) in input.iter().zip(output) {
        // Working on copies lets the compiler keep whole vectors in registers.
        let [mut sum_re, mut sum_im] = *output;
        for lane in 0..LANES {
            let (c, s) = (cos[lane], sin[lane]);
            let signed = if ADVANCE { -s } else { s };
            sum_re[lane] =
                fused::<T, S>(-signed, im[lane], fused::<T, S>(c, re[lane], sum_re[lane]));
            sum_im[lane] =
                fused::<T, S>(signed, re[lane], fused::<T, S>(c, im[lane], sum_im[lane]));
            cos[lane] = fused::<T, S>(-s, step.im, c * step.re);
            sin[lane] = fused::<T, S>(s, step.re, c * step.im);
        }
        *output = [sum_re, sum_im];
    }
}

/// `ab + c`. Without vector instructions, a fused one would be a slow library call.
#[inline(always)]
fn fused<T: Real, S: Simd>(a: T, b: T, c: T) -> T {
    if S::IS_SCALAR { a * b + c } else { a.mul_add(b, c) }
}
