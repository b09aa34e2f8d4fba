//! Noise that neighbouring traces share, from traces or times that hold nothing else.
//!
//! Such noise is as sparse in wavenumber as signal is, so the [`floors`](super::floors) miss it. Its
//! power by place, wavenumber and frequency is measured in each frame that is to filter the data.

use std::f32::consts::LN_2;

use sparseis_core::ndarray::{ArrayD, Axis};
use sparseis_core::progress::Progress;
use sparseis_core::{Frame, LinearOperator, OperatorExt};
use sparseis_operators::LocalFourier;
use sparseis_operators::fft::sine_taper;

use crate::Error;
use crate::filling::Filling;
use crate::volume::embedding::Embedding;
use crate::volume::robust::weighted_quantile;
use crate::volume::short_time::window_len;
use crate::volume::smoothing::{across, gaussian, per_sample, smoothed};
use crate::volume::{Volume, grid, mutes};

/// The noise fades in and out over this many samples, or its ends would whiten it.
const FADE: usize = 8;
/// Powers are pooled over this many of the frequencies that the noise's length resolves, and over this
/// many patches.
const POOLING: (f32, f32) = (1.5, 1.1);
/// The traces and samples of the windows in which the data is compared with the noise.
const ROOM_WINDOW: (usize, f64) = (16, 64.0);
/// The noise may exceed the data there by this factor, as it does by chance.
const ROOM: f32 = 1.5;
/// No more samples of a trace are used than the data has, or else this many. That bounds the cost.
const ENOUGH: usize = 256;
/// In units of the data's peak.
const LOUDEST: f32 = 1e6;
/// An irrational step.
const GOLDEN: f64 = 0.618_034;

#[derive(Clone)]
pub(super) struct Quiet {
    /// On the data's grid, and zero where nothing is known of it.
    pub(super) noise: Volume,
    /// Per trace, the root of how many samples are known.
    known: Volume,
    /// Whether its traces are the data's own channels, so that it tells how the noise varies.
    is_local: bool,
}

impl Quiet {
    /// From traces on the grid of the `data`, or from any line of them. `None` if they hold nothing.
    pub(super) fn given(
        traces: &Volume,
        data: &Volume,
        progress: Progress,
    ) -> Result<Option<Self>, Error> {
        if traces.peak() > LOUDEST {
            let reason = "it is over a million times as strong as the data, so its units differ";
            return Err(Error::invalid("noise record", reason));
        } else if traces.peak() == 0.0 {
            return Ok(None);
        }
        // Dead traces would whiten it too.
        let filling = Filling { full_amplitude: true, ..Filling::by_default(&[]) };
        let traces = mutes::zeros_unknown(&filling.fill(traces, progress)?.0);
        let (count, len) = (traces.cells(), traces.samples.min(data.samples.max(ENOUGH)));
        let mut noise = Volume::zeros(&data.grid, len);
        for (cell, trace) in noise.values.chunks_exact_mut(len).enumerate() {
            // Copies side by side would look shared, so each starts at another time.
            let turn = ((cell / count).pow(2) as f64 * GOLDEN).fract();
            let (early, late) =
                traces.trace(cell % count).split_at((turn * traces.samples as f64) as usize);
            trace.iter_mut().zip(late.iter().chain(early)).for_each(|(value, &own)| *value = own);
        }
        Ok(Some(Self::new(&noise, traces.grid == data.grid))
            .filter(|own| own.samples() > FADE as f32))
    }

    /// From traces on the data's grid, which are unknown where they may hold signal.
    pub(super) fn new(traces: &Volume, is_local: bool) -> Self {
        let (mut noise, mut known) = (traces.clone(), Volume::zeros(&traces.grid, 1));
        for (trace, known) in noise.values.chunks_exact_mut(traces.samples).zip(&mut known.values) {
            for run in trace.chunk_by_mut(|a, b| a.is_nan() == b.is_nan()) {
                let last = run.len() - 1;
                for (t, value) in run.iter_mut().enumerate() {
                    let fade = if value.is_nan() {
                        0.0
                    } else {
                        sine_taper(t.min(last - t).min(FADE), 2 * FADE + 1)
                    };
                    *value = if value.is_nan() { 0.0 } else { fade * *value };
                    *known += fade * fade;
                }
            }
        }
        Self { noise, known: known.map(f32::sqrt), is_local }
    }

    /// How many samples are known.
    pub(super) fn samples(&self) -> f32 {
        self.known.values.iter().map(|root| root * root).sum::<f32>() + f32::MIN_POSITIVE
    }

