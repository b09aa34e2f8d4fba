//! Reversed channels.
//!
//! The sign of a correlation proves nothing: a steep dip or a static shift turns it too. But the
//! cross-correlations of adjacent traces, over time windows and lags, change slowly along a line
//! whatever the dips. A reversed trace negates those of the two pairs that it belongs to.

use rayon::prelude::*;
use sparseis_core::vector::{add_scaled, dot, norm};

use super::lines::Line;
use crate::volume::{Volume, robust};

/// The length of a window in periods: long enough to correlate, and short enough to hold few dips.
const WINDOW: f64 = 6.0;
/// Lags are whole samples, and about this many make a period.
const LAGS_PER_PERIOD: f64 = 8.0;
/// A window with less than this share of its trace's mean energy counts as silent.
const SILENT: f64 = 1e-6;
/// Traces more cells apart than this are not compared.
const FARTHEST: usize = 3;
/// A pair is compared with this many around it, which outvote another two reversed traces.
const VOTERS: usize = 12;
const FEWEST_VOTERS: usize = 4;
/// A pair is opposed if its likeness to two thirds of the voters is under this.
const OPPOSED: f64 = -0.25;
/// The same for the one pair of an end trace, which has no second to confirm it.
const OPPOSED_AT_END: f64 = -0.5;
/// Negating a pair must fit this much better than shifting it, as half a period nearly negates too.
const OVER_STATIC: f64 = 1.03;
/// The most reversed traces side by side.
const LONGEST_RUN: usize = 3;
/// Lags reach this many periods each way, so that they hold a peak and a trough at any dip.
const REACH: f64 = 0.75;

/// The reversed cells, once for each axis that shows them.
pub(super) fn find(volume: &Volume, lines: &[Line]) -> Vec<usize> {
    let layout = Layout::new(robust::period(&robust::scaled(volume).0), volume.samples);
    lines.par_iter().flat_map_iter(|line| reversed(volume, line, &layout)).collect()
}

fn reversed(volume: &Volume, line: &Line, layout: &Layout) -> Vec<usize> {
    let spaced = |distance| opposed_pairs(volume, line, distance * line.stride, layout);
    let mut opposed: Vec<usize> = (1..=FARTHEST).flat_map(spaced).collect();
    opposed.sort_unstable();

    let mut reversed = Vec::new();
    for group in opposed.chunk_by(|a, b| b - a <= LONGEST_RUN) {
        match *group {
            [pair] if line.judges_ends => {
                reversed.extend(line.cells.first().filter(|_| pair == 0));
                reversed.extend(line.cells.last().filter(|_| pair + 2 == line.cells.len()));
            }
            // An odd count leaves open which traces are the reversed ones.
            _ if group.len() % 2 == 0 => {
                let runs = group.chunks(2).map(|ends| &line.cells[ends[0] + 1..=ends[1]]);
                reversed.extend(runs.flatten());
            }
            _ => (),
        }
    }
    reversed
}

/// The places on the line of the traces that are opposed to the next, if that is `spacing` cells
/// on. Only pairs of that spacing show the same lags, so only they vote.
fn opposed_pairs(volume: &Volume, line: &Line, spacing: usize, layout: &Layout) -> Vec<usize> {
    let cells = &line.cells;
    let has_partner = |&place: &usize| cells.binary_search(&(cells[place] + spacing)).is_ok();
    let places: Vec<usize> = (0..cells.len()).filter(has_partner).collect();
    let is_next = |place: usize| cells[place + 1] == cells[place] + spacing;
    if places.len() <= FEWEST_VOTERS || !places.iter().copied().any(is_next) {
        return Vec::new();
    }
    let correlate = |&place: &usize| {
        layout.correlate(volume.trace(cells[place]), volume.trace(cells[place] + spacing))
    };
    let tables: Vec<_> = places.par_iter().map(correlate).collect();
    let judge = |(pair, &place): (usize, &usize)| {
        let is_end = place == 0 || place + 2 == cells.len();
        let limit = if is_end { OPPOSED_AT_END } else { OPPOSED };
        (is_next(place) && is_opposed(&tables, pair, limit, layout)).then_some(place)
    };
    places.par_iter().enumerate().filter_map(judge).collect()
}

fn is_opposed(tables: &[Vec<f32>], pair: usize, limit: f64, layout: &Layout) -> bool {
    let first = pair.saturating_sub(VOTERS / 2).min(tables.len().saturating_sub(VOTERS + 1));
    let around = (first..tables.len()).take(VOTERS + 1).filter(|&other| other != pair);
    let voters: Vec<&[f32]> = around.map(|other| layout.shifted(&tables[other], 0)).collect();
    let (own, centre) = (&tables[pair], layout.shifted(&tables[pair], 0));
    let energy = dot(centre, centre);
    // Unlike a correlation coefficient, this likeness stays near zero for a trace of noise.
    let opposes = |voter: &&[f32]| 2.0 * dot(centre, voter) < limit * (energy + dot(voter, voter));
    let against: Vec<_> = voters.iter().copied().filter(opposes).collect();
    if against.len() < FEWEST_VOTERS || 3 * against.len() < 2 * voters.len() {
        return false;
    }
    let mut usual = vec![0.0; centre.len()];
    against.iter().for_each(|voter| add_scaled(&mut usual, 1.0, voter));
    let fits = (-layout.reach..=layout.reach).map(|shift| {
        let shifted = layout.shifted(own, shift);
        dot(shifted, &usual) / (norm(shifted) + f64::MIN_POSITIVE)
    });
    let (least, most) = fits.fold((0.0, 0.0), |(least, most), fit| (fit.min(least), fit.max(most)));
    -least > OVER_STATIC * most
}

/// The windows and lags of a pair's correlations, which are stored lag by lag.
struct Layout {
    window: usize,
    windows: usize,
    /// The samples between lags.
    step: usize,
    /// Three quarters of a period in lags: those compared to each side, and the largest shift.
    reach: isize,
}

impl Layout {
    fn new(period: f64, samples: usize) -> Self {
        let (window, step) =
            ((WINDOW * period) as usize, (period / LAGS_PER_PERIOD).round().max(1.0));
        let reach = (REACH * period / step).ceil() as isize;
        Self { window, windows: samples.div_ceil(window), step: step as usize, reach }
    }

    fn correlate(&self, a: &[f32], b: &[f32]) -> Vec<f32> {
        let step = self.step;
        let margin = 2 * self.reach.unsigned_abs() * step;
        let padded = [&vec![0.0; margin], b, &vec![0.0; margin]].concat();
        let silence = |trace: &[f32]| SILENT * dot(trace, trace) / self.windows as f64;
        let (silent_a, silent_b) = (silence(a), silence(b));
        let mut table = vec![0.0; (2 * margin / step + 1) * self.windows];
        for (index, piece) in a.chunks(self.window).enumerate() {
            let around = &padded[index * self.window..][..piece.len() + 2 * margin];
            let scale = ((dot(piece, piece) + silent_a) * (dot(around, around) + silent_b)).sqrt();
            for (lag, moved) in around.windows(piece.len()).step_by(step).enumerate() {
                table[lag * self.windows + index] = (dot(piece, moved) / scale) as f32;
            }
        }
        table
    }

    /// The lags that are compared, moved by `shift`.
    fn shifted<'a>(&self, table: &'a [f32], shift: isize) -> &'a [f32] {
        let (first, count) =
            ((self.reach + shift).unsigned_abs(), 2 * self.reach.unsigned_abs() + 1);
        &table[first * self.windows..][..count * self.windows]
    }
}
