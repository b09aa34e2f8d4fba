//! The known samples of a volume, as an operator on the larger array that a transform sees.

use std::ops::Range;

use sparseis_core::ndarray::Array1;
use sparseis_core::{Hints, LinearOperator};

use crate::grid;
use crate::volume::Volume;

/// Picks the known samples out of an array that holds the volume and an unknown margin around it.
pub(super) struct Known {
    shape: Vec<usize>,
    /// Where each trace of the volume starts in the array.
    starts: Vec<usize>,
    runs: Vec<Range<usize>>,
    count: [usize; 1],
}

impl Known {
    /// The operator for `volume` in the middle of an array of `shape`, and the known values.
    pub(super) fn new(volume: &Volume, shape: &[usize]) -> (Self, Array1<f32>) {
        let (larger, samples) = (&shape[..volume.grid.len()], shape[volume.grid.len()]);
        let cells = grid::places(&volume.grid, larger, |axis, i| {
            i + (larger[axis] - volume.grid[axis]) / 2
        });
        let first_sample = (samples - volume.samples) / 2;
        let starts: Vec<_> = cells.iter().map(|cell| cell * samples + first_sample).collect();
        let mut runs = Vec::new();
        for (trace, mut start) in volume.traces().zip(starts.iter().copied()) {
            for run in trace.chunk_by(|a, b| a.is_nan() == b.is_nan()) {
                if !run[0].is_nan() {
                    runs.push(start..start + run.len());
                }
                start += run.len();
            }
        }
        let values: Array1<_> =
            volume.values.iter().copied().filter(|value| !value.is_nan()).collect();
        (Self { shape: shape.to_vec(), starts, runs, count: [values.len()] }, values)
    }

    /// The part of the array that `volume` covers.
    pub(super) fn crop(&self, array: &[f32], volume: &Volume) -> Volume {
        let traces = self.starts.iter().flat_map(|&start| &array[start..][..volume.samples]);
        volume.with_values(traces.copied().collect())
    }
}

impl LinearOperator for Known {
    type Domain = f32;
    type Range = f32;

    fn domain_shape(&self) -> &[usize] {
        &self.shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.count
    }
    fn forward_into(&self, x: &[f32], y: &mut [f32], _: &mut [f32]) {
        let mut done = 0;
        for run in &self.runs {
            y[done..][..run.len()].copy_from_slice(&x[run.clone()]);
            done += run.len();
        }
    }
    fn adjoint_into(&self, y: &[f32], x: &mut [f32], _: &mut [f32]) {
        x.fill(0.0);
        let mut done = 0;
        for run in &self.runs {
            x[run.clone()].copy_from_slice(&y[done..][..run.len()]);
            done += run.len();
        }
    }
    fn hints(&self) -> Hints {
        Hints::default().with_range_gram(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_conforms_and_crops_what_it_places() {
        let values = vec![1.0, f32::NAN, 2.0, f32::NAN, f32::NAN, f32::NAN, 3.0, 4.0, 5.0];
        let volume = Volume { grid: vec![3], samples: 3, values };
        let (known, data) = Known::new(&volume, &[6, 5]);
        sparseis_core::conformance::check(&known, 0).unwrap();
        let mut array = [f32::NAN; 30];
        known.adjoint_into(data.as_slice().unwrap(), &mut array, &mut []);
        assert_eq!(known.crop(&array, &volume).values, volume.zero_filled().values);
    }
}
