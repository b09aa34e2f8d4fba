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
mod cutting;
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
mod options;
mod order;
mod outcome;
mod outline;
mod prestack;
mod restore;
mod rounds;
mod run;
mod scan;
mod signal;
mod stations;
mod stretches;
mod summary;
mod table;
mod target;
mod tiles;
mod writing;

pub use assembler::Assembler;
pub use block::{Block, BlockPlan, Place};
pub use compare::{Comparison, compare, compare_missing};
pub use decimate::{Decimation, Removal};
pub use geometry::Geometry;
pub use kill::KillRule;
pub use live::LiveTraces;
pub use options::{SurveyOptions, Task};
pub use outcome::{FilledTrace, Outcome, Remark};
pub use rounds::Rounds;
pub use stations::stations;
pub use stretches::Results;
pub use summary::{AxisSummary, KeyRange, Summary};

use self::{
    aside::Aside, condition::Conditioning, grid::Grid, headers::Headers, neighbours::Line,
    order::Positions, tiles::Tiling,
};
use crate::{
    Reader,
    error::{Error, Result},
    file::{Ensembles, Record},
};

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
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn set_values(&mut self, values: Vec<f64>) -> Result<()> {
        let (given, traces) = (values.len(), self.reader.info().traces);
        if given != 0 && given != traces {
            return Err(Error::invalid("values", format!("there are {given} for {traces} traces")));
        }
        self.values = values;
        Ok(())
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

    /// The traces of an output that is a list of them.
    fn traces_out(&self) -> usize {
        self.reader.info().traces + self.created
    }
}

fn gather_name(grid: &Grid) -> String {
    if grid.name.is_empty() { "the data".into() } else { format!("gather {}", grid.name) }
}
