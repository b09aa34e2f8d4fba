//! The covariances, from trace to trace, of events that dip against the path.

use std::f32::consts::{PI, TAU};
use std::iter::successors;

use crate::engines::adaptive::aligned::Aligned;
use sparseis_core::num_complex::Complex32;
use sparseis_core::simd::{Complexes, LANES};
use sparseis_operators::fft::phasor;

/// The gentlest dips differ by this share of a period over a tile.
const FINEST: f32 = 0.4;
/// How many dips there are each way. The step between them grows, since steep events soon leave the window.
pub(super) const ATOMS: usize = 16;
/// The steepest dip, in periods per trace.
const STEEPEST: f32 = 1.2;
/// Each atom holds dips with this spread, as a share of the step.
const SPREAD: f32 = 0.4;
/// No event is coherent over more than this many tiles, or cells.
const LONGEST: (f32, f32) = (10.0, 1024.0);
/// The prior holds most of the power within this many periods per trace of the path.
const NEAR_PATH: f32 = 0.1;
/// The height and the width, in periods per trace, of its tail where the path explains nothing.
const TAIL: (f32, f32) = (0.2, 0.5);
/// A covariance that has decayed to this would only make slow, subnormal products.
const VANISHING: f32 = 1e-8;

/// Atom zero follows the path. Each other stands for a dip and, conjugated, for its opposite.
pub(super) struct Atoms {
    /// The dip of each atom and its step to the next, in periods per trace.
    dips: [(f32, f32); ATOMS],
    lags: usize,
    /// By slice and lag.
    table: Aligned<[Complexes; ATOMS]>,
}

/// The dips and steps that begin with the step `finest`, and end at about [`STEEPEST`].
fn dips(finest: f32) -> [(f32, f32); ATOMS] {
    let with = |growth: f32| {
        let mut dips = [(0.0, finest); ATOMS];
        for atom in 1..ATOMS {
            let ((dip, step), next_step) = (dips[atom - 1], finest + growth * dips[atom - 1].0);
            dips[atom] = (dip + step.midpoint(next_step), next_step);
        }
        dips
    };
    let reaching = (0..200).map(|step| with(0.01 * step as f32));
    reaching.take_while(|dips| dips[ATOMS - 1].0 <= STEEPEST).last().unwrap_or(with(0.0))
}

/// The covariance of two windows whose events lie `apart` by this share of their length, give or take
/// a part of `step`, at each frequency until it vanishes.
fn by_frequency(apart: f32, step: f32) -> impl Iterator<Item = Complex32> {
    // The correlation of the sine taper with itself.
    let shared = if apart < 1.0 {
        (1.0 - apart) * (PI * apart).cos() + (PI * apart).sin() / PI
    } else {
        0.0
    };
    let (blur, half_turn) = ((TAU * SPREAD * step).powi(2), phasor(0.5 * f64::from(apart)));
    // A Gaussian's ratio from one frequency to the next falls by a constant factor.
    let (turn, fall) = (half_turn * half_turn, (-blur).exp());
    let first = (half_turn * shared * (-blur / 8.0).exp(), fall);
    successors(Some(first), move |&(value, ratio)| Some((value * turn * ratio, ratio * fall)))
        .map(|(value, _)| value)
        .take_while(|value| value.l1_norm() > VANISHING)
        .fuse()
}

impl Atoms {
    /// For tiles of usually `width` cells and at most `lags`, and windows of `window` samples.
    pub(super) fn new(width: f32, lags: usize, window: usize, period: f32) -> Self {
        let dips = dips(FINEST / width);
        let longest = (LONGEST.0 * width).min(LONGEST.1);
        let lags = lags.min(longest as usize);
        let mut table = Aligned::<[Complexes; ATOMS]>::zeros(window / (2 * LANES) * lags);
        for (lag, atom) in (0..lags).flat_map(|lag| (0..ATOMS).map(move |atom| (lag, atom))) {
            let to_windows = period * lag as f32 / window as f32;
            let covariances = by_frequency(dips[atom].0 * to_windows, dips[atom].1 * to_windows);
            let mut covariances = covariances.map(|value| value * (1.0 - lag as f32 / longest));
            for slice in table[lag..].iter_mut().step_by(lags) {
                slice[atom] = Complexes::from_fn(|_| covariances.next().unwrap_or_default());
            }
        }
        Self { dips, lags, table }
    }

    /// A slice's covariances by lag and atom, and those of the rising `lags` that it holds. Traces
    /// that are further apart are unrelated.
    #[inline(always)]
    pub(super) fn among<'a>(
        &self,
        slice: usize,
        lags: &'a [usize],
    ) -> (&[[Complexes; ATOMS]], &'a [usize]) {
        let held = lags.len() - lags.iter().rev().take_while(|&&lag| lag >= self.lags).count();
        (&self.table[slice * self.lags..][..self.lags], &lags[..held])
    }

    /// The share of the power that each dip is thought to have before the data is seen, up to a factor.
    pub(super) fn prior(&self, incoherence: f32) -> [f32; ATOMS] {
        self.dips.map(|(dip, step)| {
            let near = (1.0 + (dip / NEAR_PATH).powi(2)).powi(-2);
            let tail = TAIL.0 * incoherence.powi(2) / (1.0 + (dip / TAIL.1).powi(2));
            (near + tail) * if dip == 0.0 { 0.5 * step } else { step }
        })
    }
}
