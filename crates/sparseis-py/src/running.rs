//! Long work that leaves Python's lock free and that Ctrl-C stops.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;
use sparseis_jobs::Observer;

use crate::failure::{Failure, Result};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
const MOST_THREADS: usize = 1024;

/// Whether a signal has asked the work to stop.
struct Stop(AtomicBool);

impl Observer for Stop {
    fn progress(&self, _: f64) -> ControlFlow<()> {
        if self.0.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

/// Runs `work` on a pool of its own, which unlike a global one also works after a fork. This thread
/// stays behind to run signal handlers, as Python allows only its main thread to.
pub(crate) fn interruptible<T: Send>(
    py: Python,
    threads: Option<usize>,
    work: impl FnOnce(&dyn Observer) -> Result<T> + Send,
) -> Result<T> {
    if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
        return Err(Failure::Value(format!(
            "invalid threads: it must be from 1 to {MOST_THREADS}"
        )));
    }
    py.detach(|| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build()?;
        let stop = &Stop(AtomicBool::new(false));
        let (sender, receiver) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(stop))));
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(result) => return result,
                    // The scope passes the panic on.
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(Failure::Value(String::new()));
                    }
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals())
                            .inspect_err(|_| stop.0.store(true, Ordering::Relaxed))?;
                    }
                }
            }
        })
    })
}
