//! The job of removing erratic noise.

use std::{collections::BTreeMap, path::PathBuf, sync::Arc};

use sparseis_io::{Block, KillRule, Place, Survey, SurveyOptions, Task};
use sparseis_reconstruct::{
    ChangeReason, DenoiseMethod, DenoiseOptions, TraceChange, denoise_with_progress, residual,
};

use crate::changes;
use crate::error::Result;
use crate::job::{BlockResult, Definition, Job, Opening, Progress, Sample, Tally, Work, place_of};
use crate::observer::Observer;
use crate::report::Report;

/// Removes spikes, bursts and bad traces, and fills missing traces.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Denoise {
    /// The algorithm.
    pub method: DenoiseMethod,
    /// Traces to treat as missing.
    pub kill: Vec<KillRule>,
    /// Where to put what was removed from the live traces.
    pub residual: Option<Residual>,
}

sparseis_core::setters!(Denoise {
    with_method(method: DenoiseMethod),
    with_kill(kill: Vec<KillRule>),
    with_residual(residual: Residual),
});

/// Where [`Denoise`] puts what it removed. Missing and killed traces are zero there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Residual {
    /// For a [`Run`](crate::Run): a file with the headers of the result.
    File(PathBuf),
    /// For [`run_array`](crate::run_array): a second array.
    Array,
}

impl From<Denoise> for Job {
    fn from(job: Denoise) -> Self {
        Self(Arc::new(job))
    }
}

impl Definition for Denoise {
    fn name(&self) -> &'static str {
        "denoise"
    }

    fn arrange(&self, options: &mut SurveyOptions) -> Task {
        options.kill.extend_from_slice(&self.kill);
        Task::Denoise
    }

    fn open(&self, opening: &mut Opening) -> Result<Box<dyn Tally>> {
        opening.outputs.extend(match &self.residual {
            Some(Residual::File(path)) => {
                let mut output = opening.names.traces(path)?;
                output.byte_order = opening.outputs[0].as_ref().and_then(|first| first.byte_order);
                Some(Some(output))
            }
            Some(Residual::Array) => Some(None),
            None => None,
        });
        Ok(Box::<Changes>::default())
    }

    fn prepare(&self, _: Option<Sample>, _: &dyn Observer) -> Result<Box<dyn Work>> {
        Ok(Box::new(self.clone()))
    }
}

/// A changed cell of a block, how many of its samples changed, and why.
type Change = (usize, usize, String);

impl Work for Denoise {
    fn run(&self, block: &mut Block, progress: Progress) -> Result<BlockResult> {
        let mut options = DenoiseOptions::default();
        options.method = self.method;
        options.positions.clone_from(&block.positions);
        let cleaned = denoise_with_progress(&block.data, &options, progress)?;
        let removed = self.residual.as_ref().map(|_| residual(&block.data, &cleaned.data));
        let arrays = [cleaned.data].into_iter().chain(removed.transpose()?).collect();

        let changes = || cleaned.report.changes.iter();
        let details: Vec<Change> = changes()
            .map(|change| (change.cell, change.samples, change.reason.to_string()))
            .collect();
        let mut result = BlockResult::new(arrays, &block.name, &cleaned.report, details);
        let is_whole =
            |c: &&TraceChange| matches!(c.reason, ChangeReason::Noisy | ChangeReason::Weak);
        result.notes.replaced = changes().filter(is_whole).map(|change| change.cell).collect();
        Ok(result)
    }
}

/// For each changed trace of the input, the largest change that any tile made: its samples and its
/// reason.
#[derive(Debug, Default)]
struct Changes(BTreeMap<usize, (usize, String)>);

impl Tally for Changes {
    fn take(&mut self, result: &BlockResult, places: &[Place]) -> Result<()> {
        for (cell, samples, reason) in result.details::<Vec<Change>>()? {
            if let Some(trace) = place_of(cell, places)?.trace
                && self.0.get(&trace).is_none_or(|(most, _)| samples > *most)
            {
                self.0.insert(trace, (samples, reason));
            }
        }
        Ok(())
    }

    fn conclude(&mut self, survey: &Survey, report: &mut Report) -> Result<()> {
        let changed = std::mem::take(&mut self.0).into_iter();
        changes::add(report, survey, changed.map(|(trace, (_, reason))| (trace, reason)))
    }
}
