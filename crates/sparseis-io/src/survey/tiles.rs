//! Cutting a large gather into overlapping tiles whose weights add up to one.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::grid::Shape;

/// The tiles along one axis.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Cuts {
    len: usize,
    count: usize,
    overlap: usize,
}

impl Cuts {
    fn new(len: usize, width: usize, most_overlap: usize) -> Self {
        let overlap = (width / 4).min(most_overlap);
        let count = if len <= width { 1 } else { (len - overlap).div_ceil(width - overlap) };
        Self { len, count, overlap: if count == 1 { 0 } else { overlap } }
    }

    fn range(&self, tile: usize) -> Range<usize> {
        let start = |tile: usize| tile * (self.len - self.overlap) / self.count;
        start(tile)..start(tile + 1) + self.overlap
    }

    /// Squared sines, which rise where the neighbour's fall.
    fn weight(&self, tile: usize, at: usize) -> f32 {
        let len = self.range(tile).len();
        let ramp = |from_edge: usize, has_neighbour: bool| match has_neighbour
            && from_edge < self.overlap
        {
            true => (std::f32::consts::FRAC_PI_2 * (from_edge as f32 + 0.5) / self.overlap as f32)
                .sin()
                .powi(2),
            false => 1.0,
        };
        ramp(at, tile > 0) * ramp(len - 1 - at, tile + 1 < self.count)
    }

    fn weights(&self, tile: usize) -> Vec<f32> {
        (0..self.range(tile).len()).map(|at| self.weight(tile, at)).collect()
    }
}

/// The tiles of one gather, along its spatial axes and then time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Tiling {
    cuts: Vec<Cuts>,
    counts: Shape,
}

impl Tiling {
    /// Tiles of at most `budget` samples. Time is cut only if `cut_time` allows it and whole traces
    /// would leave too few of them in a tile.
    pub(super) fn new(shape: &[usize], samples: usize, budget: usize, cut_time: bool) -> Self {
        const LEAST_TIME: usize = 128;
        let ample = [128, 40, 16, 10][shape.len() - 1];
        let traces = |width: usize| shape.iter().map(|&len| len.min(width)).product::<usize>();
        let time =
            if cut_time { samples.min((budget / traces(ample)).max(LEAST_TIME)) } else { samples };
        let (mut width, mut too_wide) = (1, shape.iter().max().map_or(1, |len| len + 1));
        while too_wide - width > 1 {
            let middle = width.midpoint(too_wide);
            *(if traces(middle) * time <= budget { &mut width } else { &mut too_wide }) = middle;
        }
        let most_overlap = if shape.len() == 1 { 64 } else { 16 };
        let spatial = shape.iter().map(|&len| Cuts::new(len, width, most_overlap));
        let cuts: Vec<Cuts> = spatial.chain([Cuts::new(samples, time, 128)]).collect();
        Self { counts: Shape(cuts.iter().map(|cuts| cuts.count).collect()), cuts }
    }

    pub(super) fn len(&self) -> usize {
        self.counts.len()
    }

    /// The cells along each spatial axis, and the samples.
    pub(super) fn ranges(&self, tile: usize) -> (Vec<Range<usize>>, Range<usize>) {
        let mut ranges = self.along_axes(tile, Cuts::range);
        let time = ranges.pop().expect("the time axis");
        (ranges, time)
    }

    /// The weight of each trace, and of each sample.
    pub(super) fn weights(&self, tile: usize) -> (Vec<f32>, Vec<f32>) {
        let mut weights = self.along_axes(tile, Cuts::weights);
        let time = weights.pop().expect("the time axis");
        let outer = |all: Vec<f32>, axis: &Vec<f32>| {
            all.iter().flat_map(|a| axis.iter().map(move |b| a * b)).collect()
        };
        (weights.iter().fold(vec![1.0], outer), time)
    }

    /// For each cut of the time axis, its first sample and the weight of each. Time runs fastest in
    /// the numbers of the tiles.
    pub(super) fn tapers(&self) -> Vec<(usize, Vec<f32>)> {
        let time = self.cuts.last().expect("the time axis");
        (0..time.count).map(|cut| (time.range(cut).start, time.weights(cut))).collect()
    }

    /// The tiles that have a cell of the gather's `shape`, rising, with its row and its weight there.
    pub(super) fn covering(&self, shape: &Shape, cell: usize) -> Vec<(usize, usize, f32)> {
        let (time, spatial) = self.cuts.split_last().expect("the time axis");
        let mut found = vec![(0, 0, 1.0)];
        for (axis, cuts) in spatial.iter().enumerate() {
            let at = shape.index(cell, axis);
            let refine = |(tile, row, weight): (usize, usize, f32)| {
                (0..cuts.count).filter(move |&cut| cuts.range(cut).contains(&at)).map(move |cut| {
                    let (range, tile) = (cuts.range(cut), tile * cuts.count + cut);
                    let at = at - range.start;
                    (tile, row * range.len() + at, weight * cuts.weight(cut, at))
                })
            };
            found = found.into_iter().flat_map(refine).collect();
        }
        let in_time = |(tile, row, weight)| {
            (0..time.count).map(move |cut| (tile * time.count + cut, row, weight))
        };
        found.into_iter().flat_map(in_time).collect()
    }

    fn along_axes<T>(&self, tile: usize, of: fn(&Cuts, usize) -> T) -> Vec<T> {
        let axes = self.cuts.iter().enumerate();
        axes.map(|(axis, cuts)| of(cuts, self.counts.index(tile, axis))).collect()
    }
}
