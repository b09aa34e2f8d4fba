//! The live traces around a trace.

use rayon::prelude::*;

use crate::volume::{Volume, grid};

/// Per cell, the other live cells that are nearest to it, in that order.
pub(super) struct Neighbours(Vec<Vec<usize>>);

impl Neighbours {
    /// Up to `count` for each of the `cells` that is live.
    pub(super) fn new(shape: &[usize], live: &[bool], cells: &[usize], count: usize) -> Self {
        let around = |&cell: &usize| {
            if live[cell] { nearest(shape, live, cell, count + 1).split_off(1) } else { Vec::new() }
        };
        Self(cells.par_iter().map(around).collect())
    }

    pub(super) fn of(&self, cell: usize) -> &[usize] {
        &self.0[cell]
    }

    /// Per sample of each live trace, the value that has this `share` of its other neighbours below it.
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
