//! The data as a list of traces.

use std::borrow::Cow;
use std::ops::Range;

use ndarray::{ArrayRef, Dimension};
use sparseis_core::{LinearOperator, vector};
use sparseis_operators::Convolution;

use crate::Error;
use crate::signal::{anti_alias, unmuted, widened};

/// Checked data: finite, with time last.
pub(crate) struct Traces<'a> {
    data: Cow<'a, [f32]>,
    /// The distance from one trace to the next in `data`.
    stride: usize,
    /// The samples of the data for each of these, by which samples are counted when traces are chosen.
    step: usize,
    /// The lengths of the axes before time.
    pub(crate) grid: Vec<usize>,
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
        let flat: Cow<[f32]> =
            data.as_slice().map_or_else(|| data.iter().copied().collect(), Cow::Borrowed);
        if let Some(at) = flat.iter().position(|sample| !sample.is_finite()) {
            return Err(Error::NotFinite { trace: at / len + 1, sample: at % len + 1 });
        }
        Ok(Self::of(flat, len, grid.to_vec(), len))
    }

    /// Traces that were computed from checked ones.
    pub(crate) fn owning(data: Vec<f32>, grid: Vec<usize>, len: usize) -> Self {
        Self::of(data.into(), len, grid, len)
    }

    fn of(data: Cow<'a, [f32]>, stride: usize, grid: Vec<usize>, len: usize) -> Self {
        let mut traces = Self { data, stride, step: 1, grid, len, live: Vec::new() };
        let is_live = |&trace: &usize| traces.samples(trace).iter().any(|&sample| sample != 0.0);
        traces.live = (0..traces.count()).filter(is_live).collect();
        traces
    }

    /// These samples of each trace.
    pub(crate) fn within(&self, window: &Range<usize>) -> Traces<'_> {
        let data = Cow::Borrowed(&self.data[window.start..]);
        Traces::of(data, self.stride, self.grid.clone(), window.len())
    }

    /// A line of runs of neighbouring live traces from all over the data, with about `samples`
    /// samples in all.
    pub(crate) fn runs(&self, samples: usize) -> Traces<'static> {
        const RUN: usize = 16;
        let firsts = self.places(self.live.len().div_ceil(RUN), samples / RUN);
        let chosen = firsts.flat_map(|run| self.live[RUN * run..].iter().take(RUN));
        let data = chosen.map(|&trace| self.samples(trace)).collect::<Vec<_>>().concat();
        let count = data.len() / self.len;
        Traces::owning(data, vec![count], self.len)
    }

    /// A [`spread`](Self::spread) at one sample in `step`, without what that would alias. Mutes stay.
    pub(crate) fn thinned(&self, step: usize, samples: usize) -> Result<Traces<'static>, Error> {
        let (taps, spread) = (anti_alias(step), self.spread(samples));
        let filter = Convolution::new(&[self.len], &taps, taps.len() / 2)?;
        let (mut passed, mut scratch) = (vec![0.0; self.len], vec![0.0; filter.scratch_len()]);
        let mut data = Vec::new();
        for trace in &spread {
            filter.forward_into(trace, &mut passed, &mut scratch);
            let live = unmuted(trace);
            let live = live.start.saturating_sub(step - 1)..live.end + step - 1;
            let kept = |at: usize| if live.contains(&at) { passed[at] as f32 } else { 0.0 };
            data.extend((0..self.len).step_by(step).map(kept));
        }
        Ok(Traces { step, ..Traces::owning(data, vec![spread.len()], self.len.div_ceil(step)) })
    }

    /// The number of traces, dead ones too.
    pub(crate) fn count(&self) -> usize {
        self.grid.iter().product()
    }

    /// The samples of a trace between its mutes.
    pub(crate) fn unmuted(&self, trace: usize) -> Range<usize> {
        unmuted(self.samples(trace))
    }

    pub(crate) fn samples(&self, trace: usize) -> &[f32] {
        &self.data[trace * self.stride..][..self.len]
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
    pub(crate) fn places(
        &self,
        count: usize,
        samples: usize,
    ) -> impl Iterator<Item = usize> + use<> {
        const FEWEST: usize = 4;
        let parts = (samples / (self.len * self.step)).max(FEWEST).min(count);
        (0..parts).map(move |part| {
            let (first, end) = (part * count / parts, (part + 1) * count / parts);
            first + ((0.5 + 0.618_034 * part as f64).fract() * (end - first) as f64) as usize
        })
    }
}
