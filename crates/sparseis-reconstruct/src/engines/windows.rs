//! Overlapping boxes of a volume, and the blend of what is fitted to each.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use sparseis_core::progress::Progress;
use sparseis_operators::fft::sine_taper;

use crate::Error;
use crate::volume::{Volume, grid};

/// The samples of the windows that are fitted side by side, unless that would leave threads idle.
const BATCH: usize = 1 << 16;

/// Where a window starts, along each spatial axis and along time.
pub(super) type Window = Vec<usize>;

pub(super) struct Windows<'a> {
    pub(super) all: Vec<Window>,
    /// The size of every window, along each spatial axis and along time.
    pub(super) sides: Vec<usize>,
    volume: &'a Volume,
    places: &'a [Vec<f64>],
}

impl<'a> Windows<'a> {
    /// Windows of these `sides`, at most `hops` apart, on a volume whose cells lie at `places`.
    pub(super) fn new(
        volume: &'a Volume,
        places: &'a [Vec<f64>],
        sides: Vec<usize>,
        hops: &[usize],
    ) -> Self {
        let shape = volume.shape();
        let slack = |axis: usize| shape[axis] - sides[axis];
        let counts =
            Vec::from_iter((0..shape.len()).map(|axis| slack(axis).div_ceil(hops[axis]) + 1));
        let start = |index: usize, axis: usize| {
            grid::coordinate(&counts, axis, index) * slack(axis) / (counts[axis] - 1).max(1)
        };
        let window = |index| (0..shape.len()).map(|axis| start(index, axis)).collect();
        Self { all: (0..counts.iter().product()).map(window).collect(), sides, volume, places }
    }

    /// The fewest windows that overlap by the second of each pair of `limits`, with sides up to the first.
    pub(super) fn fewest(
        volume: &'a Volume,
        places: &'a [Vec<f64>],
        limits: &[(usize, usize)],
    ) -> Self {
        let side = |(&len, &(longest, overlap)): (&usize, &(usize, usize))| {
            let count = len.saturating_sub(overlap).div_ceil(longest - overlap).max(1);
            let side = (len + (count - 1) * overlap).div_ceil(count);
            (side, side.saturating_sub(overlap).max(1))
        };
        let (sides, hops): (Vec<_>, Vec<_>) = volume.shape().iter().zip(limits).map(side).unzip();
        Self::new(volume, places, sides, &hops)
    }

    pub(super) fn cut(&self, window: &Window) -> Volume {
        let time = self.places.len();
        let times = window[time]..window[time] + self.sides[time];
        self.volume.select(&self.sides[..time], |axis, i| window[axis] + i, times)
    }

    /// Per spatial axis, the places of a window's cells from its middle.
    pub(super) fn offsets(&self, window: &Window) -> Vec<Vec<f64>> {
        let along = |(axis, places): (usize, &Vec<f64>)| {
            let places = &places[window[axis]..][..self.sides[axis]];
            let middle = places[0].midpoint(places[places.len() - 1]);
            places.iter().map(|x| x - middle).collect()
        };
        self.places.iter().enumerate().map(along).collect()
    }

    /// The tapered mean of what `fit` makes of each window with a known sample, given its
    /// [`offsets`](Self::offsets). Samples that no fit reached are zero.
    pub(super) fn blend(
        &self,
        progress: Progress,
        fit: impl Fn(&Volume, &[Vec<f64>], Progress) -> Result<Option<Vec<f32>>, Error> + Sync,
    ) -> Result<Volume, Error> {
        let (shape, (&len, sides)) =
            (self.volume.shape(), self.sides.split_last().expect("a time axis"));
        let taper = |i: usize, side: usize| sine_taper(i, side).powi(2);
        let starts = grid::places(&[sides, &[1]].concat(), &shape, |_, i| i);
        let across = grid::table(sides, 1.0, |weight, axis, i| weight * taper(i, sides[axis]));
        let along = Vec::from_iter((0..len).map(|i| taper(i, len)));
        let mut sums = Volume::zeros(&self.volume.grid, self.volume.samples);
        let mut weights = sums.clone();
        let batch = (BATCH / (len * starts.len())).max(rayon::current_num_threads());
        let begun = AtomicUsize::new(0);
        for windows in self.all.chunks(batch) {
            let fits = windows.par_iter().map(|window| {
                let (part, progress) = (
                    self.cut(window),
                    progress.step(begun.fetch_add(1, Ordering::Relaxed), self.all.len()),
                );
                let is_seen = part.live().contains(&true);
                let fitted =
                    if is_seen { fit(&part, &self.offsets(window), progress)? } else { None };
                progress.finish()?;
                Ok(fitted)
            });
            for (window, fit) in windows.iter().zip(fits.collect::<Result<Vec<_>, Error>>()?) {
                let origin =
                    window.iter().zip(&shape).fold(0, |row, (start, len)| row * len + start);
                let traces = fit.iter().flat_map(|fit| fit.chunks_exact(len));
                for ((trace, start), across) in traces.zip(&starts).zip(&across) {
                    let slots = sums.values[origin + start..]
                        .iter_mut()
                        .zip(&mut weights.values[origin + start..]);
                    for ((sum, weight), (value, along)) in slots.zip(trace.iter().zip(&along)) {
                        *sum += across * along * value;
                        *weight += across * along;
                    }
                }
            }
        }
        Ok(sums.zip(&weights, |sum, weight| sum / weight.max(f32::MIN_POSITIVE)))
    }
}
