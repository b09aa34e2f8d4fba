//! The one step between a stored trace and what a job sees, and its undoing: null values become
//! zeros, weights are applied, a bias is removed, and the trace is put on its gather's time axis.

use serde::{Deserialize, Serialize};

use super::{
    grid::{Frame, Grid},
    mute::{self, Mute},
    signal,
};
use crate::{FileInfo, Key, Reader, TraceHeader, error::Result, file::Record};

/// Delays may lengthen a gather's time axis by this many times a trace.
const MOST_GROWTH: usize = 8;
/// Weights that differ by more powers of two than these are something else.
const MOST_WEIGHT_RANGE: f64 = 64.0;
/// A shift this near to whole samples is whole.
const WHOLE: f64 = 1e-3;
/// The traces among which one that oscillates is sought.
const TRIED_TRACES: usize = 64;

/// A header field that seldom changes: each trace at which it does, and its value from there on.
#[derive(Default)]
struct Runs(Vec<(usize, f64)>);

impl Runs {
    fn note(&mut self, trace: usize, value: f64) {
        if self.0.last().is_none_or(|&(_, last)| last != value) {
            self.0.push((trace, value));
        }
    }

    fn at(&self, trace: usize) -> Option<f64> {
        let after = self.0.partition_point(|&(first, _)| first <= trace);
        self.0.get(after.saturating_sub(1)).map(|&(_, value)| value)
    }

    /// The least and the greatest value of these traces.
    fn range(&self, traces: impl Iterator<Item = usize>) -> Option<(f64, f64)> {
        let values = traces.filter_map(|trace| self.at(trace)).map(|value| (value, value));
        values.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }
}

/// How the traces of a file were recorded.
#[derive(Default)]
pub(super) struct Recording {
    delays: Runs,
    weights: Runs,
    intervals: Runs,
}

impl Recording {
    pub(super) fn note(&mut self, trace: usize, header: &TraceHeader) {
        // A dead trace's header may be blank, and then it counts as the one before.
        let is_dead = header.is_dead();
        for (runs, key) in [(&mut self.delays, Key::DELRT), (&mut self.weights, Key::TRWF)] {
            let value = header.scaled(key);
            if value != 0.0 || !is_dead {
                runs.note(trace, value);
            }
        }
        let interval = header.scaled(Key::DT);
        if interval != 0.0 && !is_dead {
            self.intervals.note(trace, interval);
        }
    }

    /// What all gathers share. `traces` are those that jobs see.
    pub(super) fn conditioning(
        &self,
        reader: &Reader,
        traces: &mut dyn Iterator<Item = usize>,
        warnings: &mut Vec<String>,
    ) -> Result<Conditioning> {
        let varies = self.weights.0.len() > 1 || self.intervals.0.len() > 1;
        let traces: Vec<usize> = if varies { traces.collect() } else { Vec::new() };
        let differing = |runs: &Runs| runs.range(traces.iter().copied()).filter(|(a, b)| a != b);
        if let Some((least, most)) = differing(&self.intervals) {
            warnings.push(format!(
                "the trace headers give intervals from {least} to {most} µs, but all traces are \
                 taken to have one"
            ));
        }
        let weight = match differing(&self.weights) {
            Some((least, most)) if most - least > MOST_WEIGHT_RANGE => {
                warnings.push(format!("trwf runs from {least} to {most}, and is ignored"));
                None
            }
            range => range.map(|(least, _)| least),
        };
        Ok(Conditioning { weight, ..Conditioning::of_samples(reader)? })
    }

    /// Gives each gather a time axis that holds all of its traces, if delays differ.
    pub(super) fn set_frames(
        &self,
        grids: &mut [Grid],
        info: &FileInfo,
        warnings: &mut Vec<String>,
    ) {
        if self.delays.0.len() < 2 {
            return;
        }
        for grid in grids {
            let frame = self.frame(&mut grid.traces(), info, warnings);
            grid.frame = frame;
        }
    }

    /// The time axis that holds all of these traces.
    pub(super) fn frame(
        &self,
        traces: &mut dyn Iterator<Item = usize>,
        info: &FileInfo,
        warnings: &mut Vec<String>,
    ) -> Option<Frame> {
        let (earliest, latest) = self.delays.range(traces)?;
        let frame = info.dt.map(|dt| 1e3 * dt).and_then(|step| {
            let growth = ((latest - earliest) / step - WHOLE).ceil() as usize;
            (growth <= MOST_GROWTH * info.samples).then_some(Frame {
                earliest,
                latest,
                step,
                growth,
            })
        });
        if frame.is_none() && earliest != latest {
            let warning = match info.dt {
                None => "delrt varies, but without --dt the traces cannot be aligned".into(),
                Some(_) => format!(
                    "delrt varies by over {MOST_GROWTH} traces' length, and is ignored there"
                ),
            };
            warnings.extend((!warnings.contains(&warning)).then_some(warning));
        }
        frame
    }
}

