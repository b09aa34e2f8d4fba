//! The three jobs, on an array or on one block of a file.

use std::path::PathBuf;
use std::sync::{Mutex, OnceLock};

use numpy::{IntoPyArray, PyArrayDyn, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::{Value, json};
use sparseis_core::ndarray::{Array2, ArrayD, ArrayRefD};
use sparseis_deconv::{DeconvolveOptions, Deconvolver, Wavelet};
use sparseis_io::{Block, BlockPlan, Reader, Survey, SurveyOptions, Task};
use sparseis_reconstruct::{
    DenoiseOptions, InterpolateOptions, denoise_with_progress, interpolate_with_progress, residual,
};

use crate::failure::{Failure, Result};
use crate::files;
use crate::options::Keywords;
use crate::running::{Progress, interruptible};

/// One array for each output, and a report.
type Results = (Vec<ArrayD<f32>>, Value);
type PyResults<'py> = (Vec<Bound<'py, PyArrayDyn<f32>>>, String);

enum Work {
    Interpolate(InterpolateOptions),
    Denoise(DenoiseOptions),
    Deconvolve(DeconvolveOptions),
}

#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct Job {
    work: Work,
    residual: bool,
    pub(crate) threads: Option<usize>,
    /// The wavelet that all blocks of a survey share.
    deconvolver: OnceLock<Deconvolver>,
}

#[pymethods]
impl Job {
    #[new]
    fn new(name: &str, options: &Bound<PyDict>) -> Result<Self> {
        let keywords = Keywords::new(options)?;
        let work = match name {
            "interpolate" => Work::Interpolate(interpolate_options(&keywords)?),
            "denoise" => {
                let mut options = DenoiseOptions::default();
                options.method = keywords.choice("method")?.unwrap_or_default();
                Work::Denoise(options)
            }
            "deconvolve" => Work::Deconvolve(deconvolve_options(&keywords)?),
            _ => {
                return Err(Failure::Value(format!(
                    "{name:?} is none of interpolate, denoise, deconvolve"
                )));
            }
        };
        let residual = matches!(work, Work::Denoise(_)) && keywords.take("residual")? == Some(true);
        let threads = keywords.take("threads")?;
        keywords.finish()?;
        Ok(Self { work, residual, threads, deconvolver: OnceLock::new() })
    }

    /// Estimates the one wavelet of a survey from a sample of its traces.
    pub(crate) fn prepare(&self, sample: PyReadonlyArrayDyn<f32>) -> Result<()> {
        let view = sample.as_array();
        interruptible(sample.py(), self.threads, |progress| self.estimate_from(&view, progress))
    }

    fn run_array<'py>(
        &self,
        data: PyReadonlyArrayDyn<'py, f32>,
        dt: Option<f64>,
        positions: Vec<Vec<f64>>,
    ) -> Result<PyResults<'py>> {
        let view = data.as_array();
        let (arrays, parts) = interruptible(data.py(), self.threads, |progress| {
            // A survey made from an array has no positions, so such an array is taken whole.
            if !positions.is_empty() {
                let (arrays, report) = self.run(&view, positions, self.upsample(), progress)?;
                return Ok((arrays, vec![report]));
            }
            let survey =
                Survey::new(Reader::from_array(&view, dt)?, self.task(), &self.survey_options())?;
            if let Some(sample) = self.sample(&survey)? {
                self.estimate_from(&sample.into_dyn(), progress)?;
            }
            let (parts, outputs) = (Parts::default(), 1 + usize::from(self.residual));
            let (arrays, _) =
                survey.run_in_memory(outputs, |block| self.run_block(block, &parts, progress))?;
            Ok((arrays, parts.in_order()))
        })?;
        Ok(to_python(data.py(), arrays, parts))
    }

    /// Reads one block of a file by its plan, and gives its results; none if nothing is live.
    fn run_plan<'py>(
        &self,
        path: PathBuf,
        overrides: &Bound<'py, PyDict>,
        plan: &str,
    ) -> Result<PyResults<'py>> {
        let (reader, parts) = (files::open(&path, overrides)?, Parts::default());
        let plan: BlockPlan = serde_json::from_str(plan)?;
        let arrays = interruptible(overrides.py(), self.threads, |progress| {
            let block = plan.read(&reader)?;
            if block.has_live_trace() {
                self.run_block(&block, &parts, progress)
            } else {
                Ok(Vec::new())
            }
        })?;
        Ok(to_python(overrides.py(), arrays, parts.in_order()))
    }
}

impl Job {
    pub(crate) fn task(&self) -> Task {
        match self.work {
            Work::Interpolate(_) => Task::Interpolate,
            Work::Denoise(_) => Task::Denoise,
            Work::Deconvolve(_) => Task::Deconvolve,
        }
    }

