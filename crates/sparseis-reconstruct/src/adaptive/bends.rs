//! Parabolic phase shifts that straighten curved events within a patch.
//!
//! A curved event spreads over many wavenumbers, and a straight one falls on a few. The shifts have
//! modulus one, so the frame stays tight whichever bend each patch takes.

use rayon::prelude::*;

use super::fft::phasor;
use super::lanes::{Complexes, LANES};
use super::window::sine;

/// How many bends there are each way.
const EACH_WAY: usize = 5;
/// Neighbouring bends differ by this many dominant periods at the edge of a patch.
const SPACING: f64 = 0.5;

/// The bends of a patch on a line. Bend zero is straight.
pub(crate) struct Bends {
    side: usize,
    slices: usize,
    /// By bend, slice of a time window and cell.
    shifts: Vec<Complexes>,
}

impl Bends {
    pub(crate) const COUNT: usize = 2 * EACH_WAY + 1;

    /// For `slices` to a time window, and a dominant `period` in samples.
    pub(crate) fn new(side: usize, slices: usize, period: f64) -> Self {
        let parabola = |i: usize| ((2 * i + 1) as f64 / side as f64 - 1.0).powi(2);
        // Centred on its weighted mean, a bend moves events least out of their time window.
        let weighted = (0..side).map(|i| parabola(i) * f64::from(sine(i, side)).powi(2));
        let mean = weighted.sum::<f64>() / (side as f64 / 2.0);
        let shift = |index: usize| {
            let (bend, slice, cell) = (index / side / slices, index / side % slices, index % side);
            let sign = if bend.is_multiple_of(2) { 1.0 } else { -1.0 };
            let delay = sign * bend.div_ceil(2) as f64 * SPACING * period * (parabola(cell) - mean);
            let mut shift = Complexes::default();
            for lane in 0..LANES {
                let frequency = ((slice * LANES + lane) as f64 + 0.5) / (2 * slices * LANES) as f64;
                let factor = phasor(delay * frequency);
                (shift.re.0[lane], shift.im.0[lane]) = (factor.re, factor.im);
            }
            shift
        };
        let shifts = (0..Self::COUNT * slices * side).into_par_iter().map(shift).collect();
        Self { side, slices, shifts }
    }

    /// The factor for each cell of a patch.
    #[inline(always)]
    pub(crate) fn shifts(&self, bend: u8, slice: usize) -> &[Complexes] {
        &self.shifts[(usize::from(bend) * self.slices + slice) * self.side..][..self.side]
    }
}
