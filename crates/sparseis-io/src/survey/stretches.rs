//! A survey that several processes share, each of which writes a stretch of an output.

use super::{
    Survey, Task,
    blend::add_weighted,
    outcome::{Account, FilledTrace, Outcome, Remark},
    target::Target,
    writing::{Source, Writing},
};
use crate::{
    Output, Reader,
    error::Result,
    file::{Extent, Shelf, Stretch},
};

const INDEX: &str = "survey";

/// The results of all blocks, wherever they are kept. Rows are a block's cells in row-major order.
pub trait Results {
    /// Reads a row of one of a block's arrays. It is zero if nothing in the block was live.
    fn read(&mut self, block: usize, array: usize, row: usize, out: &mut [f32]) -> Result<()>;

    /// Whether the job has replaced the row's trace whole.
    fn is_replaced(&mut self, block: usize, row: usize) -> Result<bool>;
}

/// Internal: only the crates of sparseis call these.
#[doc(hidden)]
impl Survey {
    /// Leaves what the scan has found for [`Survey::load`].
    pub fn save(&self, shelf: &Shelf) -> Result<()> {
        let arranged = (&self.geometry, &self.grids, &self.aside, &self.tilings, &self.line);
        let read = (&self.conditioning, &self.killed, &self.values, &self.warnings);
        let written = (&self.nesting, self.created, &self.positions, self.ensembles, &self.headers);
        shelf.save(INDEX, &(arranged, read, written))
    }

    /// The survey of this file and task that another process has saved.
    pub fn load(reader: Reader, task: Task, shelf: &Shelf) -> Result<Self> {
        let (
            (geometry, grids, aside, tilings, line),
            (conditioning, killed, values, warnings),
            (nesting, created, positions, ensembles, headers),
        ) = shelf.load(INDEX)?;
        Ok(Self {
            reader,
            task,
            geometry,
            grids,
            aside,
            conditioning,
            tilings,
            nesting,
            created,
            positions,
            ensembles,
            headers,
            killed,
            line,
            values,
            warnings,
        })
    }

    /// The size of an output. It fails if the format cannot hold the survey.
    pub fn extent(&self, output: &Output) -> Result<Extent> {
        let nothing = output.clone().with_stretch(Stretch::default());
        Ok(Target::writer(self, &nothing, self.traces_out())?.extent())
    }

    /// Writes the stretch of the last of `outputs`, with the bytes that an
    /// [`Assembler`](crate::Assembler) of them all gives it.
    pub fn write_stretch(
        &self,
        outputs: &[Output],
        results: &mut dyn Results,
    ) -> Result<Vec<Remark>> {
        let (last, before) = outputs.split_last().expect("a run has an output");
        let mut targets = Vec::from_iter(before.iter().map(|own| Target::elsewhere(self, own)));
        targets.push(Target::file(self, last, self.traces_out())?);
        let (mut writing, mut remarks) = (Writing::new(self, targets), Vec::new());
        for gather in 0..self.grids.len() {
            let mut source = Tiles { survey: self, gather, results, tapers: Vec::new() };
            writing.write_gather(gather, &mut source, &mut |remark| {
                remarks.push(remark);
                Ok(())
            })?;
        }
        writing.finish()?;
        Ok(remarks)
    }

    /// From the remarks of all stretches of the first output, its filled traces in the order of
    /// [`Assembler::push_with`](crate::Assembler::push_with), and the outcome.
    pub fn review(&self, mut remarks: Vec<Remark>) -> (Vec<FilledTrace>, Outcome) {
        // A trace or a gather may reach into several stretches.
        remarks.sort_unstable_by_key(|remark| remark.turn);
        remarks.dedup_by_key(|remark| remark.turn);
        let mut account = Account::default();
        let filled = remarks.into_iter().filter_map(|remark| account.note(self, remark)).collect();
        (filled, account.close(self))
    }
}

/// The result of one gather, blended trace by trace from its tiles.
struct Tiles<'a> {
    survey: &'a Survey,
    gather: usize,
    results: &'a mut dyn Results,
    /// For each cut of the time axis, once they are needed.
    tapers: Vec<(usize, Vec<f32>)>,
}

impl Source for Tiles<'_> {
    fn read(&mut self, array: usize, cell: usize, trace: &mut [f32]) -> Result<()> {
        let (grid, (tiling, first)) =
            (&self.survey.grids[self.gather], &self.survey.tilings[self.gather]);
        if tiling.len() == 1 {
            return self.results.read(*first, array, cell, trace);
        } else if self.tapers.is_empty() {
            self.tapers = tiling.tapers();
        }
        trace.fill(0.0);
        let mut values = Vec::new();
        for (tile, row, weight) in tiling.covering(&grid.shape, cell) {
            let (start, taper) = &self.tapers[tile % self.tapers.len()];
            values.resize(taper.len(), 0.0);
            self.results.read(first + tile, array, row, &mut values)?;
            add_weighted(&mut trace[*start..], weight, taper, &values);
        }
        Ok(())
    }

    fn is_replaced(&mut self, cell: usize) -> Result<bool> {
        let (tiling, first) = &self.survey.tilings[self.gather];
        for (tile, row, _) in tiling.covering(&self.survey.grids[self.gather].shape, cell) {
            if self.results.is_replaced(first + tile, row)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
