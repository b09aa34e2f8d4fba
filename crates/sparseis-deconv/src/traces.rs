//! The data as a list of traces.

use std::borrow::Cow;

use ndarray::{ArrayRef, Dimension};
use sparseis_core::vector;

use crate::Error;
use crate::signal::widened;

/// Checked data: finite, with time last.
pub(crate) struct Traces<'a> {
    data: Cow<'a, [f32]>,
    /// The lengths of the axes before time.
    pub(crate) grid: &'a [usize],
    /// The samples of a trace.
    pub(crate) len: usize,
    /// The indices of the traces that are not all zeros.
    pub(crate) live: Vec<usize>,
}

impl<'a> Traces<'a> {
    pub(crate) fn new<D: Dimension>(data: &'a ArrayRef<f32, D>) -> Result<Self, Error> {
        let Some((&len, grid)) = data.shape().split_last().filter(|_| !data.is_empty()) else {
            return Err(Error::invalid("data", format!("shape {:?} has no trace", data.shape())));
        };
        let flat = data.as_slice().map_or_else(|| data.iter().copied().collect(), Cow::Borrowed);
        let mut traces = Self { data: flat, grid, len, live: Vec::new() };
        for trace in 0..data.len() / len {
            let samples = traces.samples(trace);
            if let Some(sample) = samples.iter().position(|sample| !sample.is_finite()) {
                return Err(Error::NotFinite { trace: trace + 1, sample: sample + 1 });
            }
            if samples.iter().any(|&sample| sample != 0.0) {
                traces.live.push(trace);
            }
        }
        Ok(traces)
    }

    fn samples(&self, trace: usize) -> &[f32] {
        &self.data[trace * self.len..][..self.len]
    }

    /// A trace scaled to unit RMS, and the RMS that it had, unless it is dead.
    pub(crate) fn balanced(&self, trace: usize) -> Option<(Vec<f64>, f64)> {
        let mut samples = widened(self.samples(trace));
        let rms = vector::norm(&samples) / (self.len as f64).sqrt();
        (rms > 0.0).then(|| {
            vector::scale(&mut samples, rms.recip());
            (samples, rms)
        })
    }

    /// The live ones of these traces, scaled to unit RMS.
    pub(crate) fn gather(&self, traces: impl IntoIterator<Item = usize>) -> Vec<Vec<f64>> {
        traces.into_iter().filter_map(|trace| Some(self.balanced(trace)?.0)).collect()
    }

    /// Live traces from all over the data, with about `samples` samples in all.
    pub(crate) fn spread(&self, samples: usize) -> Vec<Vec<f64>> {
        self.gather(self.places(self.live.len(), samples).map(|place| self.live[place]))
    }

    /// As [`spread`](Self::spread), but each trace is followed by its live neighbour, if any.
    pub(crate) fn spread_pairs(&self, samples: usize) -> Vec<Vec<f64>> {
        let pairs = self.places(self.live.len().div_ceil(2), samples / 2);
        self.gather(pairs.flat_map(|pair| self.live[2 * pair..].iter().take(2).copied()))
    }

    /// One index out of each of some equal parts of `0..count`. The place within the part follows
    /// the golden ratio, so that the choice cannot keep to one crossline of a cube.
    fn places(&self, count: usize, samples: usize) -> impl Iterator<Item = usize> + use<> {
        const FEWEST: usize = 4;
        let parts = (samples / self.len).max(FEWEST).min(count);
        (0..parts).map(move |part| {
            let (first, end) = (part * count / parts, (part + 1) * count / parts);
            first + ((0.5 + 0.618_034 * part as f64).fract() * (end - first) as f64) as usize
        })
    }
}
