//! Turning the results of blocks into output files.

use std::{collections::BTreeSet, path::PathBuf};

use ndarray::ArrayD;
use serde::Serialize;

use super::{
    Survey, Task,
    blend::Blend,
    gather_name,
    grid::{Grid, OUTSIDE},
    mute, order,
    restore::Restorer,
    target::Target,
};
use crate::{
    Key, Output, TraceHeader,
    error::{Error, Result},
    file::{Record, Samples, first_not_finite},
};

const MOST_WARNINGS: usize = 20;

/// What a run wrote.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The traces in the output.
    pub traces: usize,
    /// The missing traces that were filled.
    pub filled: usize,
    /// The traces that the input did not have.
    pub created: usize,
    /// The gathers that had nothing live, and the traces that stayed empty.
    pub warnings: Vec<String>,
}

/// A missing trace that has just been filled and written. All count from 0.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FilledTrace<'a> {
    /// Its [`Place::cell`](crate::Place::cell), in the gather of the block just pushed.
    pub cell: usize,
    /// Its number in the first output.
    pub trace: usize,
    /// Its header there.
    pub header: &'a TraceHeader,
}

type OnFilled<'a> = &'a mut dyn FnMut(FilledTrace) -> Result<()>;

/// Takes the results of a survey's blocks in order, wherever they were computed, and writes the
/// same bytes as [`Survey::run`].
#[derive(Debug)]
pub struct Assembler<'a> {
    survey: &'a Survey,
    targets: Vec<Target>,
    /// Where the sums of a tiled gather are kept.
    folder: PathBuf,
    blends: Vec<Blend>,
    /// The cells of the current gather whose live traces the job has replaced whole.
    replaced: BTreeSet<usize>,
    next_block: usize,
    next_position: usize,
    outcome: Outcome,
    empty_gathers: usize,
    unfilled: usize,
}

impl<'a> Assembler<'a> {
    pub(super) fn new(survey: &'a Survey, outputs: &[Output]) -> Result<Self> {
        let paths: Vec<_> = outputs.iter().map(Output::resolved).collect::<Result<_>>()?;
        if let Some(twice) = (1..paths.len()).find(|&at| paths[..at].contains(&paths[at])) {
            return Err(Error::SameFile(outputs[twice].name()));
        }
        let traces = survey.reader.info().traces + survey.created;
        let targets = outputs.iter().map(|output| Target::file(survey, output, traces));
        let mut assembler = Self::with_targets(survey, targets.collect::<Result<_>>()?)?;
        if let Some(folder) = paths.iter().flatten().find_map(|path| path.parent()) {
            assembler.folder = folder.into();
        }
        Ok(assembler)
    }

    pub(super) fn with_targets(survey: &'a Survey, targets: Vec<Target>) -> Result<Self> {
        // Fails early, before anything reaches a pipe, if no trace is live.
        survey.sample(1)?;
        let (traces, created) = (survey.reader.info().traces + survey.created, survey.created);
        Ok(Self {
            survey,
            targets,
            folder: std::env::temp_dir(),
            blends: Vec::new(),
            replaced: BTreeSet::new(),
            next_block: 0,
            next_position: 0,
            outcome: Outcome { traces, created, ..Outcome::default() },
            empty_gathers: 0,
            unfilled: 0,
        })
    }

    /// Takes the next block's results: one array in the block's shape for each output, or none at
    /// all for a block with nothing live.
    ///
    /// # Errors
    /// If the arrays do not fit the block or are not finite, or writing fails.
    pub fn push(&mut self, results: Vec<ArrayD<f32>>) -> Result<()> {
        self.push_with(results, &[], &mut |_| Ok(()))
    }

    /// [`Assembler::push`], with the block's row-major cells whose live traces [`Task::Denoise`] has
    /// `replaced` whole. Such a trace loses its own mute and takes that of its neighbours, and a
    /// second output gets all that it lost. After a gather's last block, `on_filled` is called with
    /// each of the gather's filled traces.
    ///
    /// # Errors
    /// As for [`Assembler::push`], and those of `on_filled`.
    pub fn push_with(
        &mut self,
        mut results: Vec<ArrayD<f32>>,
        replaced: &[usize],
        on_filled: &mut dyn FnMut(FilledTrace) -> Result<()>,
    ) -> Result<()> {
        let survey = self.survey;
        let (gather, tile) = survey.locate(self.next_block)?;
        let (grid, tiling) = (&survey.grids[gather], &survey.tilings[gather].0);
        let (ranges, time) = tiling.ranges(tile);
        let shape: Vec<usize> = ranges.iter().chain([&time]).map(|range| range.len()).collect();
        if results.is_empty() {
            results = vec![ArrayD::zeros(shape.clone()); self.targets.len()];
        }
        for array in results.iter_mut().filter(|array| !array.is_standard_layout()) {
            *array = array.as_standard_layout().into_owned();
        }
        let fits = |array: &ArrayD<f32>| {
            array.shape() == shape && array.as_slice().and_then(first_not_finite).is_none()
        };
        if results.len() != self.targets.len() || !results.iter().all(fits) {
            let (name, count) = (gather_name(grid), self.targets.len());
            let reason = format!("{name} needs {count} finite arrays of shape {shape:?}");
            return Err(Error::invalid("result", reason));
        }
        if tiling.len() == 1 {
            self.blends = results.into_iter().map(Blend::Whole).collect();
        } else {
            let samples = survey.conditioning_of(grid).len(survey.reader.info().samples);
            let add = |(number, array): (usize, ArrayD<f32>)| {
                if tile == 0 {
                    self.blends.push(Blend::zeros(grid, samples, &self.folder)?);
                }
                self.blends[number].add(grid, samples, (tiling, tile), array)
            };
            let added = results.into_iter().enumerate().try_for_each(add);
            added.map_err(Error::io("keep working data in", &self.folder.display().to_string()))?;
        }
        if !replaced.is_empty() && survey.task == Task::Denoise {
            let places = survey.places(self.next_block)?;
            self.replaced.extend(replaced.iter().filter_map(|&cell| Some(places.get(cell)?.cell)));
        }
        self.next_block += 1;
        if tile + 1 == tiling.len() {
            self.write_gather(gather, on_filled)?;
            self.replaced.clear();
            self.blends.clear();
        }
        Ok(())
    }

