//! Threads for short work, also in a process that was forked.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::{Failure, Result};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// The process that imported the package. A fork copies rayon's global pool without its threads,
/// so in any other, work given to it would wait for ever.
static IMPORTER: OnceLock<u32> = OnceLock::new();
/// A forked process and its own pool, which is never dropped: that would wake threads that a later
/// fork has not copied.
static FORKED: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);

pub(crate) fn note_import() {
    IMPORTER.get_or_init(std::process::id);
}

/// Runs `work`, which may use rayon and [`attached`], with Python's lock free.
pub(crate) fn detached<T: Send>(py: Python, work: impl FnOnce() -> T + Send) -> Result<T> {
    let (mut work, mut result) = (Some(work), None);
    run(py, &mut || result = work.take().map(|work| work()))?;
    Ok(result.expect("the work has run"))
}

/// Calls Python from a kernel. That can return no error, so an exception unwinds to [`detached`].
pub(crate) fn attached<T>(call: impl FnOnce(Python) -> PyResult<T>) -> T {
    Python::attach(call).unwrap_or_else(|error| resume_unwind(Box::new(error)))
}

/// When Python's signal handlers last had their turn.
pub(crate) struct Signals(Mutex<Instant>);

impl Signals {
    pub(crate) fn new() -> Self {
        Self(Mutex::new(Instant::now()))
    }

    /// Runs them if it is time. Python does so only on its main thread.
    pub(crate) fn check(&self) {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if last.elapsed() > SIGNAL_INTERVAL {
            attached(|py| py.check_signals());
            *last = Instant::now();
        }
    }
}

fn run(py: Python, work: &mut (dyn FnMut() + Send)) -> Result<()> {
    let caught = || catch_unwind(AssertUnwindSafe(work));
    let outcome = match forked_pool(py)? {
        Some(pool) => py.detach(|| pool.install(caught)),
        None => py.detach(caught),
    };
    outcome.map_err(|cause| Failure::Python(*cause.downcast().unwrap_or_else(|p| resume_unwind(p))))
}

/// Python's lock keeps other threads from forking while this one holds the mutex.
fn forked_pool(_: Python) -> Result<Option<&'static ThreadPool>> {
    let process = std::process::id();
    if IMPORTER.get() == Some(&process) {
        return Ok(None);
    }
    let mut forked = FORKED.lock().unwrap_or_else(PoisonError::into_inner);
    if forked.is_none_or(|(owner, _)| owner != process) {
        *forked = Some((process, Box::leak(Box::new(ThreadPoolBuilder::new().build()?))));
    }
    Ok(forked.map(|(_, pool)| pool))
}
