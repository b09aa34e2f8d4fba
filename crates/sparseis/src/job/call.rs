//! The beginning and the end of a job's call: its threads, its files and its last lines.

use std::borrow::Cow;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};
use serde::Serialize;
use sparseis_io::{Output, Outputs, PendingFile, Reader};
use sparseis_jobs::{Observer, Report};
use sparseis_plot::Figure;

use super::args::JobArgs;
use super::summary;
use crate::console::Console;
use crate::interrupt;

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

pub(crate) struct Call<'a> {
    job: &'static str,
    args: &'a JobArgs,
    started: Instant,
    is_file: bool,
    pub(crate) names: Outputs,
    pub(crate) console: Console,
}

/// The files of `--plot` and `--report`.
pub(crate) struct Documents([Option<PendingFile>; 2]);

impl<'a> Call<'a> {
    pub(crate) fn begin(job: &'static str, args: &'a JobArgs) -> Result<(Self, Reader, Output)> {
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
        let console = Console::new(job, args.quiet);
        Ok((Self { job, args, started, is_file, names, console }, reader, output))
    }

    /// Starts them before the work, so that a bad name shows at once.
    pub(crate) fn documents(&mut self) -> Result<Documents> {
        let mut start =
            |path: Option<&Path>| path.map(|path| self.names.document(path)).transpose();
        Ok(Documents([start(self.args.plot.as_deref())?, start(self.args.report.as_deref())?]))
    }

    pub(crate) fn end(
        &self,
        Documents([plot, report_file]): Documents,
        report: &Report,
        draw: impl FnOnce() -> Option<Figure>,
    ) -> Result<()> {
        let Self { job, args, console, .. } = self;
        console.finish();
        summary::lines(report).for_each(|line| console.note(&line));
        if let Some(plot) = plot
            && let Some(figure) = draw()
        {
            plot.save(&figure.to_png()?)?;
        }
        let seconds = self.started.elapsed().as_secs_f64();
        if let Some(file) = report_file {
            let (input, output) = (args.input.to_string_lossy(), args.output.to_string_lossy());
            let version = env!("CARGO_PKG_VERSION");
            let content = ReportFile { job, version, input, output, seconds, report };
            file.save((serde_json::to_string_pretty(&content)? + "\n").as_bytes())?;
        }
        if self.is_file {
            console.note(&format!("wrote {} in {seconds:.2} s", args.output.display()));
        }
        Ok(())
    }
}