    /// Completes the outputs and gives them their names.
    ///
    /// # Errors
    /// If a block has not been pushed, or writing fails.
    pub fn finish(self) -> Result<Outcome> {
        self.finish_with_arrays().map(|(_, outcome)| outcome)
    }

    /// [`Assembler::finish`], which also gives the outputs that are in memory.
    ///
    /// # Errors
    /// As for [`Assembler::finish`].
    pub fn finish_with_arrays(mut self) -> Result<(Vec<ArrayD<f32>>, Outcome)> {
        if self.next_block != self.survey.blocks() {
            let reason = format!("{} of {} blocks have one", self.next_block, self.survey.blocks());
            return Err(Error::invalid("result", reason));
        }
        self.write_aside()?;
        let warnings = &mut self.outcome.warnings;
        if self.empty_gathers > MOST_WARNINGS {
            let more = self.empty_gathers - MOST_WARNINGS;
            warnings.push(format!("{more} more gathers have no live trace"));
        }
        if self.unfilled > 0 {
            warnings.push(format!("{} missing traces could not be filled", self.unfilled));
        }
        self.targets.iter_mut().try_for_each(Target::flush)?;
        let arrays = self.targets.into_iter().filter_map(|target| target.finish().transpose());
        Ok((arrays.collect::<Result<_>>()?, self.outcome))
    }

    fn write_gather(&mut self, gather: usize, on_filled: OnFilled) -> Result<()> {
        let survey = self.survey;
        let (reader, grid) = (&survey.reader, &survey.grids[gather]);
        let mut restorer = Restorer::new(survey, grid)?;
        let any_live = restorer.mutes.iter().any(Option::is_some);
        if !any_live {
            self.empty_gathers += 1;
            if self.empty_gathers <= MOST_WARNINGS {
                let warning = format!("{} has no live trace and passes through", gather_name(grid));
                self.outcome.warnings.push(warning);
            }
        }

        self.replaced.retain(|&cell| restorer.mutes[cell].take().is_some());

        let first_cell = gather * grid.cells.len();
        let mut writing = Gather { grid, restorer, any_live, first_cell, on_filled };
        for cell in order::cells(grid, &survey.nesting) {
            let next = survey
                .positions
                .as_ref()
                .map_or(self.next_position, |all| all.cells[gather][cell] as usize);
            match grid.trace(cell) {
                Some(index) => reader.each_record(index..index + 1, &mut |record| {
                    let position = if survey.created == 0 { index } else { next };
                    let header = survey.headers.existing(record.header.clone())?;
                    self.write_trace(&mut writing, cell, position, header, Some(&record))
                })?,
                None if survey.created == 0 => continue,
                None => {
                    let header = survey.headers.create(reader, grid, &survey.nesting, cell)?;
                    self.write_trace(&mut writing, cell, next, header, None)?;
                }
            }
            self.next_position += 1;
        }

        let zeros = vec![0.0; reader.info().samples];
        let unwritten = |&cell: &usize| match survey.created {
            0 => grid.trace(cell).is_none(),
            _ => grid.cells[cell] == OUTSIDE,
        };
        for target in self.targets.iter_mut().filter(|target| target.gridded) {
            for cell in (0..grid.cells.len()).filter(unwritten) {
                target.put(first_cell + cell, &TraceHeader::default(), Samples::Values(&zeros))?;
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
                        number == 0 && !is_killed && (target.has_headers() || !header.is_dead());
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
        cell: usize,
        position: usize,
        mut header: TraceHeader,
        stored: Option<&Record>,
    ) -> Result<()> {
        let (survey, restorer) = (self.survey, &mut gather.restorer);
        let replaced = self.replaced.contains(&cell);
        let live = restorer.mutes[cell].is_some() || replaced;
        let fills = !live && gather.any_live && survey.task.fills();
        if fills {
            restorer.conditioning.adopt(&mut header);
        }
        // A job's own residual would come back blurred from between the samples.
        let subtracts = replaced || restorer.conditioning.shift(&header).fract() != 0.0;
        let stored = stored.filter(|record| !survey.is_killed(record.trace));
        survey.headers.number(&mut header, position)?;
        for (number, (target, blend)) in self.targets.iter_mut().zip(&self.blends).enumerate() {
            let copies = number == 0
                && match live {
                    true => survey.task == Task::Interpolate,
                    false => !gather.any_live && target.has_headers(),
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
                    blend
                        .read(cell, &mut restorer.result)
                        .map_err(Error::io("read", "working data"))?;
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
                if filled {
                    self.outcome.filled += 1;
                    (gather.on_filled)(FilledTrace { cell, trace: position, header: &header })?;
                }
                self.unfilled += usize::from(fills && !filled);
            }
            target.put(position, &header, samples)?;
        }
        Ok(())
    }
}

/// The gather being written.
struct Gather<'a> {
    grid: &'a Grid,
    restorer: Restorer<'a>,
    any_live: bool,
    /// Its place in an output that has every cell.
    first_cell: usize,
    on_filled: OnFilled<'a>,
}
