//! The plan of a run, which one process makes and all others load.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sparseis_io::{Extent, Shelf, Survey};

use super::batches;
use super::folder::{BASIS, OUTLINE};
use super::request::{AnyJob, Request};
use crate::basis::Files;
use crate::error::Result;
use crate::job::Job;
use crate::observer::Observer;
use crate::regularize::RegularizeRun;
use crate::run::Ledger;

/// The part of the plan that says which tasks there are. It is saved last.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Outline {
    pub(super) batches: Vec<Range<usize>>,
    /// Of each output.
    pub(super) extents: Vec<Extent>,
    /// Those of [`Job::scan`].
    pub(super) warnings: Vec<String>,
}

/// The index of the traces, with the input open.
#[derive(Debug)]
pub(super) enum Planned {
    Gathers(Job, Arc<Survey>),
    Patches(Box<RegularizeRun>),
}

impl Planned {
    /// Does all that is done once for a file, and refuses what would fail later.
    pub(super) fn make(
        request: &Request,
        shelf: &Shelf,
        threads: usize,
        observer: &dyn Observer,
    ) -> Result<()> {
        let ((outputs, mut names), files) = (request.claim()?, Files(Some(shelf.clone())));
        let reader = files.open("input", &request.input, &request.reading)?;
        let (samples, extents, warnings) = match &request.job {
            AnyJob::OnGathers(job, keys) => {
                let (survey, warnings) = job.scan(reader, keys)?;
                let survey = Arc::new(survey);
                let (_, basis) = Ledger::open(job, survey.clone(), Vec::new(), &mut names, files)?;
                let extents = outputs.iter().map(|output| Ok(survey.extent(output)?));
                let extents = extents.collect::<Result<_>>()?;
                // It fails if no trace is live.
                survey.sample(1)?;
                shelf.save(BASIS, &job.with_sample(basis, &survey)?)?;
                survey.save(shelf)?;
                let samples = |block| Ok(survey.block_shape(block)?.iter().product());
                ((0..survey.blocks()).map(samples).collect::<Result<Vec<_>>>()?, extents, warnings)
            }
            AnyJob::Regularize(job) => {
                let run = RegularizeRun::scan(job, reader, &files, observer)?;
                run.save(shelf)?;
                (run.patch_samples().collect(), vec![run.extent(&outputs[0])?], Vec::new())
            }
        };
        let batches = batches::group(&samples, threads);
        Ok(shelf.save(OUTLINE, &Outline { batches, extents, warnings })?)
    }

    pub(super) fn load(request: &Request, shelf: &Shelf) -> Result<Self> {
        let reader = shelf.reader("input", &request.input, &request.reading)?;
        Ok(match &request.job {
            AnyJob::OnGathers(job, keys) => Self::Gathers(
                job.clone(),
                Survey::load(reader, job.arranged(keys).0, shelf)?.into(),
            ),
            AnyJob::Regularize(job) => {
                Self::Patches(RegularizeRun::load(job, reader, shelf)?.into())
            }
        })
    }
}
