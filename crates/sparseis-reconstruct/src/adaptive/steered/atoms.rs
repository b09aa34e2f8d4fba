//! The covariances, from trace to trace, of events that dip against the path.

use std::f32::consts::{PI, TAU};

use rayon::prelude::*;
use sparseis_core::simd::{Complexes, LANES};
use sparseis_operators::fft::phasor;

/// The gentlest dips differ by this share of a period over a tile.
const FINEST: f32 = 0.4;
/// The step between dips grows by this share of the dip, since steep events soon leave the window.
const GROWTH: f32 = 0.15;
/// The steepest dip, in periods per trace.
const STEEPEST: f32 = 1.5;
/// Each atom holds dips with this spread, as a share of the step.
const SPREAD: f32 = 0.4;
/// No event is coherent over more than this many tiles, or cells.
const LONGEST: (f32, f32) = (10.0, 1024.0);
/// The prior holds most of the power within this many periods per trace of the path.
const NEAR_PATH: f32 = 0.1;
/// The height and the width, in periods per trace, of its tail where the path explains nothing.
const TAIL: (f32, f32) = (0.2, 0.5);
/// A covariance that has decayed by this exponent would only make slow, subnormal products.
const VANISHING: f32 = 20.0;

/// Atom zero follows the path. Each other stands for a dip and, conjugated, for its opposite.
pub(super) struct Atoms {
    /// The dip of each atom and its step to the next, in periods per trace.
    dips: Vec<(f32, f32)>,
    lags: usize,
    /// By slice, lag and atom.
    table: Vec<Complexes>,
}

impl Atoms {
    /// For tiles of usually `width` cells and at most `lags`, and windows of `window` samples.
    pub(super) fn new(width: f32, lags: usize, window: usize, period: f32) -> Self {
        let mut dips = vec![(0.0, FINEST / width)];
        while let Some(&(dip, step)) = dips.last().filter(|(dip, _)| *dip < STEEPEST) {
            let next_step = dips[0].1 + GROWTH * dip;
            dips.push((dip + step.midpoint(next_step), next_step));
        }
        let longest = (LONGEST.0 * width).min(LONGEST.1);
        let lags = lags.min(longest as usize);
        let entry = |index: usize| {
            let (slice, lag) = (index / dips.len() / lags, (index / dips.len() % lags) as f32);
            let (dip, step) = dips[index % dips.len()];
            let delay = dip * period * lag;
            // The correlation of the sine taper with itself.
            let apart = (delay / window as f32).min(1.0);
            let shared = (1.0 - apart) * (PI * apart).cos() + (PI * apart).sin() / PI;
            Complexes::from_fn(|lane| {
                let frequency = ((slice * LANES + lane) as f32 + 0.5) / window as f32;
                let blur = 0.5 * (TAU * SPREAD * step * period * lag * frequency).powi(2);
                if blur >= VANISHING || apart >= 1.0 {
                    return 0.0.into();
                }
                phasor(f64::from(delay * frequency))
                    * (shared * (1.0 - lag / longest) * (-blur).exp())
            })
        };
        let len = window / (2 * LANES) * lags * dips.len();
        let table = (0..len).into_par_iter().with_min_len(256).map(entry).collect();
        Self { dips, lags, table }
    }

    pub(super) fn len(&self) -> usize {
        self.dips.len()
    }

    /// Each atom's covariance at one lag; nothing if traces that far apart are unrelated.
    #[inline(always)]
    pub(super) fn at(&self, slice: usize, lag: usize) -> &[Complexes] {
        let len = if lag < self.lags { self.len() } else { 0 };
        &self.table[(slice * self.lags + lag.min(self.lags - 1)) * self.len()..][..len]
    }

    /// A slice's covariances by lag and atom, and those of the rising `lags` that it holds.
    #[inline(always)]
    pub(super) fn among<'a>(&self, slice: usize, lags: &'a [usize]) -> (&[Complexes], &'a [usize]) {
        let len = self.lags * self.len();
        (&self.table[slice * len..][..len], &lags[..lags.partition_point(|&lag| lag < self.lags)])
    }

    /// The share of the power that each dip is thought to have before the data is seen, up to a factor.
    pub(super) fn prior(&self, incoherence: f32) -> impl Iterator<Item = f32> + Clone {
        self.dips.iter().map(move |&(dip, step)| {
            let near = (1.0 + (dip / NEAR_PATH).powi(2)).powi(-2);
            let tail = TAIL.0 * incoherence.powi(2) / (1.0 + (dip / TAIL.1).powi(2));
            (near + tail) * if dip == 0.0 { 0.5 * step } else { step }
        })
    }
}
