//! Surveys: gathers on grids, streamed through a job.

mod angles;
mod arrange;
mod aside;
mod assembler;
mod blend;
mod block;
mod cables;
mod candidates;
mod compare;
mod components;
mod condition;
mod decimate;
mod ensembles;
mod geometry;
mod grid;
mod headers;
mod kill;
mod lattice;
mod live;
mod mute;
mod neighbours;
mod order;
mod outline;
mod prestack;
mod restore;
mod run;
mod signal;
mod stations;
mod summary;
mod table;
mod target;
mod tiles;

pub use assembler::{Assembler, FilledTrace, Outcome};
pub use block::{Block, BlockPlan, Place};
pub use compare::{Comparison, compare, compare_missing};
pub use decimate::{Decimation, Removal};
pub use geometry::Geometry;
pub use kill::KillRule;
pub use live::LiveTraces;
use ndarray::Array2;
pub use stations::stations;
pub use summary::{AxisSummary, KeyRange, Summary};

use self::{
    arrange::Arrangement,
    aside::Aside,
    condition::{Conditioning, Recording},
    geometry::Found,
    grid::{ABSENT, Grid},
    headers::Headers,
    neighbours::Line,
    order::Positions,
    tiles::Tiling,
};
use crate::{
    Key, Reader,
    error::{Error, Result},
    file::{Ensembles, Record},
};

/// What a job does to the traces, which decides how its results are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// Missing traces are filled, and live ones are copied bit for bit.
    Interpolate,
    /// Missing traces are filled, and live ones are replaced outside their mutes.
    Denoise,
    /// Live traces are replaced, missing ones stay zero or absent, and no block cuts a trace.
    Deconvolve,
    /// Live traces are replaced outside their mutes, missing ones stay zero or absent, and each block
    /// is a whole gather. By default the gathers are those of receivers, and the axes those of shots.
    /// Traces are not aligned by their delays.
    Deblend,
    /// As [`Task::Deblend`], but traces are aligned, and by default the gathers are those of midpoints,
    /// with their traces in the order of the file.
    Demultiple,
}

impl Task {
    fn fills(self) -> bool {
        matches!(self, Self::Interpolate | Self::Denoise)
    }

    /// Whether its result is the data with something taken out.
    fn cleans(self) -> bool {
        self == Self::Denoise || self.takes_whole_gathers()
    }

    fn takes_whole_gathers(self) -> bool {
        matches!(self, Self::Deblend | Self::Demultiple)
    }
}

/// The most samples in a gather that may not be cut into tiles.
const LARGEST_WHOLE: usize = 1 << 27;

/// How to arrange a survey.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SurveyOptions {
    /// The keys whose values name a gather. If this and `axes` are empty, the headers decide.
    pub gather: Vec<Key>,
    /// The keys of up to four spatial axes. If this is empty, the headers decide.
    pub axes: Vec<Key>,
    /// Makes the grid this many times finer along every axis, from 1 to 4.
    pub upsample: usize,
    /// The most samples in a block. A larger gather is cut into overlapping tiles, unless the task
    /// takes whole ones.
    pub block_samples: usize,
    /// Traces that any of these rules matches are missing, whatever they hold. Only
    /// [`Survey::convert`] still copies them.
    pub kill: Vec<KillRule>,
    /// The most [`Block::neighbours`] to each side, up to [`SurveyOptions::MOST_NEIGHBOURS`].
    pub neighbours: usize,
    /// For each axis, the positions of its cells in every gather, or none if they are even. If this
    /// is empty, the headers decide.
    pub positions: Vec<Vec<f64>>,
    /// Takes a constant bias out of each trace of a block. The first output gets it back, except
    /// from [`Task::Deconvolve`].
    pub remove_bias: bool,
}

impl Default for SurveyOptions {
    fn default() -> Self {
        Self {
            gather: Vec::new(),
            axes: Vec::new(),
            upsample: 1,
            block_samples: 1 << 21,
            kill: Vec::new(),
            neighbours: 0,
            positions: Vec::new(),
            remove_bias: false,
        }
    }
}

crate::setters::setters!(SurveyOptions {
    with_gather(gather: Vec<Key>),
    with_axes(axes: Vec<Key>),
    with_upsample(upsample: usize),
    with_block_samples(block_samples: usize),
    with_kill(kill: Vec<KillRule>),
    with_neighbours(neighbours: usize),
    with_positions(positions: Vec<Vec<f64>>),
    with_remove_bias(remove_bias: bool),
});

