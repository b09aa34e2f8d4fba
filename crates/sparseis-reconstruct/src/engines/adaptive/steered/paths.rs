//! The path that the strongest event takes through a tile.
//!
//! Each pair of neighbouring live traces is correlated at every slope. A path scores the sum of the
//! correlations along it, so it rests on all frequencies and many traces, where one pair at one
//! frequency would skip cycles.

use std::ops::Range;

use rayon::prelude::*;
use sparseis_core::simd::{LANES, Reals, vectorised};

use super::line::Line;
use super::tiles::Tile;

/// The steepest slope, in periods per trace. Ground roll and air blast come near it.
const STEEPEST: f32 = 2.5;
/// Neighbouring slopes differ by this share of a period between two live traces.
const SLOPE_STEP: f32 = 0.125;
/// The correlation that a slope of [`GENTLE`] periods per trace loses against a flat one, over ln 2.
const STEEP_PENALTY: f32 = 0.05;
const GENTLE: f32 = 0.5;
/// How many bends there are each way, and their step in periods at the edge of a tile.
const BENDS: (isize, f32) = (4, 0.375);
const BEND_COUNT: usize = 2 * BENDS.0 as usize + 1;
/// The correlation that the first bend must gain.
const BEND_PENALTY: f32 = 0.03;
/// Draws the fitted bend to zero where the correlations are weak.
const BEND_RIDGE: f32 = 0.025;
/// The weights of the blocks of time that one correlation spans: a window in all.
const SMOOTHING: [f32; 5] = [1.0, 2.0, 3.0, 2.0, 1.0];
/// Traces that are further apart than this many cells are not compared.
const FURTHEST: usize = 48;
/// The step between slopes follows the spacing of the live traces within these limits, in cells.
const SPACINGS: [f32; 2] = [1.5, 8.0];
/// No correlation counts as higher, or one pair would decide the fit.
const SUREST: f32 = 0.98;
/// A pair's weight falls to zero at this many radii from the middle, but stays above the second figure.
const TAPER: (f32, f32) = (1.2, 0.05);

/// A parabola through the middle of a tile, in samples and cells.
#[derive(Clone, Copy, Default)]
pub(super) struct Path {
    pub(super) slope: f32,
    curvature: f32,
    /// The mean correlation of neighbouring live traces along it.
    pub(super) coherence: f32,
}

impl Path {
    #[inline(always)]
    pub(super) fn delay(&self, distance: f32) -> f32 {
        (self.slope + 0.5 * self.curvature * distance) * distance
    }
}

struct Pair {
    /// The cells of the two traces.
    cells: [f32; 2],
    /// By block of the first trace's time, and slope. Empty if they were not compared.
    correlations: Vec<f32>,
}

pub(super) struct Paths {
    pairs: Vec<Pair>,
    block: usize,
    blocks: usize,
    /// The step between slopes, of which the middle one is flat.
    step: f32,
    penalties: Vec<f32>,
    period: f32,
}

impl Paths {
    /// For the `live` cells that `tiles` hold, and windows of `window` samples.
    pub(super) fn new(
        line: &Line,
        (live, tiles): (&[usize], &[Tile]),
        (samples, window): (usize, usize),
        (period, spacing): (f32, f32),
    ) -> Self {
        let step = SLOPE_STEP * period / spacing.clamp(SPACINGS[0], SPACINGS[1]);
        let count = (2 * (STEEPEST * period / step) as usize).next_multiple_of(2 * LANES);
        let penalty = |j: usize| {
            let slope = (j as f32 - (count / 2) as f32) * step / period;
            -STEEP_PENALTY * (slope / GENTLE).powi(2).ln_1p()
        };
        let (block, penalties) = (window / 4, (0..count).map(penalty).collect());
        let blocks = samples.div_ceil(block);
        let mut paths = Self { pairs: Vec::new(), block, blocks, step, penalties, period };
        let mut needed = vec![false; live.len()];
        tiles.iter().for_each(|tile| needed[tile.pairs()].fill(true));
        let pair = |(cells, &needed): (&[usize], &bool)| Pair {
            cells: [cells[0] as f32, cells[1] as f32],
            correlations: if needed && cells[1] - cells[0] <= FURTHEST {
                vectorised(
                    #[inline(always)]
                    || paths.correlate(line, cells[0], cells[1]),
                )
            } else {
                Vec::new()
            },
        };
        paths.pairs = live.par_windows(2).zip(&needed).map(pair).collect();
        paths
    }

