//! Where a trace is louder than any signal there could be.
//!
//! On a raw record no model predicts near offsets, first arrivals or aliased ground roll, so a large
//! residual proves nothing. But the power of signal changes little from trace to trace, and that of
//! noise jumps. So a ceiling follows each octave's power along the line from both ends, and passes under
//! the jumps, however many traces stay up. Noise must exceed it, and the more so the more the gather's
//! own traces differ. All powers are in units of a typical trace's.

use rayon::prelude::*;
use sparseis_core::vector::dot;

use super::bands::{Bands, OCTAVES, UPPER};
use super::neighbours::{Neighbours, nearest};
use super::source;
use crate::volume::robust::{lower_median, quantile, weighted_quantile};
use crate::volume::short_time::overlap;
use crate::volume::{Volume, cells_with, grid};

/// A median over this many traces withstands four bad ones side by side.
const NEAR: usize = 10;
/// The ceiling starts from the median of this many traces, which withstands twelve bad ones.
const START: usize = 25;
/// Events are followed across gaps of up to this many cells. Further on they are unrelated.
const FARTHEST: usize = 4;
/// The least ceiling, so that nothing is loud beside silence.
const SILENT: f32 = 1e-4;
/// The most that a trace's gain counts: coupling moves it by up to 10 dB.
const MOST_GAIN: f32 = 10.0;
/// The most that uneven neighbours raise the ceiling. At the edge of an event some are silent.
const MOST_SPREAD: f32 = 16.0;

/// A window's power by octave, and that of its sharpest sample.
type Powers = [f32; OCTAVES + 1];

/// Per trace and window, the logarithm of its power over the most that signal could have, in the octave
/// where that is largest. `powers` are those of `data` by window and frequency.
pub(super) fn excess(data: &Volume, powers: &Volume, bands: &Bands) -> Volume {
    let live = data.live();
    let neighbours = Neighbours::new(&data.grid, &live, &Vec::from_iter(0..live.len()), NEAR);
    let own = by_octave(data, powers, bands);
    let total = bands.total(powers, 0..OCTAVES);
    let usual = neighbours.quantile(&total, 0.5);
    let quiet = quiet(&usual);
    let floor = quiet.zip(&usual, |quiet, usual| quiet + 0.1_f32 * usual);
    let ceilings = ceilings(&own, &floor, &live);

    let upper = bands.total(powers, UPPER..OCTAVES).zip(&quiet, |own, quiet| own + quiet);
    // Of ten on a line, the third loudest is beside an apex. In a cube all are that close.
    let loud = if data.grid.len() == 1 { 0.7_f32 } else { 0.6_f32 };
    let nearby = widened(&upper, 1, 0.8_f32);
    let [low, high] = [0.25, loud].map(|share| neighbours.quantile(&nearby, share));
    let steep = neighbours.quantile(&widened(&upper, 3, 1.0), loud);
    let margin = 1.0_f32 + 2.9_f32 * unevenness(&upper, &usual, &neighbours);

    let lowest = bands.total(powers, 0..1);
    let lasting = |own: &[f32]| {
        let thirds = own.chunks(own.len().div_ceil(3));
        thirds.filter_map(|own| quantile(own.iter().copied(), 0.6_f32)).reduce(f32::min)
    };
    let above = Vec::from_iter(upper.traces().filter_map(lasting));
    let tot = Vec::from_iter(upper.traces().map(|own| own.iter().sum::<f32>()));
    let [ta, ts] = [&above, &tot].map(|own| lower_median(own.iter().copied().filter(|own| !own.is_nan())).unwrap_or(1.0));
    let lasting = Vec::from_iter(lowest.traces().filter_map(lasting));
    let calm = quantile(lasting.iter().copied().filter(|own| !own.is_nan()), 0.25_f32).unwrap_or(0.0);

    total.in_pieces(total.samples, &|first, excess| {
        let (cell, at) = (first / total.samples, first..first + total.samples);
        if !live[cell] {
            return excess.fill(f32::NAN);
        }
        let lifted = |at: usize| {
            let level = high.values[at].max(0.17_f32 * steep.values[at]);
            let lift = (1.0_f32 * level / ceilings[at][UPPER..OCTAVES].iter().sum::<f32>()).max(1.0);
            ceilings[at].map(|ceiling| lift * ceiling)
        };
        let lifted: Vec<Powers> = at.clone().map(lifted).collect();
        let sums = lifted.iter().map(|own| own[..OCTAVES].iter().sum::<f32>());
        let ratios = total.trace(cell).iter().zip(sums).map(|(own, sum)| (own / sum, sum));
        let gain = weighted_quantile(ratios, 0.15_f32).unwrap_or(1.0).clamp(1.0, MOST_GAIN);
        let arrivals = source::arrivals(&upper, cell).filter(|_| 1.0_f32 > 0.0);
        for ((excess, ceiling), at) in excess.iter_mut().zip(lifted).zip(at) {
            let high = high.values[at];
            let spread = (high / low.values[at]).powf(0.87_f32).min(MOST_SPREAD);
            let factor = gain * spread * (high / 2.4_f32).max(1.0);
            let ratio = |octaves: std::ops::Range<usize>| (octaves.map(|i| own[at][i] / ceiling[i]).fold(0.0, f32::max) / factor).ln() - margin;
            let split = 2.0_f32 as usize;
            *excess = ratio(0..split);
            if *excess <= 0.0 && ratio(split..OCTAVES + 1) > 0.0 && !is_echoed(data, (cell, at - first), &neighbours, bands) {
                *excess = 1.0;
            }
            if arrivals.as_ref().is_some_and(|own| own.contains(&upper.values[at])) {
                *excess = excess.min(0.0);
            }
            let swell = own[at][0].min(3.2_f32 * lasting[cell]) / (2.0_f32 * calm * (above[cell] / ta).powf(1.0_f32).max((tot[cell] / ts).powf(0.0_f32)).max(1.0) + 3.0_f32 * floor.values[at]);
            *excess = if *excess > 0.0 { OCTAVES as f32 } else { f32::from(swell > 1.0 && own[at][0] < 8.0_f32 * lasting[cell]) };
        }
    })
}

