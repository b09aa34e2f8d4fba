//! Regularizing: on an array, on a file, or on one patch of a file.

use std::path::PathBuf;
use std::sync::OnceLock;

use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator};
use sparseis_io::{Output, Reader};
use sparseis_jobs::{PatchPlan, Silent};

use crate::failure::Result;
use crate::files;
use crate::job::{Results, to_python};
use crate::options::Keywords;
use crate::running::{interruptible, watched};
use crate::survey::{block_results, claim_output};

type Stations = Vec<[f64; 4]>;

#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct Regularize {
    job: sparseis_jobs::Regularize,
    threads: Option<usize>,
    reader: OnceLock<Reader>,
}

#[pymethods]
impl Regularize {
    #[new]
    fn new(options: &Bound<PyDict>) -> Result<Self> {
        let (keywords, mut job) = (Keywords::new(options)?, sparseis_jobs::Regularize::default());
        job.bin = keywords.take("bin")?.unwrap_or_default();
        job.offset_bin = keywords.take("offset_bin")?.unwrap_or_default();
        job.sectors = keywords.take("sectors")?;
        job.azimuth = keywords.take("azimuth")?;
        job.origin = keywords.take("origin")?;
        job.like = keywords.take("like")?;
        job.velocity = keywords.take("velocity")?;
        job.velocities = keywords.take("velocities")?.unwrap_or_default();
        job.keep_input = keywords.take("keep_input")?.unwrap_or_default();
        job.validate = keywords.take("validate")?.unwrap_or_default();
        let threads = keywords.take("threads")?;
        keywords.finish()?;
        Ok(Self { job, threads, reader: OnceLock::new() })
    }

    /// Gives the traces, their stations, and the report.
    fn run_array<'py>(
        &self,
        data: PyReadonlyArray2<'py, f32>,
        dt: Option<f64>,
        stations: Stations,
        places: Option<Stations>,
        progress: Option<Py<PyAny>>,
    ) -> Result<(Bound<'py, PyArray2<f32>>, Stations, String)> {
        let (view, places) = (data.as_array(), places.as_deref());
        let (made, report) = watched(data.py(), self.threads, progress, |observer| {
            let run = sparseis_jobs::RegularizeRun::of_array(
                &self.job, &view, dt, &stations, places, observer,
            );
            Ok(run?.to_array(observer)?)
        })?;
        Ok((made.data.into_pyarray(data.py()), made.stations, serde_json::to_string(&report)?))
    }

    /// Computes one patch of the run's file.
    fn run_plan<'py>(
        &self,
        path: PathBuf,
        overrides: &Bound<'py, PyDict>,
        plan: &str,
    ) -> Result<Results<'py>> {
        let reader = files::open_once(&self.reader, &path, overrides)?;
        let plan: PatchPlan = serde_json::from_str(plan)?;
        let result =
            interruptible(
                overrides.py(),
                self.threads,
                |observer| Ok(plan.run(reader, observer)?),
            )?;
        Ok((to_python(overrides.py(), result.arrays), serde_json::to_string(&result.notes)?))
    }
}

/// It has the methods of a `Survey`.
#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct RegularizeRun {
    run: sparseis_jobs::RegularizeRun,
    output: Output,
    threads: Option<usize>,
}

#[pymethods]
impl RegularizeRun {
    #[new]
    fn new(
        job: &Regularize,
        path: PathBuf,
        overrides: &Bound<PyDict>,
        output: (PathBuf, bool, Option<String>),
    ) -> Result<Self> {
        let (reader, (output, _)) = (files::open(&path, overrides)?, claim_output(&path, output)?);
        let run = interruptible(overrides.py(), job.threads, |observer| {
            Ok(sparseis_jobs::RegularizeRun::new(&job.job, reader, observer)?)
        })?;
        Ok(Self { run, output, threads: job.threads })
    }

    fn blocks(&self) -> usize {
        self.run.blocks()
    }

    fn plan(&self, index: usize) -> Result<String> {
        Ok(serde_json::to_string(&self.run.plan(index)?)?)
    }

    /// Patches share nothing.
    fn sample(&self) -> (Option<Py<PyAny>>, Option<f64>) {
        (None, None)
    }

    fn run(&self, py: Python, progress: Option<Py<PyAny>>) -> Result<String> {
        let report = watched(py, self.threads, progress, |observer| {
            Ok(self.run.complete(&self.output, observer)?)
        })?;
        Ok(serde_json::to_string(&report)?)
    }

    fn assemble(&self, py: Python, results: Py<PyIterator>) -> Result<String> {
        let report =
            py.detach(|| self.run.assemble(&self.output, block_results(&results), &Silent))?;
        Ok(serde_json::to_string(&report)?)
    }
}
