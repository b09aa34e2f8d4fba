//! A file that flows through a job, here or on other machines.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray2, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator};
use serde_json::{Value, json};
use sparseis_io::{Outcome, Output};

use crate::failure::Result;
use crate::files;
use crate::job::{Job, Parts};
use crate::running::interruptible;

#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct Survey {
    survey: sparseis_io::Survey,
    outputs: Vec<Output>,
    job: Py<Job>,
}

#[pymethods]
impl Survey {
    #[new]
    fn new(
        job: Py<Job>,
        path: PathBuf,
        overrides: &Bound<PyDict>,
        outputs: Vec<PathBuf>,
        force: bool,
        gather: Vec<String>,
        axes: Vec<String>,
    ) -> Result<Self> {
        let reader = files::open(&path, overrides)?;
        let checked = |path: &PathBuf| {
            let output = Output::file(path)?.with_overwrite(force);
            Ok(output.check(&reader).map(|()| output)?)
        };
        let outputs = outputs.iter().map(checked).collect::<Result<_>>()?;
        let (task, mut options) = (job.get().task(), job.get().survey_options());
        (options.gather, options.axes) = (files::keys(&gather)?, files::keys(&axes)?);
        let survey = overrides.py().detach(|| sparseis_io::Survey::new(reader, task, &options))?;
        Ok(Self { survey, outputs, job })
    }

    fn blocks(&self) -> usize {
        self.survey.blocks()
    }

    fn plan(&self, index: usize) -> Result<String> {
        Ok(serde_json::to_string(&self.survey.plan(index)?)?)
    }

    fn sample<'py>(&self, py: Python<'py>) -> Result<Option<Bound<'py, PyArray2<f32>>>> {
        let job = self.job.get();
        Ok(py.detach(|| job.sample(&self.survey))?.map(|sample| sample.into_pyarray(py)))
    }

    /// Runs the job on this machine, and gives the report.
    fn run(&self, py: Python) -> Result<String> {
        let (job, parts) = (self.job.get(), Parts::default());
        let outcome = interruptible(py, job.threads, |progress| {
            self.survey.run(&self.outputs, |block| job.run_block(block, &parts, progress))
        })?;
        Ok(self.report(&outcome, parts.in_order()))
    }

    /// Writes the results of [`Job::run_plan`] for each block in turn, and gives the report.
    fn assemble(&self, results: Bound<PyIterator>) -> Result<String> {
        let py = results.py();
        let (mut assembler, mut parts) = (self.survey.assembler(&self.outputs)?, Vec::new());
        for result in results {
            let (arrays, reports): (Vec<PyReadonlyArrayDyn<f32>>, String) = result?.extract()?;
            let arrays = arrays.iter().map(|array| array.as_array().to_owned()).collect();
            py.detach(|| assembler.push(arrays))?;
            parts.extend(serde_json::from_str::<Vec<Value>>(&reports)?);
        }
        Ok(self.report(&py.detach(|| assembler.finish())?, parts))
    }
}

impl Survey {
    fn report(&self, outcome: &Outcome, parts: Vec<Value>) -> String {
        let warnings = [self.survey.reader().warnings(), self.survey.warnings(), &outcome.warnings];
        let report = json!({
            "geometry": self.survey.geometry(),
            "traces": outcome.traces,
            "filled_traces": outcome.filled,
            "created_traces": outcome.created,
            "warnings": warnings.concat(),
            "parts": parts,
        });
        report.to_string()
    }
}