/// Whether the file holds waves, and not a model whose flat traces mean something.
fn oscillates(reader: &Reader) -> Result<bool> {
    let (info, mut found) = (reader.info(), false);
    let mut trace = vec![0.0; info.samples];
    for index in (0..info.traces).step_by(info.traces.div_ceil(TRIED_TRACES) | 1) {
        reader.each_record(index..index + 1, &mut |record| {
            found = reader.decode(&record, &mut trace).is_ok() && signal::oscillates(&trace);
            Ok(())
        })?;
        if found {
            break;
        }
    }
    Ok(found)
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Conditioning {
    /// If weights differ, that of the traces whose samples a job sees as they are.
    pub(super) weight: Option<f64>,
    /// Whether a long trace of any one value is missing, and not only one of a usual null value.
    flat_is_null: bool,
    pub(super) removes_bias: bool,
    pub(super) frame: Option<Frame>,
}

impl Conditioning {
    /// What the samples alone decide.
    pub(super) fn of_samples(reader: &Reader) -> Result<Self> {
        Ok(Self { flat_is_null: oscillates(reader)?, ..Self::default() })
    }

    pub(super) fn with_frame(self, frame: Option<Frame>) -> Self {
        Self { frame, ..self }
    }

    /// The samples that a job sees of a trace.
    pub(super) fn len(&self, samples: usize) -> usize {
        samples
            .saturating_add(self.frame.map_or(0, |frame| frame.growth.min(MOST_GROWTH * samples)))
    }

    /// The time of the first of them, in seconds.
    pub(super) fn delay(&self, info: &FileInfo) -> f64 {
        self.frame.map_or(info.delay, |frame| frame.earliest / 1e3)
    }

    /// Decodes a trace with zeros for the null values at its ends, and says whether it is live.
    pub(super) fn decode_live(
        &self,
        reader: &Reader,
        record: &Record,
        out: &mut [f32],
    ) -> Result<bool> {
        if record.header.is_dead() {
            return Ok(false);
        }
        let decoded = reader.decode(record, out);
        let own = &mut out[..record.bytes.len() / reader.info().sample_type.size()];
        if signal::is_null(own, self.flat_is_null) {
            return Ok(false);
        }
        decoded?;
        signal::clear_null_ends(own);
        Ok(own.iter().any(|&value| value != 0.0))
    }

    fn gain(&self, header: &TraceHeader) -> f32 {
        let power = self.weight.map_or(0.0, |weight| weight - header.get(Key::TRWF));
        power.clamp(-MOST_WEIGHT_RANGE, MOST_WEIGHT_RANGE).exp2() as f32
    }

    /// How many samples into the time axis a trace starts.
    pub(super) fn shift(&self, header: &TraceHeader) -> f64 {
        let Some(Frame { earliest, step, .. }) = self.frame else { return 0.0 };
        let shift = (header.scaled(Key::DELRT) - earliest) / step;
        if (shift - shift.round()).abs() <= WHOLE { shift.round() } else { shift }
    }

    /// Puts what a job sees of a decoded live trace into `out`, and gives the bias that it had
    /// there. `trace` is used up.
    pub(super) fn apply(&self, header: &TraceHeader, trace: &mut [f32], out: &mut [f32]) -> f32 {
        let bias = self.level(header, trace);
        signal::shift(trace, self.shift(header), out);
        bias
    }

    /// Applies a trace's weight and removes its bias, which it gives.
    pub(super) fn level(&self, header: &TraceHeader, trace: &mut [f32]) -> f32 {
        if self.weight.is_some() {
            let gain = self.gain(header);
            trace.iter_mut().for_each(|value| *value *= gain);
        }
        let span = mute::span(trace);
        let bias = if self.removes_bias { signal::bias(&trace[span.clone()]) } else { 0.0 };
        if bias != 0.0 {
            trace[span].iter_mut().for_each(|value| *value -= bias);
        }
        bias
    }

    /// Puts a job's result on the time axis and the scale of this header, with a bias.
    pub(super) fn undo(&self, header: &TraceHeader, result: &[f32], bias: f32, out: &mut [f32]) {
        signal::shift(result, -self.shift(header), out);
        if self.weight.is_some() || bias != 0.0 {
            let (gain, span) = (self.gain(header), mute::span(out));
            out[span].iter_mut().for_each(|value| *value = (*value + bias) / gain);
        }
    }

    /// The mute, on the time axis, of a live trace. Where a trace is not muted but merely has not
    /// begun or has ended, it says nothing of its neighbours.
    pub(super) fn mute(&self, header: &TraceHeader, trace: &[f32], samples: usize) -> Option<Mute> {
        let ([top, bottom], shift) = (mute::of(trace)?, self.shift(header));
        let len = self.len(samples) as f64;
        let unrecorded = [shift.floor(), len - trace.len() as f64 - shift.ceil()];
        let zeros = |own: u32, more: f64| (f64::from(own) + more).clamp(0.0, len) as u32;
        Some([(top, unrecorded[0]), (bottom, unrecorded[1])].map(|(own, more)| match own {
            0 => 0,
            _ => zeros(own, more),
        }))
    }

    /// Gives a delay to a dead trace whose blank header would put it outside its gather.
    pub(super) fn adopt(&self, header: &mut TraceHeader) {
        if let Some(Frame { earliest, latest, .. }) = self.frame
            && !(earliest..=latest).contains(&header.scaled(Key::DELRT))
        {
            header.put_delay(earliest);
        }
    }
}
