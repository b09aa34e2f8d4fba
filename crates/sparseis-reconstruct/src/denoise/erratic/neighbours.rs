//! The live traces around a trace.

use std::ops::Range;

use rayon::prelude::*;
use sparseis_core::vector::dot;

use crate::volume::short_time::overlap;
use crate::volume::{Volume, grid};

/// Echoes are sought up to this dip, in windows per cell, which takes in air blast.
const ECHO_DIP: usize = 3;
/// A piece that is more than this many times as strong as its likeness is no echo of it.
const MOST_GAIN: f64 = 3.0;
/// An echo explains this share of the energy. Two short pieces of swell often reach less by chance.
const ECHOED: f64 = 0.85;

/// Per cell, the other live cells that are nearest to it, in that order.
pub(super) struct Neighbours(Vec<Vec<usize>>);

impl Neighbours {
    /// Up to `count` for each of the `cells`.
    pub(super) fn new(shape: &[usize], live: &[bool], cells: &[usize], count: usize) -> Self {
        let around = |&cell: &usize| {
            let others =
                nearest(shape, live, cell, count + 1).into_iter().filter(|&other| other != cell);
            others.take(count).collect()
        };
        Self(cells.par_iter().map(around).collect())
    }

    pub(super) fn of(&self, cell: usize) -> &[usize] {
        &self.0[cell]
    }

    /// Whether an adjacent trace shows what `cell` has in some `windows`, which lie `hop` samples apart.
    pub(super) fn echo(
        &self,
        data: &Volume,
        cell: usize,
        windows: Range<usize>,
        hop: usize,
    ) -> bool {
        let start = (windows.start * hop).saturating_sub(hop * 3 / 4) as isize;
        let piece = overlap(data.trace(cell), start, windows.len() * hop + hop / 2).1;
        let energy = dot(piece, piece);
        // A spike would match any other at some lag.
        if energy > 0.0 && !peaks_in_one_sample(piece) {
            // The echo may lie half a sample off.
            let kept = 0.5 + 0.5 * dot(&piece[1..], &piece[..piece.len() - 1]) / energy;
            let (lag, least) = (ECHO_DIP * hop, ECHOED * kept.max(0.5) * energy);
            let echoes = |moved: &[f32]| {
                let (shared, own) = (dot(piece, moved), dot(moved, moved) + f64::MIN_POSITIVE);
                let gain = (shared / own).clamp(0.0, MOST_GAIN);
                gain * (2.0 * shared - gain * own) > least
            };
            self.of(cell).iter().take(2 * data.grid.len()).any(|&other| {
                let around =
                    overlap(data.trace(other), start - lag as isize, piece.len() + 2 * lag);
                around.1.windows(piece.len()).any(echoes)
            })
        } else {
            false
        }
    }

    /// A line with, for each of the cells and by sample, the value that has this `share` of its
    /// neighbours below it.
    pub(super) fn quantile(&self, volume: &Volume, share: f32) -> Volume {
        let (mut result, len) = (Volume::unknown(&[self.0.len()], volume.samples), volume.samples);
        let traces = result.values.par_chunks_mut(len).zip(&self.0);
        traces.filter(|(_, cells)| !cells.is_empty()).for_each_init(
            Vec::new,
            |rows, (result, cells)| {
                rows.clear();
                cells.iter().for_each(|&cell| rows.extend_from_slice(volume.trace(cell)));
                let last = (share * (cells.len() - 1) as f32) as usize;
                // Selection by whole rows of minima and maxima runs on all samples side by side.
                for rank in 0..=last {
                    let (smallest, rest) = rows[rank * len..].split_at_mut(len);
                    for row in rest.chunks_exact_mut(len) {
                        for (a, b) in smallest.iter_mut().zip(row) {
                            (*a, *b) = if *a < *b { (*a, *b) } else { (*b, *a) };
                        }
                    }
                }
                result.copy_from_slice(&rows[last * len..][..len]);
            },
        );
        result
    }
}

fn peaks_in_one_sample(piece: &[f32]) -> bool {
    /// No sampled wavelet falls by this much within two samples on both sides of its peak.
    const SHARP: f32 = 4.0;
    let size = |at: usize| piece[at].abs();
    (0..piece.len()).max_by(|&a, &b| size(a).total_cmp(&size(b))).is_some_and(|peak| {
        let around = peak.saturating_sub(2)..piece.len().min(peak + 3);
        around.filter(|&at| SHARP * size(at) > size(peak)).count() == 1
    })
}

/// Up to `count` live cells, from the nearest to `cell`.
pub(super) fn nearest(shape: &[usize], live: &[bool], cell: usize, count: usize) -> Vec<usize> {
    let centre: Vec<usize> = (0..shape.len()).map(|a| grid::coordinate(shape, a, cell)).collect();
    let mut radius = 1;
    loop {
        let first = |axis: usize| centre[axis].saturating_sub(radius);
        let side = |axis: usize| shape[axis].min(centre[axis] + radius + 1) - first(axis);
        let sides: Vec<usize> = (0..shape.len()).map(side).collect();
        let mut found = grid::table(&sides, (0, 0), |(distance, row), axis, i| {
            let index = first(axis) + i;
            (distance + index.abs_diff(centre[axis]).pow(2), row * shape[axis] + index)
        });
        found.retain(|&(_, other)| live[other]);
        if found.len() >= count || sides == shape {
            found.sort_unstable();
            return found.into_iter().take(count).map(|(_, other)| other).collect();
        }
        radius *= 2;
    }
}
