//! Writing the traces of a survey, gather by gather: all, or those that its targets want.

use ndarray::ArrayD;

use super::{
    Survey, Task,
    grid::{Grid, OUTSIDE},
    mute, order,
    outcome::{FilledTrace, Kind, Remark},
    restore::Restorer,
    target::Target,
};
use crate::{
    Key, TraceHeader,
    error::Result,
    file::{Record, Samples},
};

/// What the job has made of one gather.
pub(super) trait Source {
    /// Reads a cell's trace in the array of an output, on the gather's time axis.
    fn read(&mut self, array: usize, cell: usize, trace: &mut [f32]) -> Result<()>;

    /// Whether the job has replaced a cell's trace whole.
    fn is_replaced(&mut self, cell: usize) -> Result<bool>;
}

type OnRemark<'a> = &'a mut dyn FnMut(Remark) -> Result<()>;

#[derive(Debug)]
pub(super) struct Writing<'a> {
    survey: &'a Survey,
    pub(super) targets: Vec<Target>,
    /// That of the next gather's first trace, if the output gains traces and its gathers follow each
    /// other.
    next_position: usize,
}

/// A cell that has a trace in the outputs.
#[derive(Clone, Copy)]
struct Placed {
    /// When it is written in its gather, from 1.
    turn: u32,
    cell: u32,
    /// In an output that is a list of traces.
    position: u32,
}

/// The gather being written.
struct Gather<'a> {
    number: usize,
    grid: &'a Grid,
    restorer: Restorer<'a>,
    source: &'a mut dyn Source,
    /// Its place in an output that has every cell.
    first_cell: usize,
    remark: OnRemark<'a>,
}

impl<'a> Writing<'a> {
    pub(super) fn new(survey: &'a Survey, targets: Vec<Target>) -> Self {
        Self { survey, targets, next_position: 0 }
    }

    /// Each gather comes once, and in order.
    pub(super) fn write_gather(
        &mut self,
        number: usize,
        source: &mut dyn Source,
        remark: OnRemark,
    ) -> Result<()> {
        let survey = self.survey;
        let (reader, grid) = (&survey.reader, &survey.grids[number]);
        let first_cell = number * grid.cells.len();
        self.write_blanks(grid, first_cell)?;
        let wanted = self.place(number, first_cell);
        if wanted.is_empty() {
            return Ok(());
        }
        let mut cells = wanted.iter().map(|placed| placed.cell as usize);
        let restorer = Restorer::new(survey, grid, &mut cells, &mut |at| source.is_replaced(at))?;
        if !restorer.any_live {
            remark(Remark { turn: (number as u32, 0), kind: Kind::NothingLive })?;
        }
        let mut gather = Gather { number, grid, restorer, source, first_cell, remark };
        for placed in wanted {
            let cell = placed.cell as usize;
            match grid.trace(cell) {
                Some(index) => reader.each_record(index..index + 1, &mut |record| {
                    let header = survey.headers.existing(record.header.clone())?;
                    self.write_trace(&mut gather, placed, header, Some(&record))
                })?,
                None => {
                    let header = survey.headers.create(reader, grid, &survey.nesting, cell)?;
                    self.write_trace(&mut gather, placed, header, None)?;
                }
            }
        }
        Ok(())
    }

    /// Completes the outputs, and gives those that are in memory.
    pub(super) fn finish(mut self) -> Result<Vec<ArrayD<f32>>> {
        self.write_aside()?;
        self.targets.iter_mut().try_for_each(Target::flush)?;
        self.targets.into_iter().filter_map(|target| target.finish().transpose()).collect()
    }

    /// The cells of the next gather that a target wants.
    fn place(&mut self, gather: usize, first_cell: usize) -> Vec<Placed> {
        let (survey, grid) = (self.survey, &self.survey.grids[gather]);
        let mut wanted = Vec::new();
        for (turn, cell) in (1..).zip(order::cells(grid, &survey.nesting)) {
            let position = match (&survey.positions, grid.trace(cell)) {
                (_, None) if survey.created == 0 => continue,
                (_, Some(trace)) if survey.created == 0 => trace,
                (Some(all), _) => all.cells[gather][cell] as usize,
                (None, _) => self.next_position,
            };
            self.next_position += 1;
            let wants =
                |own: &Target| own.wants(if own.gridded { first_cell + cell } else { position });
            if self.targets.iter().any(wants) {
                wanted.push(Placed { turn, cell: cell as u32, position: position as u32 });
            }
        }
        wanted
    }

