//! The jobs from their keywords, and on an array.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArrayDyn, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_io::KillRule;
use sparseis_jobs::{
    ArrayOptions, Deblend, Deconvolve, Demultiple, Denoise, Interpolate, NoiseRecord, Residual,
    Times, run_array,
};

use crate::failure::{Failure, Result};
use crate::files;
use crate::options::Keywords;
use crate::running::watched;
use crate::stacks;

/// One array for each output, and the report as JSON.
type Results<'py> = (Vec<Bound<'py, PyArrayDyn<f32>>>, String);

#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct Job {
    pub(crate) job: sparseis_jobs::Job,
    pub(crate) threads: Option<usize>,
}

#[pymethods]
impl Job {
    #[new]
    pub(crate) fn new(name: &str, options: &Bound<PyDict>) -> Result<Self> {
        let keywords = Keywords::new(options)?;
        let job = match name {
            "interpolate" => interpolate(&keywords)?.into(),
            "denoise" => denoise(&keywords)?.into(),
            "deblend" => deblend(&keywords)?.into(),
            "demultiple" => demultiple(&keywords)?.into(),
            "deconvolve" => deconvolve(&keywords)?.into(),
            "impedance" => stacks::impedance(&keywords)?.into(),
            _ => {
                return Err(Failure::Value(format!(
                    "{name:?} is none of interpolate, denoise, deblend, demultiple, deconvolve, impedance"
                )));
            }
        };
        let threads = keywords.take("threads")?;
        keywords.finish()?;
        Ok(Self { job, threads })
    }

    fn run_array<'py>(
        &self,
        data: PyReadonlyArrayDyn<'py, f32>,
        dt: Option<f64>,
        positions: Vec<Vec<f64>>,
        force: bool,
        progress: Option<Py<PyAny>>,
    ) -> Result<Results<'py>> {
        let (view, mut options) = (data.as_array(), ArrayOptions::default());
        (options.dt, options.positions, options.overwrite) = (dt, positions, force);
        let (arrays, report) = watched(data.py(), self.threads, progress, |observer| {
            Ok(run_array(&self.job, &view, &options, observer)?)
        })?;
        let arrays = arrays.into_iter().map(|array| array.into_pyarray(data.py())).collect();
        Ok((arrays, serde_json::to_string(&report)?))
    }
}

fn kill(keywords: &Keywords) -> Result<Vec<KillRule>> {
    files::parsed(&keywords.take::<Vec<String>>("kill")?.unwrap_or_default())
}

fn residual(keywords: &Keywords) -> Result<Option<Residual>> {
    let in_memory = (keywords.take("residual_array")? == Some(true)).then_some(Residual::Array);
    Ok(keywords.take("residual")?.map(Residual::File).or(in_memory))
}

fn interpolate(keywords: &Keywords) -> Result<Interpolate> {
    let mut job = Interpolate::default();
    job.method = keywords.choice("method")?.unwrap_or_default();
    job.transform = keywords.choice("transform")?.unwrap_or_default();
    job.upsample = keywords.take("upsample")?.unwrap_or(job.upsample);
    job.neighbours = keywords.take("neighbours")?.unwrap_or(job.neighbours);
    job.full_amplitude = keywords.take("full_amplitude")?.unwrap_or_default();
    job.validate = keywords.take("validate")?.unwrap_or_default();
    job.confidence = keywords.take("confidence")?;
    job.kill = kill(keywords)?;
    Ok(job)
}

fn denoise(keywords: &Keywords) -> Result<Denoise> {
    let mut job = Denoise::default();
    job.method = keywords.choice("method")?.unwrap_or_default();
    job.residual = residual(keywords)?;
    job.noise = keywords.choices("noise")?.unwrap_or(job.noise);
    job.strength = keywords.take("strength")?.unwrap_or(job.strength);
    job.offsets = keywords.take("offsets")?.unwrap_or_default();
    job.dx = keywords.take("dx")?;
    job.velocity_max = keywords.take("velocity_max")?;
    job.frequency_max = keywords.take("frequency_max")?;
    job.hum = keywords.take("hum")?;
    job.band = keywords.take("band")?;
    job.noise_window = keywords.take("noise_window")?;
    let array = keywords.take::<PyReadonlyArrayDyn<f32>>("noise_record")?;
    let array = array.map(|values| NoiseRecord::Array(values.as_array().to_owned().into()));
    job.noise_record = keywords.take("noise_record_file")?.map(NoiseRecord::File).or(array);
    job.kill = kill(keywords)?;
    Ok(job)
}

fn deblend(keywords: &Keywords) -> Result<Deblend> {
    let mut job = Deblend::new(match keywords.take::<PathBuf>("times_name")? {
        Some(name) => Times::named(&name),
        None => Times::List(keywords.require("times")?),
    });
    job.time_unit = keywords.take("time_unit")?.unwrap_or(job.time_unit);
    job.iterations = keywords.take("iterations")?;
    job.residual = residual(keywords)?;
    Ok(job)
}

fn demultiple(keywords: &Keywords) -> Result<Demultiple> {
    let mut job = Demultiple::default();
    job.method = keywords.choice("method")?.unwrap_or_default();
    job.cut = keywords.take("cut")?;
    job.start = keywords.take("start")?;
    job.velocity = keywords.take("velocity")?;
    job.velocities = keywords.take("velocities")?.unwrap_or_default();
    job.offsets = keywords.take("offsets")?.unwrap_or_default();
    job.residual = residual(keywords)?;
    Ok(job)
}

fn deconvolve(keywords: &Keywords) -> Result<Deconvolve> {
    let mut job = Deconvolve::default();
    let options = &mut job.options;
    (options.wavelet, job.wavelet, job.wavelet_origin) = stacks::wavelet(keywords)?;
    job.well = stacks::well(keywords)?;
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
    options.continuity = keywords.take("continuity")?;
    options.q = keywords.take("q")?.map(|text: String| text.parse()).transpose()?;
    let phase = keywords.take("phase")?.map(|text: String| text.parse()).transpose()?;
    options.phase = phase.unwrap_or_default();
    job.q_reference = keywords.take("q_reference")?;
    job.window = keywords.take("window")?;
    job.wavelet_out = keywords.take("wavelet_out")?;
    Ok(job)
}
