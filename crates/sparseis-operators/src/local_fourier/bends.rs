//! Parabolic phase shifts that straighten curved events within a patch.
//!
//! A curved event spreads over many wavenumbers, and a straight one falls on a few. The shifts have
//! modulus one, so the frame stays tight whichever bend each patch takes.

use rayon::prelude::*;
use sparseis_core::simd::{Complexes, LANES};

use crate::fft::{phasor, sine_taper};

/// How many bends there are each way.
const EACH_WAY: usize = 5;
/// Neighbouring bends differ by this many dominant periods at the edge of a patch.
const SPACING: f64 = 0.5;

/// The bends of a patch on a line. Bend zero is straight.
#[derive(Clone, Debug)]
pub(super) struct Bends {
    side: usize,
    slices: usize,
    /// By bend from the first, slice of a time window and cell.
    shifts: Vec<Complexes>,
}

impl Bends {
    pub(super) const COUNT: usize = 2 * EACH_WAY + 1;

    /// For `slices` to a time window, and a dominant `period` in samples.
    pub(super) fn new(side: usize, slices: usize, period: f64) -> Self {
        let parabola = |i: usize| ((2 * i + 1) as f64 / side as f64 - 1.0).powi(2);
        // Centred on its weighted mean, a bend moves events least out of their time window.
        let weighted = (0..side).map(|i| parabola(i) * f64::from(sine_taper(i, side)).powi(2));
        let mean = weighted.sum::<f64>() / (side as f64 / 2.0);
        let shift = |index: usize| {
            let (bend, slice, cell) =
                (1 + index / side / slices, index / side % slices, index % side);
            let sign = if bend.is_multiple_of(2) { 1.0 } else { -1.0 };
            let delay = sign * bend.div_ceil(2) as f64 * SPACING * period * (parabola(cell) - mean);
            let frequency =
                |lane| ((slice * LANES + lane) as f64 + 0.5) / (2 * slices * LANES) as f64;
            Complexes::from_fn(|lane| phasor(delay * frequency(lane)))
        };
        let shifts = (0..(Self::COUNT - 1) * slices * side).into_par_iter().map(shift).collect();
        Self { side, slices, shifts }
    }

    /// The factor for each cell of a patch, or none for a straight one.
    #[inline(always)]
    pub(super) fn shifts(&self, bend: u8, slice: usize) -> &[Complexes] {
        match usize::from(bend).checked_sub(1) {
            Some(bend) => &self.shifts[(bend * self.slices + slice) * self.side..][..self.side],
            None => &[],
        }
    }
}