    /// An array has zeros in the cells that get no trace.
    fn write_blanks(&mut self, grid: &Grid, first_cell: usize) -> Result<()> {
        let survey = self.survey;
        let is_blank = |&cell: &usize| match survey.created {
            0 => grid.trace(cell).is_none(),
            _ => grid.cells[cell] == OUTSIDE,
        };
        for target in self.targets.iter_mut().filter(|target| target.gridded) {
            let (header, zeros) = (TraceHeader::default(), vec![0.0; survey.reader.info().samples]);
            for cell in (0..grid.cells.len()).filter(is_blank) {
                target.put(first_cell + cell, &header, Samples::Values(&zeros))?;
            }
        }
        Ok(())
    }

    /// Copies the traces that are in no cell. Further outputs have zeros for them.
    fn write_aside(&mut self) -> Result<()> {
        let (survey, info) = (self.survey, self.survey.reader.info());
        let zeros = vec![0.0; info.samples];
        for trace in survey.aside.traces() {
            let position =
                survey.positions.as_ref().map_or(trace, |all| all.aside[&trace]) as usize;
            if !self.targets.iter().any(|target| !target.gridded && target.wants(position)) {
                continue;
            }
            let trace = trace as usize;
            survey.reader.each_record(trace..trace + 1, &mut |record| {
                let mut header = record.header.clone();
                if !survey.aside.is_auxiliary(trace) {
                    header = survey.headers.existing(header)?;
                }
                survey.headers.number(&mut header, position)?;
                let is_killed = survey.is_killed(trace);
                if is_killed {
                    header.put(Key::TRID, 2.0);
                }
                for (number, target) in
                    self.targets.iter_mut().enumerate().filter(|(_, t)| !t.gridded)
                {
                    let copies =
                        number == 0 && !is_killed && (target.has_headers || !header.is_dead());
                    let samples = if copies {
                        Samples::Stored(record.bytes, info)
                    } else {
                        Samples::Values(&zeros)
                    };
                    target.put(position, &header, samples)?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn write_trace(
        &mut self,
        gather: &mut Gather,
        placed: Placed,
        mut header: TraceHeader,
        stored: Option<&Record>,
    ) -> Result<()> {
        let (survey, restorer) = (self.survey, &mut gather.restorer);
        let (cell, position) = (placed.cell as usize, placed.position as usize);
        let (live, replaced) = (restorer.is_live(cell), restorer.is_replaced(cell));
        let fills = !live && restorer.any_live && survey.task.fills();
        if fills {
            restorer.conditioning.adopt(&mut header);
        }
        // A job's own residual would come back blurred from between the samples.
        let subtracts = replaced || restorer.conditioning.shift(&header).fract() != 0.0;
        let stored = stored.filter(|record| !survey.is_killed(record.trace));
        survey.headers.number(&mut header, position)?;
        for (number, target) in self.targets.iter_mut().enumerate() {
            let copies = number == 0
                && match live {
                    true => survey.task == Task::Interpolate,
                    false => !restorer.any_live && target.has_headers,
                };
            let samples = match stored {
                Some(record) if copies => Samples::Stored(record.bytes, survey.reader.info()),
                Some(record) if live && subtracts && number == 1 && survey.task.cleans() => {
                    restorer.lost(record)?;
                    Samples::Values(&restorer.trace)
                }
                _ if !live && !fills => {
                    restorer.trace.fill(0.0);
                    Samples::Values(&restorer.trace)
                }
                _ => {
                    gather.source.read(number, cell, &mut restorer.result)?;
                    match stored.filter(|_| survey.task.cleans()) {
                        _ if fills || replaced => restorer.filled(&header, cell, number == 0),
                        Some(record) if number == 0 => restorer.cleaned(record, cell)?,
                        Some(record) => restorer.beside_cleaned(record)?,
                        // A causal wavelet starts at zero, so a true spike may lie before the first
                        // sample, and no mute applies.
                        _ => restorer.derived(&header),
                    }
                    Samples::Values(&restorer.trace)
                }
            };
            let position = if target.gridded { gather.first_cell + cell } else { position };
            if number == 0 && !live {
                let filled = matches!(samples, Samples::Values(v) if mute::of(v).is_some());
                if filled || stored.is_none() {
                    header.put(Key::TRID, if filled { gather.grid.trid(cell) } else { 2.0 });
                }
                let turn = (gather.number as u32, placed.turn);
                if filled {
                    let keys = survey.geometry.keys().map(|key| header.scaled(key)).collect();
                    let (tiling, first) = &survey.tilings[gather.number];
                    let last_block = first + tiling.len() - 1;
                    let trace = FilledTrace { last_block, cell, trace: position, keys };
                    (gather.remark)(Remark { turn, kind: Kind::Filled(trace) })?;
                } else if fills {
                    (gather.remark)(Remark { turn, kind: Kind::Unfilled })?;
                }
            }
            target.put(position, &header, samples)?;
        }
        Ok(())
    }
}
