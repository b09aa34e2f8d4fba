//! Turning the results of blocks into output files.

use std::{collections::BTreeSet, path::PathBuf};

use ndarray::ArrayD;

use super::{
    Survey,
    blend::Blend,
    outcome::{Account, FilledTrace, Outcome},
    target::Target,
    writing::{Source, Writing},
};
use crate::{
    Output,
    error::{Error, Result},
};

/// Takes the results of a survey's blocks in order, wherever they were computed, and writes the
/// same bytes as [`Survey::run`].
#[derive(Debug)]
pub struct Assembler<'a> {
    survey: &'a Survey,
    writing: Writing<'a>,
    /// Where the sums of a tiled gather are kept.
    folder: PathBuf,
    gather: Gathered,
    next_block: usize,
    account: Account,
}

/// What the blocks of the current gather have brought so far.
#[derive(Debug, Default)]
struct Gathered {
    blends: Vec<Blend>,
    /// The cells whose live traces the job has replaced whole.
    replaced: BTreeSet<usize>,
}

impl Source for Gathered {
    fn read(&mut self, array: usize, cell: usize, trace: &mut [f32]) -> Result<()> {
        self.blends[array].read(cell, trace).map_err(Error::io("read", "working data"))
    }

    fn is_replaced(&mut self, cell: usize) -> Result<bool> {
        Ok(self.replaced.contains(&cell))
    }
}

impl<'a> Assembler<'a> {
    pub(super) fn new(survey: &'a Survey, outputs: &[Output]) -> Result<Self> {
        let paths: Vec<_> = outputs.iter().map(Output::resolved).collect::<Result<_>>()?;
        if let Some(twice) = (1..paths.len()).find(|&at| paths[..at].contains(&paths[at])) {
            return Err(Error::SameFile(outputs[twice].name()));
        }
        let targets =
            outputs.iter().map(|output| Target::file(survey, output, survey.traces_out()));
        let mut assembler = Self::with_targets(survey, targets.collect::<Result<_>>()?)?;
        if let Some(folder) = paths.iter().flatten().find_map(|path| path.parent()) {
            assembler.folder = folder.into();
        }
        Ok(assembler)
    }

    pub(super) fn with_targets(survey: &'a Survey, targets: Vec<Target>) -> Result<Self> {
        // Fails early, before anything reaches a pipe, if no trace is live.
        survey.sample(1)?;
        Ok(Self {
            survey,
            writing: Writing::new(survey, targets),
            folder: std::env::temp_dir(),
            gather: Gathered::default(),
            next_block: 0,
            account: Account::default(),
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

    /// [`Assembler::push`], with the block's row-major cells whose live traces [`Task::Denoise`](crate::Task::Denoise) has
    /// `replaced` whole. Such a trace loses its own mute and takes that of its neighbours, and a
    /// second output gets all that it lost. After a gather's last block, `on_filled` is called with
    /// each of the gather's filled traces.
    ///
    /// # Errors
    /// As for [`Assembler::push`], and those of `on_filled`.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn push_with(
        &mut self,
        mut results: Vec<ArrayD<f32>>,
        replaced: &[usize],
        on_filled: &mut dyn FnMut(FilledTrace) -> Result<()>,
    ) -> Result<()> {
        let survey = self.survey;
        let (gather, tile) = survey.locate(self.next_block)?;
        let (grid, tiling) = (&survey.grids[gather], &survey.tilings[gather].0);
        let count = self.writing.targets.len();
        if results.is_empty() {
            results = vec![ArrayD::zeros(survey.block_shape(self.next_block)?); count];
        }
        survey.check_results(self.next_block, &mut results, count)?;
        if tiling.len() == 1 {
            self.gather.blends = results.into_iter().map(Blend::Whole).collect();
        } else {
            let samples = survey.conditioning_of(grid).len(survey.reader.info().samples);
            let add = |(number, array): (usize, ArrayD<f32>)| {
                if tile == 0 {
                    self.gather.blends.push(Blend::zeros(grid, samples, &self.folder)?);
                }
                self.gather.blends[number].add(grid, samples, (tiling, tile), array)
            };
            let added = results.into_iter().enumerate().try_for_each(add);
            added.map_err(Error::io("keep working data in", &self.folder.display().to_string()))?;
        }
        if !replaced.is_empty() {
            let places = survey.places(self.next_block)?;
            self.gather
                .replaced
                .extend(replaced.iter().filter_map(|&cell| Some(places.get(cell)?.cell)));
        }
        self.next_block += 1;
        if tile + 1 == tiling.len() {
            self.writing.write_gather(
                gather,
                &mut std::mem::take(&mut self.gather),
                &mut |remark| self.account.note(survey, remark).map_or(Ok(()), &mut *on_filled),
            )?;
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
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn finish_with_arrays(self) -> Result<(Vec<ArrayD<f32>>, Outcome)> {
        if self.next_block != self.survey.blocks() {
            let reason = format!("{} of {} blocks have one", self.next_block, self.survey.blocks());
            return Err(Error::invalid("result", reason));
        }
        Ok((self.writing.finish()?, self.account.close(self.survey)))
    }
}
