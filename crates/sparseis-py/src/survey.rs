//! A file that flows through a job.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_io::SurveyOptions;
use sparseis_jobs::cluster::{self, AnyJob};

use crate::failure::{Failure, Result};
use crate::files;
use crate::job::Job;
use crate::regularize::Regularize;
use crate::running::watched;

#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct Request {
    pub(crate) request: cluster::Request,
    pub(crate) threads: Option<usize>,
}

#[pymethods]
impl Request {
    /// The source comes with its overrides. The target comes with whether it may be replaced, and its
    /// byte order. The keys are those of the gathers and those of the axes.
    #[new]
    fn new(
        name: &str,
        options: &Bound<PyDict>,
        source: (PathBuf, Bound<PyDict>),
        target: (PathBuf, bool, Option<String>),
        keys: (Vec<String>, Vec<String>),
    ) -> Result<Self> {
        let ((input, overrides), (output, overwrite, byte_order)) = (source, target);
        let (gather, axes) = keys;
        let (job, threads) = if name != "regularize" {
            let (Job { job, threads }, mut keys) =
                (Job::new(name, options)?, SurveyOptions::default());
            (keys.gather, keys.axes) = (files::parsed(&gather)?, files::parsed(&axes)?);
            (AnyJob::OnGathers(job, keys), threads)
        } else if gather.is_empty() && axes.is_empty() {
            let Regularize { job, threads } = Regularize::new(options)?;
            (AnyJob::Regularize(job), threads)
        } else {
            let reason = "regularize goes by the coordinates, and takes neither gather nor axes";
            return Err(Failure::Value(reason.into()));
        };
        let unknown = |_| Failure::Value("`out_byte_order` is one of big, little".into());
        let byte_order = byte_order.map(|name| name.parse()).transpose().map_err(unknown)?;
        let reading = files::read_options(&overrides)?;
        let request = cluster::Request { job, input, reading, output, byte_order, overwrite };
        Ok(Self { request, threads })
    }

    /// Runs the job on this machine, and gives the report.
    fn run(&self, py: Python, progress: Option<Py<PyAny>>) -> Result<String> {
        let report =
            watched(py, self.threads, progress, |observer| Ok(self.request.run(observer)?))?;
        Ok(serde_json::to_string(&report)?)
    }
}