    /// `2⟨a, b⟩ / (‖a‖² + ‖b‖²)` around each block of `a`, with `b` delayed by each slope.
    #[inline(always)]
    fn correlate(&self, line: &Line, first: usize, second: usize) -> Vec<f32> {
        let (count, samples) = (self.penalties.len(), self.blocks * self.block);
        let lag_step = self.step * (second - first) as f32;
        let reach = ((lag_step * (count / 2) as f32) as usize + 3).min(samples);
        let lags = (2 * reach).next_multiple_of(LANES);
        let padded = |cell: usize, lead: usize, len: usize| {
            let (mut values, (place, piece)) =
                (vec![0.0; len], line.piece(cell, -(lead as isize), len));
            values[place..][..piece.len()].copy_from_slice(piece);
            values
        };
        let (a, b) = (padded(first, 0, samples), padded(second, reach, samples + lags));

        let mut sums = Vec::with_capacity(self.blocks * lags / LANES);
        for (block, a) in a.chunks_exact(self.block).enumerate() {
            let own = Reals::splat(a.iter().map(|a| a * a).sum());
            for lag in (0..lags).step_by(LANES) {
                let (mut product, mut energy) = (Reals::default(), own);
                for (&a, b) in a.iter().zip(b[block * self.block + lag..].array_windows()) {
                    product += Reals(*b) * a;
                    energy += Reals(*b) * Reals(*b);
                }
                sums.push((product, energy));
            }
        }

        let cubic = |j: usize| {
            let lag = (j as f32 - (count / 2) as f32) * lag_step + reach as f32;
            let (f, inside) = (lag.fract(), (1.0..lags as f32 - 2.0).contains(&lag));
            let g = 1.0 - f;
            let weights = [
                -f * g * g,
                g * (2.0 + f * (2.0 - 3.0 * f)),
                f * (2.0 + g * (2.0 - 3.0 * g)),
                -f * f * g,
            ];
            if inside { (lag as usize - 1, weights) } else { (0, [0.0; 4]) }
        };
        let cubics: Vec<_> = (0..count).map(cubic).collect();
        let (mut by_lag, mut by_slope) = (vec![0.0; lags], Vec::with_capacity(self.blocks * count));
        for block in 0..self.blocks {
            for (index, values) in by_lag.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let (mut product, mut energy) = (Reals::default(), Reals::splat(1e-20));
                for (offset, weight) in SMOOTHING.into_iter().enumerate() {
                    let near = (block + offset).checked_sub(SMOOTHING.len() / 2);
                    if let Some(sums) = near.and_then(|near| sums.get(near * lags / LANES + index))
                    {
                        product += sums.0 * weight;
                        energy += sums.1 * weight;
                    }
                }
                *values = (product / energy).0;
            }
            by_slope.extend(cubics.iter().map(|&(lag, [a, b, c, d])| {
                let near = &by_lag[lag..lag + 4];
                (a * near[0] + b * near[1]) + (c * near[2] + d * near[3])
            }));
        }
        by_slope
    }

    /// The best path through the middle of `tile` at `time`.
    #[inline(always)]
    pub(super) fn through(&self, tile: &Tile, time: f32, scratch: &mut Vec<f32>) -> Path {
        let count = self.penalties.len();
        let total: f32 = self.members(tile).map(|(_, _, weight)| weight).sum();
        let bend_step = 2.0 * BENDS.1 * self.period / tile.radius.powi(2);
        scratch.resize((BEND_COUNT + 3) * count, 0.0);
        let (sums, crossed) = scratch.split_at_mut(BEND_COUNT * count);
        sums.chunks_exact_mut(count).for_each(|sums| sums.copy_from_slice(&self.penalties));
        for (pair, distance, weight) in self.members(tile) {
            // Eight slopes share a time, which is smooth on that scale and on that of the bends.
            for (chunk, values) in
                crossed[count..2 * count].as_chunks_mut::<LANES>().0.iter_mut().enumerate()
            {
                let path = Path {
                    slope: self.slope((chunk * LANES + LANES / 2) as f32),
                    ..Path::default()
                };
                let row = self.row(pair, tile, time, &path);
                *values = (Reals(row.as_chunks().0[chunk]) * (weight / total)).0;
            }
            for (bend, sums) in (-BENDS.0..).zip(sums.chunks_exact_mut(count)) {
                let first = count as f32 + 0.5 + bend as f32 * (bend_step * distance / self.step);
                let moved = crossed[(first as usize).min(2 * count)..].as_chunks::<LANES>().0;
                for (sums, &values) in sums.as_chunks_mut().0.iter_mut().zip(moved) {
                    *sums = (Reals(*sums) + Reals(values)).0;
                }
            }
        }
        let (mut chosen, mut best_score) = ((0, 0.0), f32::MIN);
        for (bend, sums) in (-BENDS.0..).zip(sums.chunks_exact(count)) {
            let mut peak = Reals::splat(f32::MIN);
            for &values in sums.as_chunks().0 {
                peak = peak.max(Reals(values));
            }
            let score = peak.largest() - BEND_PENALTY * (bend.abs() as f32).sqrt();
            if score > best_score {
                (chosen, best_score) = ((bend, peak.largest()), score);
            }
        }
        let ((bend, peak), sums) =
            (chosen, &sums[(chosen.0 + BENDS.0) as usize * count..][..count]);
        let j = sums.iter().position(|&sum| sum == peak).unwrap_or(count / 2);
        let (curvature, coherence) = (bend as f32 * bend_step, sums[j] - self.penalties[j]);
        let best = Path { slope: self.slope(j as f32), curvature, coherence };
        self.refined(tile, time, best, total)
    }

    /// The parabola that best fits the peaks of the correlations next to `path`.
    #[inline(always)]
    fn refined(&self, tile: &Tile, time: f32, path: Path, total: f32) -> Path {
        let count = self.penalties.len();
        let (mut normal, mut right) = ([0.0f32; 3], [0.0f32; 2]);
        for (pair, distance, weight) in self.members(tile) {
            let row = self.row(pair, tile, time, &path);
            let place = (path.slope + path.curvature * distance) / self.step + (count / 2) as f32;
            let j = place.round() as usize;
            if !(2..count - 2).contains(&j) {
                continue;
            }
            let j = if row[j + 1] > row[j] { j + 1 } else { j - usize::from(row[j - 1] > row[j]) };
            let sharpness = 2.0 * row[j] - row[j - 1] - row[j + 1];
            if sharpness > 0.0 && row[j] > 0.0 {
                let peak =
                    j as f32 + (0.5 * (row[j + 1] - row[j - 1]) / sharpness).clamp(-1.0, 1.0);
                let shared = row[j].min(SUREST).powi(2);
                let weight = weight * sharpness.sqrt() * shared / (1.0 - shared);
                let (slope, u) = (self.slope(peak), distance / tile.radius);
                normal = [normal[0] + weight, normal[1] + weight * u, normal[2] + weight * u * u];
                right = [right[0] + weight * slope, right[1] + weight * slope * u];
            }
        }
        let [a, b, c] = normal;
        if a < 1e-6 {
            return path;
        }
        let c = c + BEND_RIDGE * total + 1e-3 * a;
        let determinant = a * c - b * b;
        Path {
            slope: (right[0] * c - right[1] * b) / determinant,
            curvature: (a * right[1] - b * right[0]) / determinant / tile.radius,
            ..path
        }
    }

    /// The compared pairs of a tile, each with its distance from the middle and its weight.
    #[inline(always)]
    fn members(&self, tile: &Tile) -> impl Iterator<Item = (&Pair, f32, f32)> {
        let pairs: Range<usize> = tile.pairs();
        self.pairs[pairs].iter().filter(|pair| !pair.correlations.is_empty()).map(|pair| {
            let [first, second] = pair.cells;
            let distance = first.midpoint(second) - tile.middle;
            let taper = (1.0 - (distance / (TAPER.0 * tile.radius)).powi(2)).max(TAPER.1);
            (pair, distance, taper / (second - first).sqrt())
        })
    }

    #[inline(always)]
    fn slope(&self, place: f32) -> f32 {
        (place - (self.penalties.len() / 2) as f32) * self.step
    }

    /// A pair's correlations by slope, where `path` crosses it.
    #[inline(always)]
    fn row<'a>(&self, pair: &'a Pair, tile: &Tile, time: f32, path: &Path) -> &'a [f32] {
        let time = time + path.delay(pair.cells[0] - tile.middle);
        let block = ((time * (1.0 / self.block as f32)) as u32 as usize).min(self.blocks - 1);
        &pair.correlations[block * self.penalties.len()..][..self.penalties.len()]
    }
}
