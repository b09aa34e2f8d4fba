//! What defines a job. Each job is one module that implements these traits.

use std::hash::Hasher;
use std::{fmt::Debug, ops::ControlFlow, path::Path, sync::Arc};

use ndarray::ArrayD;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::json;
use sparseis_io::{Block, FilledTrace, Outputs, Place, Survey, SurveyOptions, Task};

use crate::account::Entry;
use crate::basis::Basis;
use crate::error::{Error, Result};
use crate::observer::Observer;
use crate::report::Report;
use crate::residual::Residual;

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

/// Its `Debug` text tells a resumed run whether the options are the same, so it shows them all.
pub(crate) trait Definition: Debug + Send + Sync {
    fn name(&self) -> &'static str;

    /// Adds its own options to those of the survey, and says how results are written.
    fn arrange(&self, options: &mut SurveyOptions) -> Task;

    /// The files that it reads beside the input.
    fn side_inputs(&self) -> Vec<&Path> {
        Vec::new()
    }

    /// Feeds in any array of its options, of which `Debug` shows only a part.
    fn hash_arrays(&self, _hasher: &mut dyn Hasher) {}

    /// Where a second array of each block goes, if it makes one.
    fn residual(&self) -> Option<&Residual> {
        None
    }

    /// A number for each trace of the file, if it needs one in [`Block::values`].
    fn trace_values(&self, _survey: &Survey, _warnings: &mut Vec<String>) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// Claims and checks its further files before any work is done.
    fn open(&self, opening: &mut Opening) -> Result<Box<dyn Tally>>;

    /// The most samples in [`Basis::sample`], if it needs that.
    fn sample_size(&self) -> Option<usize> {
        None
    }

    /// Settles what all blocks share.
    fn prepare(&self, basis: &Basis, observer: &dyn Observer) -> Result<Box<dyn Work>>;
}

/// A run whose survey is known and whose work has not begun.
pub(crate) struct Opening<'a> {
    pub(crate) survey: &'a Survey,
    pub(crate) names: &'a mut Outputs,
    pub(crate) basis: Basis,
    pub(crate) warnings: Vec<String>,
}

/// Passes on what had to be assumed in reading a side input.
pub(crate) fn warn_of(warnings: &mut Vec<String>, path: &Path, assumed: &[String]) {
    warnings.extend(assumed.iter().map(|warning| format!("{}: {warning}", path.display())));
}

/// The half of a job that computes blocks, in any order and in any process.
pub(crate) trait Work: Debug + Send + Sync {
    fn run(&self, survey: &Survey, block: &mut Block, progress: Progress) -> Result<BlockResult>;

    /// What it has settled for all blocks, if its [`Tally`] needs that.
    fn settled(&self) -> Message {
        Message::new(())
    }
}

/// The half of a job that sees the notes of the blocks in order.
pub(crate) trait Tally: Debug + Send {
    /// Takes a block's details, and what each of its cells stands for.
    fn take(&mut self, details: &Message, places: &[Place]) -> Result<()>;

    /// Takes each filled trace of a gather, after the gather's last block.
    fn filled(&mut self, _trace: FilledTrace) -> Result<(), sparseis_io::Error> {
        Ok(())
    }

    /// Adds its findings to the report, which has any account by then, before any output takes its name.
    fn conclude(&mut self, survey: &Survey, settled: &Message, report: &mut Report) -> Result<()>;

    /// Gives its own files their names, once the traces have theirs.
    fn publish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}

/// From a job's [`Work`] to its [`Tally`], which may be in another process. It is JSON, so its numbers
/// must be finite.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Message(String);

impl Message {
    pub(crate) fn new(content: impl Serialize) -> Self {
        Self(json!(content).to_string())
    }

    pub(crate) fn read<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_str(&self.0).map_err(Error::misfit)
    }
}

/// What a job makes of a block that has a live trace.
#[derive(Debug)]
pub(crate) struct BlockResult {
    /// The result and any residual.
    pub(crate) arrays: Vec<ArrayD<f32>>,
    pub(crate) notes: Notes,
}

/// What a job noted about a block.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Notes {
    /// Its entry in [`Report::parts`], as JSON.
    pub(crate) part: Box<str>,
    /// The cells whose live traces were replaced whole.
    pub(crate) replaced: Vec<usize>,
    pub(crate) details: Message,
    /// Its part of the account, if the job removes something.
    pub(crate) account: Option<Entry>,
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
        let part = json!(Part { name, report }).to_string().into();
        let details = Message::new(details);
        Self { arrays, notes: Notes { part, replaced: Vec::new(), details, account: None } }
    }

    /// The same, with an account of what its result lacks of the block.
    pub(crate) fn accounted(mut self, survey: &Survey, block: &Block) -> Result<Self> {
        self.notes.account = Some(Entry::of(survey, block, &self.arrays[0])?);
        Ok(self)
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
    places.get(cell).copied().ok_or_else(|| Error::misfit(format!("it has no cell {cell}")))
}
