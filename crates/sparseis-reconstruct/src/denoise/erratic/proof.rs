//! Where a trace is louder than any signal there could be.
//!
//! On a raw record no model predicts near offsets, first arrivals or aliased ground roll, so a large
//! residual proves nothing. Noise must exceed the [`ceiling`] of the signal, and the more so the more
//! the gather's own traces differ and the shorter it lasts. All powers are in units of a typical trace's.

use std::ops::Range;

use rayon::prelude::*;

use super::bands::{Bands, OCTAVES, Powers, UPPER};
use super::neighbours::Neighbours;
use super::{ceiling, source, swell};
use crate::volume::robust::{lower_median, weighted_quantile};
use crate::volume::{Volume, cells_with};

/// A median over this many traces withstands four bad ones side by side.
const NEAR: usize = 10;
/// The least ceiling: a share of the neighbours' power in the upper octaves, a share of its mean from
/// then on, and a constant. Ambient noise before the first breaks is under it, while the weak end of a
/// raw record is judged at its own level.
const FLOOR: [f32; 3] = [0.15, 0.015, 1e-4];
/// The quantile of a quiet neighbour, and those of a loud one on a line and with more axes. Of ten on a
/// line the fourth loudest is two cells from an apex. In a cube all are that close.
const QUIET: f32 = 0.25;
const LOUD: [f32; 2] = [0.7, 0.6];
/// The share of a neighbour's power that counts a window earlier or later.
const DIPPING: f32 = 0.8;
/// The power of the ratio of loud to quiet neighbours that raises the ceiling, and the most that it
/// does. At the edge of an event some are silent.
const SPREAD: (f32, f32) = (0.87, 16.0);
/// Over this level lie the arrivals near the source, whose amplitudes vary most, and the ceiling grows
/// with the square of the level.
const NEAR_SOURCE: f32 = 2.4;
/// A trace's gain is this quantile of its ratios to the ceiling, and at most this: coupling moves it by
/// up to 10 dB. Nor is it more than this share of the ratio of the ceiling's peak to its median.
const GAIN: (f32, f32, f32) = (0.15, 10.0, 0.3);
/// The logarithm by which noise exceeds the ceiling, and what is added for each unit of unevenness.
const MARGIN: (f32, f32) = (1.45, 2.1);
/// The factor on that margin for swell among the source's arrivals.
const AT_SOURCE: f32 = 1.5;
/// A run of noise goes on while its logarithm is no more than this under the margin.
const LASTS: f32 = 2.0;
/// A run of this many windows needs the margin. Each further one lowers that by this much, up
/// to this share of it.
const DURATION: (f32, f32, f32) = (1.0, 0.5, 0.5);

/// A run that an adjacent trace echoes is signal. In one of up to this many windows, so is any such part.
const BRIEF: f32 = 3.5;

/// What a window of a trace holds for certain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Proven {
    Nothing,
    /// Noise in the lowest octave, as its channel has at all times.
    Swell,
    /// Noise of any spectrum.
    Burst,
}

/// By trace and window. `powers` are those of `data` by window and frequency.
pub(super) fn of(data: &Volume, powers: &Volume, bands: &Bands) -> Vec<Proven> {
    let evidence = Evidence::new(data, bands.powers(data, powers));
    let swell = swell::Levels::new(&evidence.own, &evidence.upper);
    let (windows, mut proven) = (evidence.upper.samples, vec![Proven::Nothing; evidence.own.len()]);
    let traces = proven.par_chunks_mut(windows).enumerate().with_min_len(16);
    traces.filter(|(cell, _)| !data.trace(*cell)[0].is_nan()).for_each(|(cell, proven)| {
        for (at, proven) in (cell * windows..).zip(&mut *proven) {
            if evidence.arrivals[cell].is_none()
                && swell.proves(cell, evidence.own[at][0], evidence.floor.values[at])
            {
                *proven = Proven::Swell;
            }
        }
        let (excess, mut end) = (evidence.excess(cell), 0);
        for run in excess.chunk_by(|a, b| (*a > -LASTS) == (*b > -LASTS)) {
            let duration: f32 = run.iter().map(|own| (own + LASTS).clamp(0.0, 1.0)).sum();
            let credit = (DURATION.1 * (duration - DURATION.0)).min(DURATION.2 * evidence.margin);
            let run = end..end + run.len();
            end = run.end;
            let loud = Vec::from_iter(run.clone().filter(|&at| excess[at] + credit > 0.0));
            // A piece of swell has so few swings that another often looks the same.
            let is_echoed = |part: Range<usize>| {
                let own = &evidence.own[cell * windows..][part.clone()];
                own.iter().map(|own| total(own) - 2.0 * own[0]).sum::<f32>() > 0.0
                    && evidence.neighbours.echo(data, cell, part, bands.len / 2)
            };
            if loud.is_empty() || is_echoed(run) {
                continue;
            }
            for loud in loud.chunk_by(|a, b| a + 1 == *b).map(|own| own[0]..own[0] + own.len()) {
                if duration > BRIEF || !is_echoed(loud.clone()) {
                    proven[loud].fill(Proven::Burst);
                }
            }
        }
    });
    proven
}