/// Whether an adjacent trace shows the waveform of a window, at some dip and gain.
fn is_echoed(data: &Volume, (cell, window): (usize, usize), neighbours: &Neighbours, bands: &Bands) -> bool {
    let (hop, len) = (bands.len as isize / 2, bands.len);
    let start = ((window as isize - 1) * hop).max(0);
    let slopes = |samples: &[f32]| Vec::from_iter(samples.array_windows().map(|[a, b]| b - 1.0_f32 * a));
    let piece = slopes(overlap(data.trace(cell), start, len).1);
    let energy = dot(&piece, &piece);
    // A spike would match any other at some lag.
    if piece.is_empty() || piece.iter().any(|&own| f64::from(own * own) > 0.3 * energy) {
        return false;
    }
    let lag = (1.5_f32 * hop as f32) as usize;
    neighbours.of(cell).iter().take(2 * data.grid.len()).any(|&other| {
        let around = slopes(overlap(data.trace(other), start - lag as isize, len + 2 * lag).1);
        around.windows(piece.len()).any(|moved| {
            let (shared, own) = (dot(&piece, moved), dot(moved, moved) + f64::MIN_POSITIVE);
            let gain = (shared / own).clamp(0.0, 4.0_f32.into());
            gain * (2.0 * shared - gain * own) > f64::from(0.5_f32) * energy
        })
    })
}

fn by_octave(data: &Volume, powers: &Volume, bands: &Bands) -> Vec<Powers> {
    let hop = bands.len / 2;
    let windows = powers.samples / hop;
    let of_window = |(index, powers): (usize, &[f32])| {
        let (mut own, start) = (Powers::default(), (index % windows * hop) as isize - hop as isize / 2);
        own[..OCTAVES].copy_from_slice(&bands.sums(powers));
        // A spike has little energy, but no sampled wavelet bends as sharply.
        let samples = overlap(data.trace(index / windows), start - 1, hop + 2).1;
        let bends = samples.array_windows().map(|&[a, b, c]| (a - 2.0 * b + c).abs());
        own[OCTAVES] = 0.008_f32 * bends.fold(0.0, f32::max).powi(2);
        own
    };
    powers.values.par_chunks(hop).with_min_len(256).enumerate().map(of_window).collect()
}

