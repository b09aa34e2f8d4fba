//! What defines a job. Each job is one module that implements these traits.

use std::{fmt::Debug, ops::ControlFlow, path::Path, sync::Arc};

use ndarray::{Array2, ArrayD, ArrayRefD};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use sparseis_io::{Block, FilledTrace, Output, Outputs, Place, Survey, SurveyOptions, Task};

use crate::error::{Error, Result};
use crate::observer::Observer;
use crate::report::Report;

pub(crate) type Progress<'a> = &'a (dyn Fn(f64) -> ControlFlow<()> + Sync);

/// A job with its options, made with `Job::from` those of any job, such as an
/// [`Interpolate`](crate::Interpolate).
#[derive(Clone, Debug)]
pub struct Job(pub(crate) Arc<dyn Definition>);

impl Job {
    /// Its name, as the command has it.
    pub fn name(&self) -> &'static str {
        self.0.name()
    }
}

pub(crate) trait Definition: Debug + Send + Sync {
    fn name(&self) -> &'static str;

    /// Adds its own options to those of the survey, and says how results are written.
    fn arrange(&self, options: &mut SurveyOptions) -> Task;

    /// A number for each trace of the file, if it needs one in [`Block::values`].
    fn trace_values(&self, _survey: &Survey, _warnings: &mut Vec<String>) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// Claims and checks its further files before any work is done.
    fn open(&self, opening: &mut Opening) -> Result<Box<dyn Tally>>;

    /// The traces from all over the survey that [`Definition::prepare`] needs, if it needs any.
    fn sample(&self, _survey: &Survey) -> Result<Option<Array2<f32>>> {
        Ok(None)
    }

    /// Settles what all blocks share.
    fn prepare(&self, sample: Option<Sample>, observer: &dyn Observer) -> Result<Box<dyn Work>>;
}

/// Traces from all over a survey, and their interval.
pub(crate) type Sample<'a> = (&'a ArrayRefD<f32>, Option<f64>);

/// A run whose survey is known and whose work has not begun.
pub(crate) struct Opening<'a> {
    pub(crate) survey: &'a Survey,
    pub(crate) names: &'a mut Outputs,
    /// The file, or else memory, for each array of a block. The first is there, for the result.
    pub(crate) outputs: Vec<Option<Output>>,
    pub(crate) warnings: Vec<String>,
}

impl Opening<'_> {
    /// Passes on what had to be assumed in reading a side input.
    pub(crate) fn warn_of(&mut self, path: &Path, warnings: &[String]) {
        let named = |warning| format!("{}: {warning}", path.display());
        self.warnings.extend(warnings.iter().map(named));
    }
}

/// The half of a job that computes blocks, in any order and in any process.
pub(crate) trait Work: Debug + Send + Sync {
    fn run(&self, block: &mut Block, progress: Progress) -> Result<BlockResult>;
}

/// The half of a job that sees the results in order, as they are written.
pub(crate) trait Tally: Debug + Send {
    /// Takes a block's result, and what each of its cells stands for.
    fn take(&mut self, result: &BlockResult, places: &[Place]) -> Result<()>;

    fn filled(&mut self, _trace: FilledTrace) -> Result<(), sparseis_io::Error> {
        Ok(())
    }

    /// Adds its findings to the report, before any output takes its name.
    fn conclude(&mut self, survey: &Survey, report: &mut Report) -> Result<()>;

    /// Gives its own files their names, once the traces have theirs.
    fn publish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}

/// What a [`Worker`](crate::Worker) makes of one block.
#[derive(Clone, Debug, Default)]
pub struct BlockResult {
    /// The result and any side output, in the block's shape; none if nothing in it is live.
    pub arrays: Vec<ArrayD<f32>>,
    /// All else.
    pub notes: BlockNotes,
}

/// What a job noted about a block, to be sent between processes as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BlockNotes {
    /// Its entry in [`Report::parts`].
    pub(crate) part: Value,
    /// The cells whose live traces were replaced whole.
    pub(crate) replaced: Vec<usize>,
    /// From the job's [`Work`] to its [`Tally`].
    details: Value,
}

impl BlockResult {
    pub(crate) fn new(
        arrays: Vec<ArrayD<f32>>,
        name: &str,
        report: impl Serialize,
        details: impl Serialize,
    ) -> Self {
        #[derive(Serialize)]
        struct Part<'a, R> {
            name: &'a str,
            #[serde(flatten)]
            report: R,
        }
        let (part, details) = (json!(Part { name, report }), json!(details));
        Self { arrays, notes: BlockNotes { part, replaced: Vec::new(), details } }
    }

    pub(crate) fn details<T: DeserializeOwned>(&self) -> Result<T> {
        T::deserialize(&self.notes.details).map_err(|error| Error::Foreign(error.to_string()))
    }
}

/// A warning of `what` holds in `count` of `all` gathers, if it does in any.
pub(crate) fn in_gathers(count: usize, all: usize, what: &str) -> Option<String> {
    (count > 0).then(|| match all {
        1 => what.into(),
        _ => format!("in {count} of {all} gathers, {what}"),
    })
}

/// The place of a cell that a block's details name.
pub(crate) fn place_of(cell: usize, places: &[Place]) -> Result<Place> {
    places.get(cell).copied().ok_or_else(|| Error::Foreign(format!("it has no cell {cell}")))
}
