//! A volume within a larger array, whose margin is unknown so that events need not end at the edge.

use sparseis_core::ndarray::{Array1, ArrayD};
use sparseis_operators::Restriction;

use crate::Error;
use crate::volume::{Volume, grid, unknown_samples};

pub(crate) struct Embedding {
    shape: Vec<usize>,
    /// Where each trace of the volume starts in the array.
    starts: Vec<usize>,
}

impl Embedding {
    /// Puts `volume` in an array of `shape`, with this share of each axis's margin before it.
    pub(crate) fn new(volume: &Volume, shape: &[usize], before: f64) -> Self {
        let (larger, samples) = (&shape[..volume.grid.len()], shape[volume.grid.len()]);
        let lead = |margin: usize| (before * margin as f64) as usize;
        let cells = grid::places(&volume.grid, larger, |axis, i| {
            i + lead(larger[axis] - volume.grid[axis])
        });
        let starts = cells.iter().map(|cell| cell * samples + lead(samples - volume.samples));
        Self { shape: shape.to_vec(), starts: starts.collect() }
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
        for (trace, &start) in volume.traces().zip(&self.starts) {
            array[start..].iter_mut().zip(trace).for_each(|(slot, &value)| *slot = f(value));
        }
        ArrayD::from_shape_vec(&self.shape[..], array).expect("the shape's length")
    }

    /// The part of the array that a volume `like` this covers.
    pub(crate) fn crop(&self, array: &ArrayD<f32>, like: &Volume) -> Volume {
        let array = array.as_slice().expect("row-major");
        let traces = self.starts.iter().map(|&start| &array[start..][..like.samples]);
        like.with_values(Vec::from_iter(traces).concat())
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
        assert_eq!(embedding.crop(&array, &volume).values, volume.zero_filled().values);
    }
}
