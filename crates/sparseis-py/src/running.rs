//! Long work that leaves Python's lock free, tells its progress, and that Ctrl-C stops.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use pyo3::prelude::*;
use sparseis_jobs::Observer;

use crate::failure::{Failure, Result};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
const MOST_THREADS: usize = 1024;
/// Progress is told in at most this many steps.
const STEPS: f64 = 1000.0;

/// What the work tells the calling thread.
enum Event<T> {
    /// The share that is done. The sender is dropped once Python has heard of it.
    Share(f64, Sender<()>),
    End(Result<T>),
}

struct Relay<'a, T> {
    events: Option<&'a Sender<Event<T>>>,
    step: AtomicU32,
    stop: &'a AtomicBool,
}

impl<T: Send> Observer for Relay<'_, T> {
    fn progress(&self, share: f64) -> ControlFlow<()> {
        let (step, is_end) = ((share * STEPS) as u32, share >= 1.0);
        if let Some(events) = self.events
            && (step > self.step.fetch_max(step, Ordering::Relaxed) || is_end)
        {
            let (heard, answer) = channel();
            drop(events.send(Event::Share(share.min(1.0), heard)));
            // Outputs take their names next, so an exception must be known by then.
            if is_end {
                _ = answer.recv();
            }
        }
        match self.stop.load(Ordering::Acquire) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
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
    watched(py, threads, None, work)
}

/// [`interruptible`], whose thread also calls `progress` with the shares that the work tells. Those
/// of several threads may come out of order. An exception from it stops the work.
pub(crate) fn watched<T: Send>(
    py: Python,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
    work: impl FnOnce(&dyn Observer) -> Result<T> + Send,
) -> Result<T> {
    if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
        return Err(Failure::Value(format!(
            "invalid threads: it must be from 1 to {MOST_THREADS}"
        )));
    }
    let (progress, stop) = (progress.as_ref(), &AtomicBool::new(false));
    let attend = |share: Option<f64>| {
        Python::attach(|py| {
            py.check_signals()?;
            progress.zip(share).map_or(Ok(()), |(call, share)| call.call1(py, (share,)).map(drop))
        })
        .inspect_err(|_| stop.store(true, Ordering::Release))
    };
    py.detach(|| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build()?;
        pool.in_place_scope(|scope| {
            let (sender, receiver) = channel();
            scope.spawn(move |_| {
                let relay = Relay { events: progress.map(|_| &sender), step: 0.into(), stop };
                drop(sender.send(Event::End(work(&relay))));
            });
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(Event::End(result)) => return result,
                    Ok(Event::Share(share, _heard)) => attend(Some(share))?,
                    Err(RecvTimeoutError::Timeout) => attend(None)?,
                    // The scope passes the panic on.
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(Failure::Value(String::new()));
                    }
                }
            }
        })
    })
}
