//! The two sides of a run on a cluster. `sparseis_jobs::cluster` says what each step does.

use std::path::PathBuf;

use pyo3::prelude::*;
use sparseis_jobs::cluster::{self, Ticket};

use crate::failure::Result;
use crate::running::{interruptible, watched};
use crate::survey::Request;

#[pyclass(module = "sparseis._native")]
pub(crate) struct Client(cluster::Client);

#[pymethods]
impl Client {
    #[new]
    fn new(py: Python, request: &Request) -> Result<Self> {
        let begin = || cluster::Client::begin(request.request.clone());
        interruptible(py, request.threads, |_| Ok(Self(begin()?)))
    }

    fn shelf(&self) -> PathBuf {
        self.0.shelf().into()
    }

    fn batches(&self, py: Python) -> Result<Vec<bool>> {
        Ok(py.detach(|| self.0.batches())?)
    }

    fn stretches(&mut self, py: Python) -> Result<Vec<Ticket>> {
        Ok(py.detach(|| self.0.stretches(cluster::Client::STRETCH))?)
    }

    /// Gives the report.
    fn finish(&mut self, py: Python, progress: Option<Py<PyAny>>) -> Result<String> {
        let report = watched(py, Some(1), progress, |observer| Ok(self.0.finish(observer)?))?;
        Ok(serde_json::to_string(&report)?)
    }

    fn abandon(&mut self, py: Python, is_futile: bool) {
        py.detach(|| self.0.abandon(is_futile));
    }
}

#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct Worker {
    worker: cluster::Worker,
    threads: Option<usize>,
}

#[pymethods]
impl Worker {
    #[new]
    fn new(py: Python, request: &Request, shelf: PathBuf) -> Result<Self> {
        let worker = py.detach(|| cluster::Worker::new(request.request.clone(), shelf))?;
        Ok(Self { worker, threads: request.threads })
    }

    fn plan(&self, py: Python, threads: usize) -> Result<()> {
        interruptible(py, self.threads, |observer| Ok(self.worker.plan(threads, observer)?))
    }

    fn compute(&self, py: Python, batch: usize) -> Result<()> {
        interruptible(py, self.threads, |observer| Ok(self.worker.compute(batch, observer)?))
    }

    fn write(&self, py: Python, ticket: Ticket) -> Result<()> {
        interruptible(py, self.threads, |_| Ok(self.worker.write(ticket)?))
    }
}
