//! What `interpolate`, `denoise` and `deconvolve` share: a job runs with progress and messages, and
//! leaves a picture and a report.

mod args;
mod preview;
mod summary;

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use anyhow::{Context, Result};
use ndarray::ArrayD;
use serde::Serialize;
use sparseis_io::{Block, Outputs, Survey};
use sparseis_jobs::{Job, Observer, Report, Run};
use sparseis_plot::Figure;

pub(crate) use args::{GeometryArgs, JobArgs, KillArgs};
pub(crate) use preview::Preview;

use crate::console::Console;
use crate::interrupt;
use crate::picture::PictureArgs;

/// What `--report` writes.
#[derive(Serialize)]
struct ReportFile<'a> {
    job: &'static str,
    version: &'static str,
    input: Cow<'a, str>,
    output: Cow<'a, str>,
    seconds: f64,
    #[serde(flatten)]
    report: &'a Report,
}

pub(crate) fn run(
    job: &Job,
    args: &JobArgs,
    draw: impl FnOnce(&Preview, PictureArgs, &Report) -> Figure,
) -> Result<()> {
    let started = Instant::now();
    if let Some(threads) = args.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().with_context(|| format!("cannot start {threads} threads"))?;
    }
    let mut names = Outputs::new(args.force);
    let mut output = names.protect(&args.input).traces(&args.output)?;
    output.byte_order = args.out_byte_order;
    let (reader, is_file) = (args.reading.open(&args.input)?, output.path.is_some());

    interrupt::heed();
    let console = Console::new(job.name(), args.quiet);
    let run = Run::new(job, reader, &args.geometry.options(), output, &mut names, &console)?;
    let plot = args.plot.as_deref().map(|path| names.document(path)).transpose()?;
    let report_file = args.report.as_deref().map(|path| names.document(path)).transpose()?;
    let survey = Arc::clone(run.survey());
    console.describe(&survey);
    let previewer =
        Previewer { console: &console, input: &args.input, survey: &survey, first: None.into() };
    let report = run.complete(if plot.is_some() { &previewer } else { &console })?;
    console.finish();
    summary::lines(&report).for_each(|line| console.note(&line));

    let first = previewer.first.into_inner().expect("no holder panics");
    if let Some((plot, (_, preview))) = plot.zip(first) {
        plot.save(&draw(&preview, args.look, &report).to_png()?)?;
    }
    let seconds = started.elapsed().as_secs_f64();
    if let Some(file) = report_file {
        let (input, output) = (args.input.to_string_lossy(), args.output.to_string_lossy());
        let (job, version) = (job.name(), env!("CARGO_PKG_VERSION"));
        let content = ReportFile { job, version, input, output, seconds, report: &report };
        file.save((serde_json::to_string_pretty(&content)? + "\n").as_bytes())?;
    }
    if is_file {
        console.note(&format!("wrote {} in {seconds:.2} s", args.output.display()));
    }
    Ok(())
}

/// The console, which also keeps a line of the first block for the picture.
struct Previewer<'a> {
    console: &'a Console,
    input: &'a Path,
    survey: &'a Survey,
    first: Mutex<Option<(usize, Preview)>>,
}

impl Observer for Previewer<'_> {
    fn progress(&self, share: f64) -> ControlFlow<()> {
        self.console.progress(share)
    }

    fn note(&self, text: &str) {
        self.console.note(text);
    }

    fn warn(&self, text: &str) {
        self.console.warn(text);
    }

    fn block(&self, block: &Block, result: &ArrayD<f32>) {
        let mut first = self.first.lock().expect("no holder panics");
        if first.as_ref().is_none_or(|&(index, _)| block.index < index) {
            *first = Some((block.index, Preview::new(self.input, self.survey, block, result)));
        }
    }
}