    /// Its power by patch, wavenumber and frequency, for a frame of this `window` at this `step`, on
    /// data whose edges are mirrored by half a window.
    pub(super) fn spectrum(&self, window: &[usize], step: usize) -> Result<ArrayD<f32>, Error> {
        let (&len, sides) = window.split_last().expect("a time axis");
        // A frame takes no window that is far longer than its traces.
        let mut padded = Volume::zeros(&self.noise.grid, self.noise.samples.max(len));
        for (cell, own) in self.noise.traces().enumerate() {
            padded.trace_mut(cell)[..own.len()].copy_from_slice(own);
        }
        let mut powers = powers(&padded, window, step)?.sum_axis(Axis(0));
        let known = self::powers(&self.known, &[sides, &[1]].concat(), step)?.sum_axis(Axis(0));
        let (patches, bins) = (powers.len_of(Axis(0)), len / 2);
        let usual = self.samples() / self.known.cells() as f32;
        let kernel = gaussian((POOLING.0 * len as f32 / usual).clamp(0.5, bins as f32));
        let total = smoothed(&vec![1.0; bins], &kernel, 1);
        let mut pooled = Volume::unknown(&[patches], powers.len() / patches);
        let most = known.outer_iter().map(|own| own.sum()).fold(0.0, f32::max);
        for (patch, (own, known)) in powers.outer_iter().zip(known.outer_iter()).enumerate() {
            let scale = own.len() as f32 / known.sum();
            if known.sum() > 0.1 * most {
                let rows = own.as_slice().expect("row-major").chunks_exact(bins);
                let values = rows.flat_map(|row| smoothed(row, &kernel, 1).into_iter().zip(&total));
                let slots = pooled.trace_mut(patch).iter_mut();
                slots.zip(values).for_each(|(slot, (sum, total))| *slot = scale * sum / total);
            }
        }
        let reach = if self.is_local { POOLING.1 } else { 4.0 * patches as f32 };
        powers.as_slice_mut().expect("row-major").copy_from_slice(&across(&pooled, reach).values);
        Ok(powers)
    }

    /// For each sample of `data`, the factor on the noise's amplitude. It is one, but no more than the
    /// middle line has room for at that time: a gain may have made the quiet part the louder.
    pub(super) fn amplitude(&self, data: &Volume) -> Result<Volume, Error> {
        let lines = grid::lines(&data.grid, grid::longest(&data.grid));
        let cells = &lines[lines.len() / 2];
        let line = Self { noise: self.noise.pick(cells), known: self.known.pick(cells), ..*self };
        let window = [ROOM_WINDOW.0, window_len(ROOM_WINDOW.1, data.samples)];
        let (noise, own) = (line.spectrum(&window, 0)?, powers(&data.pick(cells), &window, 0)?);
        let (hop, windows) = (window[1] / 2, data.samples.div_ceil(window[1] / 2) + 1);
        let room = |window: usize| {
            // The first and the last windows reach beyond the trace.
            let own = own.index_axis(Axis(0), window.min(windows.saturating_sub(3)).max(1));
            // A line's frame has two coefficients for each sample, and their median power is ln 2.
            let ratios = own
                .iter()
                .zip(&noise)
                .map(|(own, &noise)| (2.0 * own / (LN_2 * noise + 1e-30), noise));
            (ROOM * weighted_quantile(ratios, 0.5).unwrap_or(1.0)).clamp(1e-6, 1.0).sqrt()
        };
        let rooms = Vec::from_iter((0..windows).map(room));
        let blocks = Vec::from_iter(rooms.array_windows().map(|[a, b]| a.midpoint(*b)));
        let (grid, values) = (data.grid.clone(), blocks.repeat(data.cells()));
        Ok(per_sample(&Volume { grid, samples: blocks.len(), values }, hop, data))
    }
}

/// The powers of the coefficients, by time window, patch, wavenumber and frequency.
fn powers(traces: &Volume, window: &[usize], step: usize) -> Result<ArrayD<f32>, Error> {
    let array = Embedding::with_margins(traces, &window[..window.len() - 1]).mirrored(traces);
    let mut frame = LocalFourier::new(array.shape(), window)?;
    frame.advance(step, array.as_slice().expect("row-major"), &mut vec![0.0; frame.scratch_len()]);
    Ok(frame.forward(&array)?.mapv(|value| value.norm_sqr()))
}
