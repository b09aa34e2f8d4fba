//! From a job's result for a cell to the samples of its trace: the conditioning undone, and mutes.

use super::{
    Survey, Task,
    block::each_present,
    condition::Conditioning,
    grid::Grid,
    mute::{self, Mute},
};
use crate::{TraceHeader, error::Result, file::Record};

/// A filled trace takes the median bias of this many live ones in each direction. Its mute needs two.
const BIAS_NEIGHBOURS: usize = 4;

/// Restores the traces of one gather, one at a time.
pub(super) struct Restorer<'a> {
    survey: &'a Survey,
    grid: &'a Grid,
    pub(super) conditioning: Conditioning,
    cells: Vec<Seen>,
    /// The mute of each cell that has been looked at, if its trace is live and was not replaced.
    mutes: Vec<Option<Mute>>,
    biases: Vec<f32>,
    /// Whether any trace of the gather is live.
    pub(super) any_live: bool,
    /// What the job gave, on the gather's time axis.
    pub(super) result: Vec<f32>,
    /// What is written.
    pub(super) trace: Vec<f32>,
}

/// What is known of a cell.
#[derive(Clone, Copy, PartialEq)]
enum Seen {
    Not,
    Missing,
    Replaced,
    Live { has_bias: bool },
}

/// Says whether the job has replaced a cell's live trace whole.
type IsReplaced<'a> = &'a mut dyn FnMut(usize) -> Result<bool>;

impl<'a> Restorer<'a> {
    /// Makes ready to restore these `cells`. It reads them, and the neighbours that fills need.
    pub(super) fn new(
        survey: &'a Survey,
        grid: &'a Grid,
        cells: &mut dyn Iterator<Item = usize>,
        is_replaced: IsReplaced,
    ) -> Result<Self> {
        let (samples, len) = (survey.reader.info().samples, grid.cells.len());
        let conditioning = survey.conditioning_of(grid);
        let mut restorer = Self {
            survey,
            grid,
            conditioning,
            cells: vec![Seen::Not; len],
            mutes: vec![None; len],
            biases: vec![0.0; len],
            any_live: false,
            result: vec![0.0; conditioning.len(samples)],
            trace: vec![0.0; samples],
        };
        for cell in cells {
            if !restorer.look(cell, survey.task.cleans(), is_replaced)? && survey.task.fills() {
                restorer.look_around(cell, is_replaced)?;
            }
        }
        for cell in 0..len {
            if restorer.any_live {
                break;
            }
            restorer.look(cell, false, is_replaced)?;
        }
        Ok(restorer)
    }

    /// Reads a cell unless enough is known of it, and says whether its trace is live and stays.
    fn look(&mut self, cell: usize, needs_bias: bool, is_replaced: IsReplaced) -> Result<bool> {
        let (survey, info) = (self.survey, self.survey.reader.info());
        let seen = self.cells[cell];
        if seen == Seen::Not || needs_bias && seen == (Seen::Live { has_bias: false }) {
            self.cells[cell] = Seen::Missing;
            each_present(&survey.reader, &self.grid.cells[cell..=cell], &mut |_, record| {
                if !survey.decode_live(&record, &mut self.trace)? {
                    return Ok(());
                }
                self.any_live = true;
                if survey.task == Task::Denoise && is_replaced(cell)? {
                    self.cells[cell] = Seen::Replaced;
                    return Ok(());
                }
                let own = &self.trace[..record.bytes.len() / info.sample_type.size()];
                self.mutes[cell] = self.conditioning.mute(record.header, own, info.samples);
                if needs_bias && self.conditioning.removes_bias {
                    self.biases[cell] = self.conditioning.level(record.header, &mut self.trace);
                }
                self.cells[cell] = Seen::Live { has_bias: needs_bias };
                Ok(())
            })?;
        }
        Ok(self.mutes[cell].is_some())
    }

    /// Reads as far in each direction as [`Restorer::filled`] looks.
    fn look_around(&mut self, cell: usize, is_replaced: IsReplaced) -> Result<()> {
        for line in lines_from(self.grid, cell) {
            let mut live = 0;
            for other in line {
                live += usize::from(self.look(other, true, is_replaced)?);
                if live == BIAS_NEIGHBOURS {
                    break;
                }
            }
        }
        Ok(())
    }

    pub(super) fn is_live(&self, cell: usize) -> bool {
        matches!(self.cells[cell], Seen::Live { .. } | Seen::Replaced)
    }

    pub(super) fn is_replaced(&self, cell: usize) -> bool {
        self.cells[cell] == Seen::Replaced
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
        for line in lines_from(self.grid, cell) {
            let live = line.filter(|&other| self.mutes[other].is_some());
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

/// The cells from one outwards, in each direction.
fn lines_from(grid: &Grid, cell: usize) -> impl Iterator<Item = impl Iterator<Item = usize>> {
    let directions = (0..grid.axes.len()).flat_map(|axis| [(axis, false), (axis, true)]);
    directions.map(move |(axis, forward)| grid.walk(cell, axis, forward).map(|(other, _)| other))
}
