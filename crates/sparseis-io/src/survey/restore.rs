//! From a job's result for a cell to the samples of its trace: the conditioning undone, and mutes.

use super::{
    Survey, Task,
    block::each_present,
    condition::Conditioning,
    grid::{Grid, OUTSIDE},
    mute::{self, Mute},
};
use crate::{TraceHeader, error::Result, file::Record};

/// A filled trace takes the median bias of this many live ones in each direction.
const BIAS_NEIGHBOURS: usize = 4;

/// Restores the traces of one gather, one at a time.
pub(super) struct Restorer<'a> {
    survey: &'a Survey,
    grid: &'a Grid,
    pub(super) conditioning: Conditioning,
    /// The mute of each cell whose trace is live and was not replaced.
    pub(super) mutes: Vec<Option<Mute>>,
    biases: Vec<f32>,
    /// What the job gave, on the gather's time axis.
    pub(super) result: Vec<f32>,
    /// What is written.
    pub(super) trace: Vec<f32>,
}

impl<'a> Restorer<'a> {
    pub(super) fn new(survey: &'a Survey, grid: &'a Grid) -> Result<Self> {
        let (info, conditioning) = (survey.reader.info(), survey.conditioning_of(grid));
        let (mut mutes, mut biases) = (vec![None; grid.cells.len()], vec![0.0; grid.cells.len()]);
        let mut trace = vec![0.0; info.samples];
        each_present(&survey.reader, &grid.cells, &mut |cell, record| {
            if survey.decode_live(&record, &mut trace)? {
                let own = &trace[..record.bytes.len() / info.sample_type.size()];
                mutes[cell] = conditioning.mute(record.header, own, info.samples);
            }
            Ok(())
        })?;
        let is_missing = |(&cell, mute): (&u32, &Option<Mute>)| cell != OUTSIDE && mute.is_none();
        let restores_bias = match survey.task {
            Task::Interpolate => grid.cells.iter().zip(&mutes).any(is_missing),
            task => task.cleans(),
        };
        if restores_bias && conditioning.removes_bias {
            each_present(&survey.reader, &grid.cells, &mut |cell, record| {
                if survey.decode_live(&record, &mut trace)? {
                    biases[cell] = conditioning.level(record.header, &mut trace);
                }
                Ok(())
            })?;
        }
        let result = vec![0.0; conditioning.len(info.samples)];
        Ok(Self { survey, grid, conditioning, mutes, biases, result, trace })
    }

    /// A result that is not the data, such as a reflectivity.
    pub(super) fn derived(&mut self, header: &TraceHeader) {
        self.conditioning.undo(header, &self.result, 0.0, &mut self.trace);
    }

    /// A trace that the job has made up, with the mute of its neighbours and, if it is `data`, their
    /// bias.
    pub(super) fn filled(&mut self, header: &TraceHeader, cell: usize, data: bool) {
        mute::apply(mute::estimate(self.grid, &self.mutes, cell), &mut self.result);
        let mut biases = Vec::new();
        for (axis, forward) in (0..self.grid.axes.len()).flat_map(|a| [(a, false), (a, true)]) {
            let cells = self.grid.walk(cell, axis, forward).map(|(other, _)| other);
            let live = cells.filter(|&other| self.mutes[other].is_some());
            biases.extend(live.take(BIAS_NEIGHBOURS).map(|other| self.biases[other]));
        }
        biases.sort_unstable_by(f32::total_cmp);
        let bias = biases.get(biases.len() / 2).filter(|_| data).copied().unwrap_or(0.0);
        self.conditioning.undo(header, &self.result, bias, &mut self.trace);
    }

    /// A live trace that the job has cleaned. Its muted samples, and those that the job has left
    /// alone, are as they were stored.
    pub(super) fn cleaned(&mut self, record: &Record, cell: usize) -> Result<()> {
        let (conditioning, header) = (self.conditioning, record.header);
        let (mut own, mut change) = (self.trace.clone(), self.result.clone());
        self.survey.decode_live(record, &mut own)?;
        let span = mute::span(&own);
        conditioning.apply(header, &mut own, &mut change);
        change.iter_mut().zip(&self.result).for_each(|(given, result)| *given -= result);
        conditioning.undo(header, &change, 0.0, &mut own);
        let changed: Vec<usize> = span.filter(|&at| own[at] != 0.0).collect();

        conditioning.undo(header, &self.result, self.biases[cell], &mut own);
        self.survey.reader.decode(record, &mut self.trace)?;
        changed.into_iter().for_each(|at| self.trace[at] = own[at]);
        Ok(())
    }

    /// A further result for a cleaned trace, within that trace's mute.
    pub(super) fn beside_cleaned(&mut self, record: &Record) -> Result<()> {
        self.survey.decode_live(record, &mut self.trace)?;
        let own = mute::of(&self.trace);
        self.derived(record.header);
        own.into_iter().for_each(|own| mute::apply(own, &mut self.trace));
        Ok(())
    }

    /// What the trace just restored has lost of the stored one.
    pub(super) fn lost(&mut self, record: &Record) -> Result<()> {
        let kept = self.trace.clone();
        self.survey.reader.decode(record, &mut self.trace)?;
        for (sample, kept) in self.trace.iter_mut().zip(kept) {
            *sample = (*sample - kept).clamp(f32::MIN, f32::MAX);
        }
        Ok(())
    }
}