/// All by trace and window, but for the arrivals.
struct Evidence {
    neighbours: Neighbours,
    own: Vec<Powers>,
    /// The power of the upper octaves, and that of a quiet and of a loud neighbour.
    upper: Volume,
    around: [Volume; 2],
    floor: Volume,
    ceilings: Vec<Powers>,
    arrivals: Vec<Option<Range<f32>>>,
    margin: f32,
}

impl Evidence {
    fn new(data: &Volume, own: Vec<Powers>) -> Self {
        let live = data.live();
        let neighbours = Neighbours::new(&data.grid, &live, &Vec::from_iter(0..live.len()), NEAR);
        let values = own.iter().map(|own| own[UPPER..OCTAVES].iter().sum()).collect();
        let upper = Volume { grid: data.grid.clone(), samples: own.len() / live.len(), values };
        let usual = upper.with_values(neighbours.quantile(&upper, 0.5).values);
        let least = least(&usual);
        let floor = least.zip(&usual, |least, usual| least + FLOOR[0] * usual);
        let upper = upper.zip(&least, |own, least| own + least);
        let nearby = upper.with_values(upper.traces().flat_map(dipped).collect());
        let loud = LOUD[usize::from(data.grid.len() > 1)];
        Self {
            around: [QUIET, loud].map(|share| neighbours.quantile(&nearby, share)),
            ceilings: ceiling::of(&own, &floor, &live),
            arrivals: source::arrivals(&upper, &neighbours),
            margin: MARGIN.0 + MARGIN.1 * unevenness(&upper, &usual, &neighbours),
            neighbours,
            own,
            upper,
            floor,
        }
    }

    /// Per window of a live trace, the logarithm of its power over the ceiling and the margin, in the
    /// octave where that is largest.
    fn excess(&self, cell: usize) -> Vec<f32> {
        let windows = cell * self.upper.samples..(cell + 1) * self.upper.samples;
        let [quiet, loud] = self.around.each_ref().map(|own| &own.values);
        // What several neighbours have in the upper octaves is signal, even if the ceiling lost it.
        let lifted = |at: usize| {
            let lift = loud[at] / self.ceilings[at][UPPER..OCTAVES].iter().sum::<f32>();
            self.ceilings[at].map(|ceiling| lift.max(1.0) * ceiling)
        };
        let ceilings = Vec::from_iter(windows.clone().map(lifted));
        let gain = gain(&self.own[windows.clone()], &ceilings);
        let of_window = |(at, ceiling): (usize, &Powers)| {
            let spread = (loud[at] / quiet[at]).powf(SPREAD.0).min(SPREAD.1);
            let factor = gain * spread * (loud[at] / NEAR_SOURCE).max(1.0);
            let most = |bands: Range<usize>| {
                bands.map(|band| self.own[at][band] / ceiling[band]).fold(0.0, f32::max)
            };
            if self.arrivals[cell].as_ref().is_some_and(|own| own.contains(&total(&self.own[at]))) {
                // The source is loud in all octaves, and swell only in the lowest.
                (most(0..1) / most(UPPER..OCTAVES).max(1.0) / factor).ln() - AT_SOURCE * self.margin
            } else {
                (most(0..OCTAVES + 1) / factor).ln() - self.margin
            }
        };
        windows.zip(&ceilings).map(of_window).collect()
    }
}

fn total(powers: &Powers) -> f32 {
    powers[..OCTAVES].iter().sum()
}

/// How much louder than the ceiling a trace is throughout. Noise would pass for that if the signal
/// were as steady as it is, so the gain counts only as far as the signal varies.
fn gain(own: &[Powers], ceilings: &[Powers]) -> f32 {
    let levels = || ceilings.iter().map(total);
    let range = GAIN.2 * levels().fold(0.0, f32::max) / lower_median(levels()).unwrap_or(1.0);
    let own = dipped(&Vec::from_iter(own.iter().map(total)));
    let ratios = own.into_iter().zip(levels()).map(|(own, level)| (own / level, level));
    weighted_quantile(ratios, GAIN.0).unwrap_or(1.0).min(range).clamp(1.0, GAIN.1)
}

/// The part of the floor that does not follow the `usual` power of the same window.
fn least(usual: &Volume) -> Volume {
    usual.in_pieces(usual.samples, &|first, least| {
        let (own, mut later) = (usual.trace(first / usual.samples), 0.0);
        for (count, (least, power)) in (1..).zip(least.iter_mut().zip(own).rev()) {
            later += power;
            *least = FLOOR[1] * later / count as f32 + FLOOR[2];
        }
    })
}

/// The largest of each power and a share of those before and after.
fn dipped(powers: &[f32]) -> Vec<f32> {
    let largest = |at: usize| {
        let near = &powers[at.saturating_sub(1)..powers.len().min(at + 2)];
        near.iter().fold(powers[at], |most, other| most.max(DIPPING * other))
    };
    (0..powers.len()).map(largest).collect()
}

/// The usual logarithm of the ratio of two adjacent traces' powers, where there is signal.
fn unevenness(powers: &Volume, usual: &Volume, neighbours: &Neighbours) -> f32 {
    let steps = cells_with(&powers.live()).into_iter().flat_map(|cell| {
        let pairs = powers.trace(cell).iter().zip(powers.trace(neighbours.of(cell)[0]));
        pairs.zip(usual.trace(cell)).map(|((a, b), usual)| ((a / b).ln().abs(), usual.min(1.0)))
    });
    weighted_quantile(steps, 0.5).unwrap_or(0.0)
}
