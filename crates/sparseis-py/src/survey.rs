//! A file that flows through a job, here or on other machines.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use numpy::{IntoPyArray, PyArray2, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator};
use sparseis_io::{Output, Outputs, SurveyOptions};
use sparseis_jobs::{BlockResult, Run, Silent};

use crate::failure::{Failure, Result};
use crate::files;
use crate::job::Job;
use crate::pool::detached;
use crate::running::watched;

type Sample<'py> = (Option<Bound<'py, PyArray2<f32>>>, Option<f64>);

#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct Survey {
    survey: Arc<sparseis_io::Survey>,
    /// Until it is completed or assembled.
    run: Mutex<Option<Run>>,
    threads: Option<usize>,
}

#[pymethods]
impl Survey {
    #[new]
    fn new(
        job: &Job,
        path: PathBuf,
        overrides: &Bound<PyDict>,
        output: (PathBuf, bool, Option<String>),
        gather: Vec<String>,
        axes: Vec<String>,
    ) -> Result<Self> {
        let (py, reader) = (overrides.py(), files::open(&path, overrides)?);
        let (output, mut names) = claim_output(&path, output)?;
        let mut keys = SurveyOptions::default();
        (keys.gather, keys.axes) = (files::parsed(&gather)?, files::parsed(&axes)?);
        let run = detached(py, || Run::new(&job.job, reader, &keys, output, &mut names, &Silent))??;
        let survey = Arc::clone(run.survey());
        Ok(Self { survey, run: Mutex::new(Some(run)), threads: job.threads })
    }

    fn blocks(&self) -> usize {
        self.survey.blocks()
    }

    fn plan(&self, index: usize) -> Result<String> {
        Ok(serde_json::to_string(&self.survey.plan(index)?)?)
    }

    /// The arguments of [`Job::prepare`], until the run begins.
    fn sample<'py>(&self, py: Python<'py>) -> Result<Sample<'py>> {
        let sample =
            detached(py, || self.run.lock().expect("no holder panics").as_ref().map(Run::sample))?;
        let traces = sample.transpose()?.flatten().map(|traces| traces.into_pyarray(py));
        Ok((traces, self.survey.reader().info().dt))
    }

    /// Runs the job on this machine, and gives the report.
    fn run(&self, py: Python, progress: Option<Py<PyAny>>) -> Result<String> {
        let run = self.take_run()?;
        let report = watched(py, self.threads, progress, |observer| Ok(run.complete(observer)?))?;
        Ok(serde_json::to_string(&report)?)
    }

    /// Writes the results of [`Job::run_plan`] for each block in turn, and gives the report.
    fn assemble(&self, py: Python, results: Py<PyIterator>) -> Result<String> {
        let run = self.take_run()?;
        let report = py.detach(|| run.assemble(block_results(&results), &Silent))?;
        Ok(serde_json::to_string(&report)?)
    }
}

impl Survey {
    fn take_run(&self) -> Result<Run> {
        let run = self.run.lock().expect("no holder panics").take();
        run.ok_or_else(|| Failure::Value("the survey has been run already".into()))
    }
}

/// The target of a job on `input`, by its name, whether it may be replaced, and its byte order.
pub(crate) fn claim_output(
    input: &Path,
    (target, force, byte_order): (PathBuf, bool, Option<String>),
) -> Result<(Output, Outputs)> {
    let mut names = Outputs::new(force);
    let mut output = names.protect(input).traces(&target)?;
    let unknown = |_| Failure::Value("`out_byte_order` is one of big, little".into());
    output.byte_order = byte_order.map(|name| name.parse()).transpose().map_err(unknown)?;
    Ok((output, names))
}

/// It takes Python's lock for each result.
pub(crate) fn block_results(results: &Py<PyIterator>) -> impl Iterator<Item = Result<BlockResult>> {
    std::iter::from_fn(|| Python::attach(|py| results.bind(py).clone().next().map(block_result)))
}

fn block_result(item: PyResult<Bound<PyAny>>) -> Result<BlockResult> {
    let (arrays, notes): (Vec<PyReadonlyArrayDyn<f32>>, String) = item?.extract()?;
    let arrays = arrays.iter().map(|array| array.as_array().to_owned()).collect();
    Ok(BlockResult { arrays, notes: serde_json::from_str(&notes)? })
}
