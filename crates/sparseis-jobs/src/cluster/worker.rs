//! The tasks of a run, in any process.

use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use sparseis_io::{Shelf, Stretch};

use super::batches::{self, Kept};
use super::folder::{self, BASIS, OUTLINE, SETTLED, STAMP};
use super::planned::{Outline, Planned};
use super::request::Request;
use super::stamp::{Stamp, VERSION};
use crate::basis::{Basis, Files};
use crate::error::{Error, Result};
use crate::job::{Job, Work};
use crate::observer::Observer;
use crate::run;

/// A stretch to write: the number of its output, the pending file, and its first byte and its end.
pub type Ticket = (usize, PathBuf, u64, u64);

/// Does the tasks of one run, also several at once. Each needs a rayon pool of its own, since it may
/// wait for another. A task whose file is there already does nothing.
#[derive(Debug)]
pub struct Worker {
    request: Request,
    shelf: Shelf,
    plan: Lazy<(Outline, Planned)>,
    work: Lazy<Box<dyn Work>>,
}

/// What the first task to need it makes, while others wait.
#[derive(Debug)]
struct Lazy<T>(Mutex<Option<Arc<T>>>);

impl<T> Lazy<T> {
    fn get(&self, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        match &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(made) => Ok(Arc::clone(made)),
            empty => Ok(Arc::clone(empty.insert(Arc::new(make()?)))),
        }
    }
}

impl Worker {
    /// Joins the run whose client gave this [`shelf`](super::Client::shelf).
    pub fn new(request: Request, shelf: PathBuf) -> Result<Self> {
        let top = Shelf(shelf.parent().unwrap_or(&shelf).into());
        let refusal = |reason: String| Error::io("work in", &top.0, io::Error::other(reason));
        let Stamp { version, .. } = top.load(STAMP).map_err(|error| {
            refusal(format!("every worker must see the output's folder under this path: {error}"))
        })?;
        if version != VERSION {
            return Err(refusal(format!(
                "the client has sparseis {version}, and a worker {VERSION}"
            )));
        }
        Ok(Self { request, shelf: Shelf(shelf), plan: Lazy(None.into()), work: Lazy(None.into()) })
    }

    /// Makes the plan, with batches that keep so many `threads` busy.
    pub fn plan(&self, threads: usize, observer: &dyn Observer) -> Result<()> {
        match self.shelf.has(OUTLINE) {
            true => Ok(()),
            false => Planned::make(&self.request, &self.shelf, threads, observer),
        }
    }

    /// Computes one of the client's [`batches`](super::Client::batches), by its number.
    pub fn compute(&self, batch: usize, observer: &dyn Observer) -> Result<()> {
        let (outline, planned) = &*self.loaded()?;
        let missing = || Error::Invalid(format!("the run has no batch {batch}"));
        let blocks = outline.batches.get(batch).ok_or_else(missing)?;
        batches::write(&self.shelf, blocks, |take| match planned {
            Planned::Gathers(job, survey) => {
                let (work, mut index) = (self.prepared(job, observer)?, blocks.start);
                run::compute(&**work, survey, blocks.clone(), observer, &mut |mut result| {
                    if let Some(result) = &mut result {
                        survey.check_results(index, &mut result.arrays, outline.extents.len())?;
                    }
                    index += 1;
                    take(result)
                })
            }
            Planned::Patches(run) => {
                run.compute(blocks.clone(), observer, &mut |result| take(Some(result)))
            }
        })
    }

    /// Writes one of the client's [`stretches`](super::Client::stretches).
    pub fn write(&self, (number, file, start, end): Ticket) -> Result<()> {
        let receipt = folder::receipt(&file, start);
        if self.shelf.has(&receipt) {
            return Ok(());
        }
        let ((outline, planned), (mut outputs, _)) = (&*self.loaded()?, self.request.claim()?);
        outputs.truncate(number + 1);
        outputs[number] = outputs[number].clone().with_stretch(Stretch { file, bytes: start..end });
        let mut results = Kept::new(&self.shelf, &outline.batches);
        let remarks = match planned {
            Planned::Gathers(_, survey) => survey.write_stretch(&outputs, &mut results)?,
            Planned::Patches(run) => {
                run.write_stretch(&outputs[0], &mut results).map(|()| Vec::new())?
            }
        };
        Ok(self.shelf.save(&receipt, &if number == 0 { remarks } else { Vec::new() })?)
    }

    fn loaded(&self) -> Result<Arc<(Outline, Planned)>> {
        let Self { request, shelf, .. } = self;
        self.plan.get(|| Ok((shelf.load(OUTLINE)?, Planned::load(request, shelf)?)))
    }

    fn prepared(&self, job: &Job, observer: &dyn Observer) -> Result<Arc<Box<dyn Work>>> {
        self.work.get(|| {
            let mut basis: Basis = self.shelf.load(BASIS)?;
            basis.files = Files(Some(self.shelf.clone()));
            let work = job.0.prepare(&basis, observer)?;
            self.shelf.save(SETTLED, &work.settled())?;
            Ok(work)
        })
    }
}
