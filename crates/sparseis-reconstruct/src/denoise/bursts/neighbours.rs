//! What the live traces around a trace say about it.

use std::ops::Range;

use rayon::prelude::*;
use sparseis_core::vector::dot;

use crate::volume::{Volume, grid};

/// A median over this many traces withstands five bad ones side by side.
const COUNT: usize = 11;
/// Lags grow up to this distance in cells. Longer ones would reach unrelated events.
const FARTHEST_DIP: f64 = 4.0;
/// A run that is more than this many times as strong as its likeness is no echo of it.
const MOST_GAIN: f64 = 3.0;

/// Per live cell, itself and the live cells nearest to it, each with its squared distance.
pub(super) struct Neighbours {
    nearest: Vec<Vec<(usize, usize)>>,
    adjacent: usize,
}

impl Neighbours {
    pub(super) fn new(shape: &[usize], live: &[bool]) -> Self {
        let around = |cell: usize| if live[cell] { nearest(shape, live, cell) } else { Vec::new() };
        let nearest = (0..live.len()).into_par_iter().map(around).collect();
        Self { nearest, adjacent: 2 * shape.len() }
    }

    /// A cell's neighbours, nearest first, each with the lag of an event that dips by `dip` samples
    /// per cell.
    pub(super) fn others(&self, cell: usize, dip: f64) -> impl Iterator<Item = (usize, usize)> {
        self.nearest[cell].iter().skip(1).map(move |&(squared_distance, other)| {
            (other, (dip * (squared_distance as f64).sqrt().min(FARTHEST_DIP)) as usize)
        })
    }

    /// Per sample of each live trace, the median over the trace and its neighbours.
    pub(super) fn median(&self, volume: &Volume) -> Volume {
        let (mut result, len) = (volume.clone(), volume.samples);
        let traces = result.values.par_chunks_mut(len).zip(&self.nearest);
        traces.filter(|(_, cells)| !cells.is_empty()).for_each_init(
            Vec::new,
            |rows, (result, cells)| {
                rows.clear();
                cells.iter().for_each(|&(_, cell)| rows.extend_from_slice(volume.trace(cell)));
                // Selection by whole rows of minima and maxima runs on all samples side by side.
                for rank in 0..=cells.len() / 2 {
                    let (smallest, rest) = rows[rank * len..].split_at_mut(len);
                    for row in rest.chunks_exact_mut(len) {
                        for (a, b) in smallest.iter_mut().zip(row) {
                            (*a, *b) = if *a < *b { (*a, *b) } else { (*b, *a) };
                        }
                    }
                }
                result.copy_from_slice(&rows[cells.len() / 2 * len..][..len]);
            },
        );
        result
    }

    /// The least energy left of a piece of a trace when an adjacent trace is taken from it, scaled by
    /// up to three and moved by up to `dip` samples per cell of distance.
    pub(super) fn unechoed(
        &self,
        data: &Volume,
        cell: usize,
        times: Range<usize>,
        dip: f64,
    ) -> f64 {
        let piece = &data.trace(cell)[times.clone()];
        let mut best: f64 = 0.0;
        for (other, lag) in self.others(cell, dip).take(self.adjacent) {
            let reach = times.start.saturating_sub(lag)..(times.end + lag).min(data.samples);
            for moved in data.trace(other)[reach].windows(piece.len()) {
                let (shared, energy) = (dot(piece, moved), dot(moved, moved) + f64::MIN_POSITIVE);
                let gain = (shared / energy).clamp(0.0, MOST_GAIN);
                best = best.max(gain * (2.0 * shared - gain * energy));
            }
        }
        dot(piece, piece) - best
    }
}

fn nearest(shape: &[usize], live: &[bool], cell: usize) -> Vec<(usize, usize)> {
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
        if found.len() >= COUNT || sides == shape {
            found.sort_unstable();
            found.truncate(COUNT);
            return found;
        }
        radius *= 2;
    }
}
