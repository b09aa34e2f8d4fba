//! `sparseis deconvolve`: one wavelet from a sample of the survey, then the spikes of each part.

mod args;
mod figure;
mod well;

use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use serde_json::json;
use sparseis_deconv::{DeconvolveOptions, DeconvolveReport, Deconvolver, Wavelet};
use sparseis_io::{Series, Task};

pub(crate) use args::Args;

use crate::console::Console;
use crate::job::Job;

#[derive(Serialize)]
struct PartReport {
    #[serde(flatten)]
    fit: DeconvolveReport,
    /// With a laterally varying wavelet, that of each block.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    wavelets: Vec<Vec<f32>>,
    #[serde(skip)]
    at_well: Option<Vec<f32>>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut job = Job::start("deconvolve", Task::Deconvolve, 1, &args.job)?;
    args.wavelet
        .as_deref()
        .into_iter()
        .chain(args.well.path())
        .for_each(|path| job.names.protect(path));
    if let Some(path) = &args.wavelet_out {
        check_wavelet_name(&mut job, path, args.job.force)?;
    }
    let dt = job.survey.reader().info().dt;
    let options = args.options(dt, &job.console)?;
    let well = args.well.open(job.survey.reader(), &job.console)?;

    let deconvolver = prepare(&job, &options)?;
    let estimate = deconvolver.estimate();
    let done = job.run(&|block, progress| {
        let result = deconvolver.apply_with_progress(&block.data, progress)?;
        let local = options.lateral_radius.map_or(&[][..], |_| result.estimate.block_wavelets());
        let report = PartReport {
            fit: result.report,
            wavelets: local.iter().map(|wavelet| wavelet.samples().to_vec()).collect(),
            at_well: well.as_ref().and_then(|well| well.find(&block.data, &result.reflectivity)),
        };
        Ok((vec![result.reflectivity], report))
    })?;

    let wavelet = estimate.wavelet();
    if let Some(path) = &args.wavelet_out {
        as_series(wavelet, dt).write(path, args.job.force)?;
    }
    let mut fit = DeconvolveReport::default();
    done.parts.iter().for_each(|part| fit.merge(&part.report.fit));
    job.console.note(format_args!(
        "a trace has {:.1} non-zero samples on average, which model {:.1}% of its energy",
        fit.spikes_per_trace,
        100.0 * fit.explained
    ));
    let at_well = done.parts.iter().find_map(|part| part.report.at_well.as_deref());
    let tie = well.and_then(|well| well.tie(at_well, &job.console));
    job.findings = json!({
        "settings": estimate.settings(),
        "wavelet": wavelet.samples(),
        "spikes_per_trace": fit.spikes_per_trace,
        "explained": fit.explained,
        "well": tie,
    });
    job.finish(done, |line| figure::draw(line, wavelet))
}

/// Refuses before the work what would fail after it.
fn check_wavelet_name(job: &mut Job, path: &Path, force: bool) -> Result<()> {
    job.names.document(path)?;
    Series::check_name(path, force)?;
    let is = |name: &&str| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(name))
    };
    if ["su", "sgy", "segy"].iter().any(is) {
        job.survey.reader().dt()?;
    }
    Ok(())
}

/// Reads a wavelet or a log, and tells what had to be assumed.
fn read_series(path: &Path, console: &Console) -> Result<Series> {
    let series = Series::read(path)?;
    series
        .warnings
        .iter()
        .for_each(|warning| console.warn(format_args!("{}: {warning}", path.display())));
    Ok(series)
}

/// The survey's one wavelet and its settings.
fn prepare(job: &Job, options: &DeconvolveOptions) -> Result<Deconvolver> {
    let sample = job.survey.sample(Deconvolver::SAMPLES)?;
    let deconvolver =
        Deconvolver::new_with_progress(&sample, options, &|_| job.console.progress(0.0))?;
    let settings = deconvolver.estimate().settings();
    let mut text = format!(
        "settings: a wavelet of {} samples, --spikes {}",
        settings.wavelet_len, settings.spikes
    );
    for (flag, value) in
        [("weight", settings.weight), ("beta", settings.beta), ("beta1", settings.beta1)]
    {
        text.extend(value.map(|value| format!(" --{flag} {value:.3}")));
    }
    job.console.note(text);
    Ok(deconvolver)
}

fn as_series(wavelet: &Wavelet, dt: Option<f64>) -> Series {
    Series::new(wavelet.samples().to_vec(), dt, dt.map(|dt| -dt * wavelet.origin() as f64))
}
