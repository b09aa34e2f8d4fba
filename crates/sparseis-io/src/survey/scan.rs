//! From a file's headers to its survey.

use super::{
    Survey, SurveyOptions, Task,
    arrange::Arrangement,
    condition::Recording,
    ensembles, gather_name,
    geometry::{self, Found},
    grid::{self, ABSENT, Grid},
    headers::Headers,
    kill,
    neighbours::Line,
    order::{self, Positions},
    tiles::Tiling,
};
use crate::{
    Key, Reader,
    error::{Error, Result},
};

/// The most samples in a gather that may not be cut into tiles.
const LARGEST_WHOLE: usize = 1 << 27;

impl Survey {
    /// Scans the headers and finds the gathers and their grids.
    ///
    /// # Errors
    /// If many traces share their cells, the keys imply an absurd grid, an option is out of range, or a
    /// kill rule does not fit the file.
    pub fn new(reader: Reader, task: Task, options: &SurveyOptions) -> Result<Self> {
        options.check(task)?;
        let mut warnings = Vec::new();
        let mut killed = kill::find(&reader, &options.kill, &mut warnings)?;
        let Found { geometry, arrangement, table } =
            geometry::find(&reader, task, options, &mut warnings)?;
        let Arrangement { mut grids, mut aside } = arrangement;
        let recording = table.map_or_else(Recording::default, |table| table.recording);
        killed.retain(|&trace| !aside.is_auxiliary(trace));
        let mut seen = (0..reader.info().traces).filter(|&trace| !aside.is_auxiliary(trace));
        let mut conditioning = recording.conditioning(&reader, &mut seen, &mut warnings)?;
        conditioning.removes_bias = options.remove_bias;
        let mut samples = vec![0.0; reader.info().samples];
        aside.prefer_live(&mut grids, &mut |trace| {
            let mut live = false;
            reader.each_record(trace..trace + 1, &mut |record| {
                live = conditioning.decode_live(&reader, &record, &mut samples).unwrap_or(false);
                Ok(())
            })?;
            Ok(live && killed.binary_search(&trace).is_err())
        })?;
        if !options.positions.is_empty() {
            grids.iter_mut().try_for_each(|grid| grid.set_positions(&options.positions))?;
        }
        let nesting = order::nesting(&grids);
        let factor = options.upsample;
        if factor > 1 {
            let fine = |len: &usize| ((len - 1) * factor + 1) as f64;
            grid::check_cells(
                grids.iter().map(|g| g.shape.0.iter().map(fine).product::<f64>()).sum(),
            )?;
            grids.iter_mut().for_each(|grid| grid.refine(factor));
        }
        let (fills, is_whole) = (task.fills(), task.takes_whole_gathers());
        match task {
            Task::Deconvolve => grids.extend(aside.gather_duplicates(nesting.len())),
            Task::Deblend => {}
            _ => recording.set_frames(&mut grids, reader.info(), &mut warnings),
        }
        let is_too_large = |grid: &&Grid| grid.cells.len() * samples.len() > LARGEST_WHOLE;
        if let Some(grid) = grids.iter().find(is_too_large).filter(|_| is_whole) {
            return Err(Error::Geometry(format!(
                "{} has over 2^27 samples, and cannot be cut into tiles: check --gather",
                gather_name(grid)
            )));
        }
        let budget = if is_whole { usize::MAX } else { options.block_samples };
        let cells = grids.iter().flat_map(|grid| &grid.cells);
        let created = cells.filter(|&&cell| fills && cell == ABSENT).count();
        let (mut headers, mut positions, mut ensembles) = (Headers::default(), None, None);
        if created > 0 {
            let (keys, before): (Vec<Key>, _) = (geometry.keys().collect(), reader.info().traces);
            let order = (grids.as_slice(), nesting.as_slice(), &aside);
            headers = Headers::new(&reader, order, &keys, created, factor, &mut warnings)?;
            positions = Positions::new(&grids, &nesting, &aside);
            let shape = (&geometry, grids.as_slice(), nesting[nesting.len() - 1]);
            let counts = [before, before + created];
            ensembles = Some(ensembles::resized(reader.ensembles()?, shape, counts, factor));
        }
        let mut blocks = 0;
        let tile = |grid: &Grid| {
            let samples = conditioning.with_frame(grid.frame).len(reader.info().samples);
            let tiling = Tiling::new(&grid.shape.0, samples, budget, fills);
            let first = blocks;
            blocks += tiling.len();
            (tiling, first)
        };
        let tilings = grids.iter().map(tile).collect();
        let line = Line::new(&grids, options.neighbours);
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
            values: Vec::new(),
            warnings,
        })
    }
}