impl SurveyOptions {
    /// The limit of [`SurveyOptions::neighbours`]. Each takes as much memory as the block.
    pub const MOST_NEIGHBOURS: usize = 8;

    fn check(&self, task: Task) -> Result<()> {
        let keys = [self.gather.as_slice(), &self.axes].concat();
        if self.axes.len() > 4 {
            Err(Error::invalid("axes", "at most four spatial axes are supported"))
        } else if let Some(at) = (1..keys.len()).find(|&at| keys[..at].contains(&keys[at])) {
            Err(Error::invalid("keys", format!("{} is named twice", keys[at])))
        } else if !(1..=4).contains(&self.upsample) {
            Err(Error::invalid("upsample", "it must be from 1 to 4"))
        } else if self.upsample > 1 && !task.fills() {
            Err(Error::invalid("upsample", "this task fills no traces"))
        } else if self.upsample > 1 && self.axes.contains(&Key::TRID) {
            Err(Error::invalid("upsample", "there is nothing between two values of trid"))
        } else if self.neighbours > Self::MOST_NEIGHBOURS {
            let reason = format!("it must be from 0 to {}", Self::MOST_NEIGHBOURS);
            Err(Error::invalid("neighbours", reason))
        } else if self.block_samples == 0 {
            Err(Error::invalid("block_samples", "it must be positive"))
        } else {
            Ok(())
        }
    }
}

