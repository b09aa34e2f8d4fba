//! The traces on a grid with margins, so that nothing wraps around in a Fourier transform.

use std::ops::Range;

use ndarray::ArrayD;
use sparseis_operators::fft::fast_len;

use crate::Wavelet;
use crate::traces::Traces;

/// The cells after a spatial axis, if it is long enough to afford them.
const MARGIN: usize = 8;

pub(super) struct Grid {
    pub(super) padded: Vec<usize>,
    /// The axes whose steps are penalised. Time is the last.
    pub(super) coupled: Vec<usize>,
    /// The shape of the traces.
    cells: Vec<usize>,
}

impl Grid {
    pub(super) fn new(traces: &Traces, wavelet: &Wavelet, couples_traces: bool) -> Self {
        let cells = traces.grid.to_vec();
        let margin = |len: usize| if couples_traces { MARGIN.min(len / 2) } else { 0 };
        let mut padded: Vec<usize> = cells.iter().map(|&len| fast_len(len + margin(len))).collect();
        let reach = wavelet.origin().max(wavelet.samples().len() - wavelet.origin());
        padded.push(16 * fast_len((traces.len + reach).div_ceil(16)));
        let is_coupled =
            |&axis: &usize| cells.get(axis).is_none_or(|&len| couples_traces && len > 1);
        Self { coupled: (0..padded.len()).filter(is_coupled).collect(), padded, cells }
    }

    /// The cells without the spatial margins.
    pub(super) fn kept(&self) -> Vec<Range<usize>> {
        self.cells.iter().chain([&self.len()]).map(|&len| 0..len).collect()
    }

    fn len(&self) -> usize {
        self.padded[self.cells.len()]
    }

    /// Where a trace starts in the padded array.
    fn start(&self, trace: usize) -> usize {
        let (mut rest, mut stride, mut start) = (trace, self.len(), 0);
        for (cells, padded) in self.cells.iter().zip(&self.padded).rev() {
            (start, rest, stride) = (start + rest % cells * stride, rest / cells, stride * padded);
        }
        start
    }

    fn zeros(&self) -> Vec<f32> {
        vec![0.0; self.padded.iter().product()]
    }

    fn shaped(&self, values: Vec<f32>) -> ArrayD<f32> {
        ArrayD::from_shape_vec(self.padded.clone(), values).expect("a value for each cell")
    }

    /// The data times `scale`; and ones where it was recorded, which mutes and dead traces were not.
    pub(super) fn data(&self, traces: &Traces, scale: f64) -> (ArrayD<f32>, ArrayD<f32>) {
        let (mut data, mut recorded) = (self.zeros(), self.zeros());
        for &trace in &traces.live {
            let (start, samples) = (self.start(trace), traces.samples(trace));
            let pairs = data[start..].iter_mut().zip(samples);
            pairs.for_each(|(to, &from)| *to = (scale * f64::from(from)) as f32);
            recorded[start..][traces.unmuted(trace)].fill(1.0);
        }
        (self.shaped(data), self.shaped(recorded))
    }

    /// A model of the live traces times `scale`. It is level after their ends, and every other cell
    /// repeats the live trace before it, so that it has no steps but its own.
    pub(super) fn extended(&self, traces: &Traces, model: &[f32], scale: f64) -> ArrayD<f32> {
        let mut values = self.zeros();
        let mut starts: Vec<usize> = traces.live.iter().map(|&trace| self.start(trace)).collect();
        starts.push(values.len());
        starts[0] = 0;
        for (&trace, &[start, end]) in traces.live.iter().zip(starts.array_windows()) {
            let own = &model[trace * traces.len..][..traces.len];
            for cell in values[start..end].chunks_exact_mut(self.len()) {
                cell.iter_mut().zip(own).for_each(|(to, from)| *to = scale as f32 * from);
                cell[own.len()..].fill(scale as f32 * own[own.len() - 1]);
            }
        }
        self.shaped(values)
    }

    /// The live traces of a padded array times `scale`, and zeros for the others.
    pub(super) fn cropped(&self, traces: &Traces, padded: &ArrayD<f32>, scale: f64) -> Vec<f32> {
        let padded = padded.as_slice().expect("operators give the standard layout");
        let mut values = vec![0.0; self.cells.iter().product::<usize>() * traces.len];
        for &trace in &traces.live {
            let pairs = values[trace * traces.len..][..traces.len]
                .iter_mut()
                .zip(&padded[self.start(trace)..]);
            pairs.for_each(|(to, &from)| *to = (scale * f64::from(from)) as f32);
        }
        values
    }
}
