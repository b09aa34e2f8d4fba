//! FFTs down the columns of a row-major panel, one column to a vector lane.
//!
//! `rustfft` wants each sequence contiguous, which costs two transposes on every axis but the last.
//! Decimation in frequency on whole rows needs none.

mod passes;

use std::f64::consts::TAU;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;
use sparseis_core::{Real, scratch};

use self::passes::Passes;

/// A panel's width is a multiple of this many bytes, the widest vector register.
pub(crate) const REGISTER: usize = 64;
/// The bytes that stay in the first-level cache while they are worked on.
pub(crate) const CACHED: usize = 24 << 10;

/// The entries in a row of a panel for this many columns.
pub(crate) const fn width<R>(columns: usize) -> usize {
    columns.next_multiple_of(REGISTER / size_of::<Complex<R>>())
}

/// The real numbers of scratch that [`split`] takes.
pub(crate) const fn scratch_len<R>(entries: usize) -> usize {
    2 * (entries + width::<R>(1))
}

/// Splits off a panel that starts on a register's boundary.
pub(crate) fn split<R: Real>(scratch: &mut [R], entries: usize) -> (&mut [Complex<R>], &mut [R]) {
    let misalignment = scratch.as_ptr().align_offset(REGISTER).min(2 * width::<R>(1));
    scratch::split(&mut scratch[misalignment..], entries)
}

/// Zeroes a row's last register, where stale numbers could be subnormal, and so very slow.
pub(crate) fn clear_spare_lanes<R: Real>(row: &mut [Complex<R>]) {
    let last = row.len() - width::<R>(1);
    row[last..][..width::<R>(1)].fill(Complex::default());
}

/// The forward transform of one length, whose prime factors are 2, 3 and 5.
#[derive(Clone)]
pub(crate) struct PanelFft<R> {
    radices: Vec<usize>,
    /// For each pass and each butterfly of a block, the factors of outputs 1 and up.
    twiddles: Vec<Complex<R>>,
    /// The row in which each frequency ends up.
    rows: Vec<usize>,
}

impl<R: Real> PanelFft<R> {
    pub(crate) fn new(len: usize) -> Option<Self> {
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
        Some(Self { radices, twiddles, rows })
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    /// The row in which [`Self::apply`] leaves an entry of the forward transform.
    pub(crate) fn forward_row(&self, index: usize) -> usize {
        self.rows[index]
    }

    /// The inverse transform is the forward one read backwards.
    pub(crate) fn inverse_row(&self, index: usize) -> usize {
        self.rows[if index == 0 { 0 } else { self.len() - index }]
    }

    /// Transforms each column in place, and leaves the rows out of order.
    pub(crate) fn apply(&self, panel: &mut [Complex<R>]) {
        let passes = Passes {
            radices: &self.radices,
            twiddles: cast_slice(&self.twiddles),
            panel: cast_slice_mut(panel),
            single: size_of::<R>() == size_of::<f32>(),
        };
        passes.dispatch();
    }
}
