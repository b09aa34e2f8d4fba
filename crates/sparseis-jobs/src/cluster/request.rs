//! What is asked of a run from file to file.

use std::path::{Path, PathBuf};

use sparseis_io::{ByteOrder, Output, Outputs, ReadOptions, Reader, SurveyOptions};

use crate::error::Result;
use crate::job::Job;
use crate::observer::Observer;
use crate::regularize::{Regularize, RegularizeRun};
use crate::report::Report;
use crate::run::Run;

/// A job of either kind.
#[derive(Clone, Debug)]
pub enum AnyJob {
    /// One on gathers, and how they are found.
    OnGathers(Job, SurveyOptions),
    /// The one on patches.
    Regularize(Regularize),
}

/// All that any process needs to know of a run. On a cluster its paths must hold on every machine.
#[derive(Clone, Debug)]
pub struct Request {
    /// The job.
    pub job: AnyJob,
    /// The file that it reads.
    pub input: PathBuf,
    /// How that is read.
    pub reading: ReadOptions,
    /// The file that it writes, or `-`.
    pub output: PathBuf,
    /// As [`Output::byte_order`].
    pub byte_order: Option<ByteOrder>,
    /// Whether outputs may replace existing files.
    pub overwrite: bool,
}

impl Request {
    /// Runs it in this process alone, on the current rayon pool.
    pub fn run(&self, observer: &dyn Observer) -> Result<Report> {
        let reader = Reader::open(&self.input, &self.reading)?;
        let (output, mut names) = self.claim_first()?;
        match &self.job {
            AnyJob::OnGathers(job, keys) => {
                Run::new(job, reader, keys, output, &mut names, observer)?.complete(observer)
            }
            AnyJob::Regularize(job) => {
                RegularizeRun::new(job, reader, observer)?.complete(&output, observer)
            }
        }
    }

    /// The input, and then any side inputs.
    pub(super) fn inputs(&self) -> Vec<&Path> {
        let mut inputs = match &self.job {
            AnyJob::OnGathers(job, _) => job.0.side_inputs(),
            AnyJob::Regularize(job) => job.side_inputs(),
        };
        inputs.insert(0, &self.input);
        inputs
    }

    /// The output for each array of a block, and the names that are taken by then.
    pub(super) fn claim(&self) -> Result<(Vec<Output>, Outputs)> {
        let (output, mut names) = self.claim_first()?;
        let outputs = match &self.job {
            AnyJob::OnGathers(job, _) => job.claim(Some(output), &mut names)?,
            AnyJob::Regularize(_) => vec![Some(output)],
        };
        Ok((outputs.into_iter().flatten().collect(), names))
    }

    fn claim_first(&self) -> Result<(Output, Outputs)> {
        let mut names = Outputs::new(self.overwrite);
        for input in self.inputs() {
            names.protect(input);
        }
        let mut output = names.traces(&self.output)?;
        output.byte_order = self.byte_order;
        Ok((output, names))
    }
}