/// A file's traces, arranged in gathers on grids and cut into blocks. It holds an index of the
/// traces, not their samples. [`Survey::run`] streams the blocks through a job.
#[derive(Debug)]
pub struct Survey {
    reader: Reader,
    task: Task,
    geometry: Geometry,
    grids: Vec<Grid>,
    aside: Aside,
    /// What all gathers share.
    conditioning: Conditioning,
    /// The tiles of each gather, and the index of its first block.
    tilings: Vec<(Tiling, usize)>,
    /// The axes from the slowest to the fastest in the file.
    nesting: Vec<usize>,
    /// The traces that an output gains.
    created: usize,
    /// If it gains any, and its gathers do not simply follow each other.
    positions: Option<Positions>,
    /// If it gains any.
    ensembles: Option<Ensembles>,
    headers: Headers,
    /// Ascending.
    killed: Vec<usize>,
    line: Line,
    /// Empty, or one for each trace.
    values: Vec<f64>,
    warnings: Vec<String>,
}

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

    /// The file.
    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// The keys in use.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// What was odd about the geometry. [`Reader::warnings`] has those about the file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The traces that [`SurveyOptions::kill`] matches, counted from 0 and ascending.
    pub fn killed(&self) -> &[usize] {
        &self.killed
    }

    /// Gives each trace of the file a number that its header lacks, for [`Block::values`].
    ///
    /// # Errors
    /// Unless there is one for each trace, or none at all.
    pub fn set_values(&mut self, values: Vec<f64>) -> Result<()> {
        let (given, traces) = (values.len(), self.reader.info().traces);
        if given != 0 && given != traces {
            return Err(Error::invalid("values", format!("there are {given} for {traces} traces")));
        }
        self.values = values;
        Ok(())
    }

    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.tilings.last().map_or(0, |(tiling, first)| first + tiling.len())
    }

    /// Where the traces of a block are.
    ///
    /// # Errors
    /// If there is no such block.
    pub fn plan(&self, index: usize) -> Result<BlockPlan> {
        let (gather, tile) = self.locate(index)?;
        let (grid, tiling) = (&self.grids[gather], &self.tilings[gather].0);
        let (ranges, time) = tiling.ranges(tile);
        let mut name = gather_name(grid);
        if tiling.len() > 1 {
            name += &format!(", tile {} of {}", tile + 1, tiling.len());
        }
        let axes = grid.axes.iter().zip(&ranges);
        let unless_killed = |cell: u32| if self.is_killed(cell as usize) { ABSENT } else { cell };
        let mut neighbours = self.line.around(&self.grids, gather, &ranges);
        for cell in neighbours.iter_mut().flat_map(|(_, cells)| cells) {
            *cell = unless_killed(*cell);
        }
        let value = |cell| Some(self.values[grid.trace(cell)?]).filter(|value| value.is_finite());
        let valued = grid.shape.cells_in(&ranges).filter(|_| !self.values.is_empty());
        Ok(BlockPlan {
            values: valued.map(value).collect(),
            index,
            name,
            shape: ranges.iter().map(|range| range.len()).collect(),
            cells: grid
                .shape
                .cells_in(&ranges)
                .map(|cell| unless_killed(grid.cells[cell]))
                .collect(),
            neighbours,
            time,
            conditioning: self.conditioning_of(grid),
            positions: axes
                .map(|(axis, range)| {
                    axis.positions.as_ref().map_or(Vec::new(), |all| all[range.clone()].to_vec())
                })
                .collect(),
        })
    }

    /// What each cell of a block stands for, in row-major order.
    ///
    /// # Errors
    /// If there is no such block.
    pub fn places(&self, index: usize) -> Result<Vec<Place>> {
        let (gather, tile) = self.locate(index)?;
        let (grid, (ranges, _)) = (&self.grids[gather], self.tilings[gather].0.ranges(tile));
        let place = |cell| Place { gather, cell, trace: grid.trace(cell) };
        Ok(grid.shape.cells_in(&ranges).map(place).collect())
    }

    /// Reads a block.
    ///
    /// # Errors
    /// If there is no such block, or a live trace has a sample that is not finite.
    pub fn block(&self, index: usize) -> Result<Block> {
        self.plan(index)?.read(&self.reader)
    }

    /// Runs of 16 neighbouring live traces from all over the file, as (traces, samples): all live
    /// traces if they fit in `most_samples`, and at least one. They have the weight and the
    /// bias that they have in a [`Block`].
    ///
    /// # Errors
    /// If no trace is live, or one of those read has a sample that is not finite.
    pub fn sample(&self, most_samples: usize) -> Result<Array2<f32>> {
        let (traces, samples) = (self.reader.info().traces, self.reader.info().samples);
        let wanted = (most_samples / samples).clamp(1, traces);
        let (mut trace, mut values) = (vec![0.0; samples], Vec::new());
        let run = if wanted == traces { traces } else { wanted.min(16) };
        let parts = wanted / run;
        for part in 0..parts {
            let full = values.len() + run * samples;
            for index in part * traces / parts..(part + 1) * traces / parts {
                if values.len() == full {
                    break;
                } else if self.read_if_live(index, &mut trace)? {
                    values.extend_from_slice(&trace);
                }
            }
        }
        if values.is_empty() {
            // A file of nothing but NaN is better called that.
            self.reader.read(0..usize::from(!self.is_killed(0)))?;
            return Err(Error::NoLiveTrace(self.reader.name.clone()));
        }
        Ok(Array2::from_shape_vec((values.len() / samples, samples), values).expect("whole traces"))
    }

    fn read_if_live(&self, index: usize, trace: &mut [f32]) -> Result<bool> {
        let mut live = false;
        self.reader.each_record(index..index + 1, &mut |record| {
            live = self.decode_live(&record, trace)?;
            if live {
                self.conditioning.level(record.header, trace);
            }
            Ok(())
        })?;
        Ok(live)
    }

    fn is_killed(&self, trace: usize) -> bool {
        self.killed.binary_search(&trace).is_ok()
    }

    /// Decodes a trace unless it is killed, flagged dead or auxiliary, and says whether it is live.
    fn decode_live(&self, record: &Record, out: &mut [f32]) -> Result<bool> {
        Ok(!self.is_killed(record.trace)
            && !self.aside.is_auxiliary(record.trace)
            && self.conditioning.decode_live(&self.reader, record, out)?)
    }

    fn conditioning_of(&self, grid: &Grid) -> Conditioning {
        self.conditioning.with_frame(grid.frame)
    }

    /// The gather of a block, and its tile there.
    fn locate(&self, index: usize) -> Result<(usize, usize)> {
        if index >= self.blocks() {
            return Err(Error::invalid(
                "block",
                format!("{index} is outside 0..{}", self.blocks()),
            ));
        }
        let gather = self.tilings.partition_point(|(_, first)| *first <= index) - 1;
        Ok((gather, index - self.tilings[gather].1))
    }
}

fn gather_name(grid: &Grid) -> String {
    if grid.name.is_empty() { "the data".into() } else { format!("gather {}", grid.name) }
}