/// A share of the mean power from each window on. Ambient noise before the first breaks is under it,
/// while the weak end of a raw record is judged at its own level.
fn quiet(usual: &Volume) -> Volume {
    usual.in_pieces(usual.samples, &|first, quiet| {
        let (own, mut later) = (usual.trace(first / usual.samples), 0.0);
        for (count, (quiet, power)) in (1..).zip(quiet.iter_mut().zip(own).rev()) {
            later += power;
            *quiet = 0.01_f32 * later / count as f32 + SILENT;
        }
    })
}

/// The higher of the ceilings from the two ends of each line along the longest axis, plus the `floor`.
fn ceilings(powers: &[Powers], floor: &Volume, live: &[bool]) -> Vec<Powers> {
    let (windows, mut ceilings) = (floor.samples, vec![Powers::default(); powers.len()]);
    for line in grid::lines(&floor.grid, grid::longest(&floor.grid)) {
        let mut cells = Vec::from_iter(line.into_iter().enumerate().filter(|&(_, cell)| live[cell]));
        for _ in 0..2 {
            let Some(&(mut last, first)) = cells.first() else { break };
            let around = nearest(&floor.grid, live, first, START);
            let median = |window: usize, octave: usize| {
                lower_median(around.iter().map(|cell| powers[cell * windows + window][octave]))
            };
            let start = |window| std::array::from_fn(|octave| median(window, octave).unwrap_or(0.0));
            let mut level: Vec<Powers> = (0..windows).map(start).collect();
            for &(place, cell) in &cells {
                let mut reach = level.clone();
                (0..place.abs_diff(last).clamp(1, FARTHEST)).for_each(|_| dip(&mut reach));
                for (at, (level, reach)) in (cell * windows..).zip(level.iter_mut().zip(reach)) {
                    for (octave, (level, reach)) in level.iter_mut().zip(reach).enumerate() {
                        let (ceiling, own) = (reach + floor.values[at], powers[at][octave]);
                        ceilings[at][octave] = ceilings[at][octave].max(ceiling);
                        let followed = if own < 1.8_f32 * ceiling { own } else { *level };
                        *level = followed.max(0.5_f32 * reach);
                    }
                }
                last = place;
            }
            cells.reverse();
        }
    }
    ceilings
}

/// An event may be a window earlier or later on the next trace.
fn dip(levels: &mut [Powers]) {
    let mut before = Powers::default();
    for window in 0..levels.len() {
        let (own, after) = (levels[window], levels.get(window + 1).copied().unwrap_or_default());
        levels[window] = std::array::from_fn(|i| own[i].max(0.41_f32 * before[i].max(after[i])));
        before = own;
    }
}

/// The largest of each power and this `share` of those up to `reach` windows away.
fn widened(powers: &Volume, reach: usize, share: f32) -> Volume {
    powers.in_pieces(powers.samples, &|first, widened| {
        let own = powers.trace(first / powers.samples);
        for (at, widened) in widened.iter_mut().enumerate() {
            let near = &own[at.saturating_sub(reach)..own.len().min(at + reach + 1)];
            *widened = near.iter().fold(own[at], |most, other| most.max(share * other));
        }
    })
}

/// The usual logarithm of the ratio of two adjacent traces' powers, where there is signal.
fn unevenness(powers: &Volume, usual: &Volume, neighbours: &Neighbours) -> f32 {
    let steps = cells_with(&powers.live()).into_iter().flat_map(|cell| {
        let pairs = powers.trace(cell).iter().zip(powers.trace(neighbours.of(cell)[0]));
        pairs.zip(usual.trace(cell)).map(|((a, b), usual)| ((a / b).ln().abs(), usual.min(1.0)))
    });
    weighted_quantile(steps, 0.5_f32).unwrap_or(0.0)
}
