//! Threads for short work, also in a process that was forked.

use std::sync::{Mutex, OnceLock, PoisonError};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::Result;

/// The process that imported the package. A fork copies rayon's global pool without its threads,
/// so in any other, work given to it would wait for ever.
static IMPORTER: OnceLock<u32> = OnceLock::new();
/// A forked process and its own pool, which is never dropped: that would wake threads that a later
/// fork has not copied.
static FORKED: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);

pub(crate) fn note_import() {
    IMPORTER.get_or_init(std::process::id);
}

/// Runs `work`, which may use rayon, with Python's lock free.
pub(crate) fn detached<T: Send>(py: Python, work: impl FnOnce() -> T + Send) -> Result<T> {
    Ok(match forked_pool(py)? {
        Some(pool) => py.detach(|| pool.install(work)),
        None => py.detach(work),
    })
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
