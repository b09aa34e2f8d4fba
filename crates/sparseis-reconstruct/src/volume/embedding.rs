//! A volume within a larger array, whose margin is unknown or mirrored, so that events need not end at
//! the edge.

use sparseis_core::ndarray::{Array1, ArrayD, Dimension};
use sparseis_operators::Restriction;

use crate::Error;
use crate::volume::{Volume, grid, unknown_samples};

/// With more spatial axes, a mirrored margin on each would multiply the memory many times.
const MOST_MIRRORED: usize = 2;

pub(crate) struct Embedding {
    /// The volume's lengths and the margin before each, with time last.
    lengths: Vec<usize>,
    before: Vec<usize>,
    shape: Vec<usize>,
}

impl Embedding {
    /// Puts `volume` in an array of `shape`, with this share of each axis's margin before it.
    pub(crate) fn new(volume: &Volume, shape: &[usize], before: f64) -> Self {
        let lengths = volume.shape();
        let lead = |(all, own): (&usize, &usize)| (before * (all - own) as f64) as usize;
        Self {
            before: shape.iter().zip(&lengths).map(lead).collect(),
            lengths,
            shape: shape.to_vec(),
        }
    }

    /// Makes each axis longer by its margin, half on each side, to be [`mirrored`](Self::mirrored).
    pub(crate) fn with_margins(volume: &Volume, margins: &[usize]) -> Self {
        let (mut shape, axes) = (volume.shape(), volume.grid.len());
        let skipped = if axes > MOST_MIRRORED { axes } else { 0 };
        shape.iter_mut().zip(margins).skip(skipped).for_each(|(len, margin)| *len += margin);
        Self::new(volume, &shape, 0.5)
    }

    /// Where each trace of the volume starts in the array.
    fn starts(&self) -> Vec<usize> {
        let time = self.shape.len() - 1;
        grid::places(&[&self.lengths[..time], &[1]].concat(), &self.shape, |axis, i| {
            i + self.before[axis]
        })
    }

    /// The operator that picks the known samples out of the array, and their values.
    pub(crate) fn measurement(
        &self,
        volume: &Volume,
    ) -> Result<(Restriction<f32>, Array1<f32>), Error> {
        let mut values = Vec::with_capacity(volume.values.len());
        for trace in volume.traces() {
            match unknown_samples(trace) {
                0 => values.extend_from_slice(trace),
                count if count == trace.len() => {}
                _ => values.extend(trace.iter().filter(|value| !value.is_nan())),
            }
        }
        Ok((Restriction::of_samples(&self.place(volume, |value| !value.is_nan()))?, values.into()))
    }

    /// The array with `f` of each sample of `volume`, and the default in the margin.
    pub(crate) fn place<T: Clone + Default>(
        &self,
        volume: &Volume,
        f: impl Fn(f32) -> T,
    ) -> ArrayD<T> {
        let mut array = vec![T::default(); self.shape.iter().product()];
        for (trace, start) in volume.traces().zip(self.starts()) {
            array[start..].iter_mut().zip(trace).for_each(|(slot, &value)| *slot = f(value));
        }
        ArrayD::from_shape_vec(&self.shape[..], array).expect("the shape's length")
    }

    /// The array with the volume mirrored in its margin, so that windows at the edges see data and noise
    /// as the others do.
    pub(crate) fn mirrored(&self, volume: &Volume) -> ArrayD<f32> {
        let source = |axis: usize, index: usize| {
            let period = 2 * self.lengths[axis];
            let at = (index + period - self.before[axis] % period) % period;
            at.min(period - 1 - at)
        };
        let time = volume.grid.len();
        let mut values = Vec::with_capacity(self.shape.iter().product());
        let [early, late] =
            [0..self.before[time], self.before[time] + volume.samples..self.shape[time]]
                .map(|times| Vec::from_iter(times.map(|t| source(time, t))));
        for cell in grid::places(&self.shape[..time], &volume.grid, source) {
            let trace = volume.trace(cell);
            values.extend(early.iter().map(|&t| trace[t]));
            values.extend_from_slice(trace);
            values.extend(late.iter().map(|&t| trace[t]));
        }
        ArrayD::from_shape_vec(&self.shape[..], values).expect("the shape's length")
    }

    /// For each trace of the array, whether it is one of the volume's.
    pub(crate) fn inside(&self) -> ArrayD<bool> {
        let is_inside =
            |(axis, &i): (usize, &usize)| i.wrapping_sub(self.before[axis]) < self.lengths[axis];
        ArrayD::from_shape_fn(&self.shape[..self.shape.len() - 1], |at| {
            at.slice().iter().enumerate().all(is_inside)
        })
    }

    /// The part of the array that the volume covers.
    pub(crate) fn crop(&self, array: &ArrayD<f32>) -> Volume {
        let (&samples, grid) = self.lengths.split_last().expect("a time axis");
        let array = array.as_slice().expect("row-major");
        let traces = self.starts().into_iter().map(|start| &array[start..][..samples]);
        Volume { grid: grid.to_vec(), samples, values: Vec::from_iter(traces).concat() }
    }
}

#[cfg(test)]
mod tests {
    use sparseis_core::OperatorExt;

    use super::*;

    #[test]
    fn it_crops_what_the_measurement_places() {
        let values = vec![1.0, f32::NAN, 2.0, f32::NAN, f32::NAN, f32::NAN, 3.0, 4.0, 5.0];
        let volume = Volume { grid: vec![3], samples: 3, values };
        let embedding = Embedding::new(&volume, &[6, 5], 0.5);
        let (known, data) = embedding.measurement(&volume).unwrap();
        let array = known.adjoint(&data).unwrap();
        assert_eq!(array[[1, 1]], 1.0);
        assert_eq!(embedding.crop(&array).values, volume.zero_filled().values);
    }
}