    pub(crate) fn survey_options(&self) -> SurveyOptions {
        let mut options = SurveyOptions::default();
        options.upsample = self.upsample();
        options
    }

    /// The traces for [`Job::prepare`], if the job needs any.
    pub(crate) fn sample(&self, survey: &Survey) -> Result<Option<Array2<f32>>> {
        Ok((self.task() == Task::Deconvolve)
            .then(|| survey.sample(Deconvolver::SAMPLES))
            .transpose()?)
    }

    pub(crate) fn run_block(
        &self,
        block: &Block,
        parts: &Parts,
        progress: Progress,
    ) -> Result<Vec<ArrayD<f32>>> {
        let results = self.run(&block.data, block.positions.clone(), 1, progress);
        let (arrays, mut report) = results.map_err(|failure| failure.within(&block.name))?;
        report["name"] = json!(block.name);
        parts.0.lock().expect("no holder panics").push((block.index, report));
        Ok(arrays)
    }

    fn upsample(&self) -> usize {
        if let Work::Interpolate(options) = &self.work { options.upsample } else { 1 }
    }

    fn estimate_from(&self, sample: &ArrayRefD<f32>, progress: Progress) -> Result<()> {
        if let Work::Deconvolve(options) = &self.work {
            let deconvolver = Deconvolver::new_with_progress(sample, options, progress)?;
            self.deconvolver.get_or_init(|| deconvolver);
        }
        Ok(())
    }

    fn run(
        &self,
        data: &ArrayRefD<f32>,
        positions: Vec<Vec<f64>>,
        upsample: usize,
        progress: Progress,
    ) -> Result<Results> {
        match &self.work {
            Work::Interpolate(options) => {
                let mut options = options.clone();
                (options.positions, options.upsample) = (positions, upsample);
                let result = interpolate_with_progress(data, &options, progress)?;
                Ok((vec![result.data], json!(result.report)))
            }
            Work::Denoise(options) => {
                let mut options = options.clone();
                options.positions = positions;
                let result = denoise_with_progress(data, &options, progress)?;
                let removed = self.residual.then(|| residual(data, &result.data)).transpose()?;
                let arrays = [result.data].into_iter().chain(removed);
                Ok((arrays.collect(), json!(result.report)))
            }
            Work::Deconvolve(_) => {
                let deconvolver = self.deconvolver.get().expect("the job was prepared");
                let (result, estimate) =
                    (deconvolver.apply_with_progress(data, progress)?, deconvolver.estimate());
                let mut report = json!(result.report);
                report["settings"] = json!(estimate.settings());
                report["wavelet"] = json!(estimate.wavelet().samples());
                Ok((vec![result.reflectivity], report))
            }
        }
    }
}

/// The reports of blocks, which finish in any order.
#[derive(Default)]
pub(crate) struct Parts(Mutex<Vec<(usize, Value)>>);

impl Parts {
    pub(crate) fn in_order(self) -> Vec<Value> {
        let mut parts = self.0.into_inner().expect("no holder panics");
        parts.sort_by_key(|&(index, _)| index);
        parts.into_iter().map(|(_, report)| report).collect()
    }
}

fn to_python(py: Python<'_>, arrays: Vec<ArrayD<f32>>, parts: Vec<Value>) -> PyResults<'_> {
    (arrays.into_iter().map(|array| array.into_pyarray(py)).collect(), json!(parts).to_string())
}

fn interpolate_options(keywords: &Keywords) -> Result<InterpolateOptions> {
    let mut options = InterpolateOptions::default();
    options.method = keywords.choice("method")?.unwrap_or_default();
    options.transform = keywords.choice("transform")?.unwrap_or_default();
    options.upsample = keywords.take("upsample")?.unwrap_or(options.upsample);
    options.validate = keywords.take("validate")?.unwrap_or_default();
    Ok(options)
}

fn deconvolve_options(keywords: &Keywords) -> Result<DeconvolveOptions> {
    let mut options = DeconvolveOptions::default();
    let origin = keywords.take("wavelet_origin")?;
    if let Some(samples) = keywords.take::<Vec<f32>>("wavelet")? {
        let placed = origin.map(|origin| Wavelet::new(&samples, origin));
        options.wavelet = Some(placed.unwrap_or_else(|| Wavelet::with_likely_origin(&samples))?);
    }
    options.method = keywords.choice("method")?.unwrap_or_default();
    options.polarity = keywords.choice("polarity")?.unwrap_or_default();
    options.as_published = keywords.take("as_published")?.unwrap_or_default();
    options.weight = keywords.take("weight")?;
    options.spikes = keywords.take("spikes")?;
    options.wavelet_len = keywords.take("wavelet_length")?;
    options.beta = keywords.take("beta")?;
    options.beta1 = keywords.take("beta1")?;
    options.block_traces = keywords.take("block_traces")?;
    options.lateral_radius = keywords.take("lateral")?;
    Ok(options)
}
