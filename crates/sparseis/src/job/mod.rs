//! What `interpolate`, `denoise` and `deconvolve` share: a survey flows through a function on
//! arrays, with progress, a picture and a report.

mod args;
mod preview;

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use anyhow::{Context, Result};
use ndarray::ArrayD;
use serde::Serialize;
use serde_json::{Value, json};
use sparseis_io::{Block, Outcome, Output, Survey, Task};
use sparseis_plot::Figure;

pub(crate) use args::{GeometryArgs, JobArgs};
pub(crate) use preview::Preview;

use crate::console::Console;
use crate::files::{Document, Outputs};
use crate::interrupt;

pub(crate) type Progress<'a> = &'a (dyn Fn(f64) -> ControlFlow<()> + Sync);

/// The work on one gather or tile: an array for each output, and a report.
pub(crate) type Work<'a, R> =
    &'a (dyn Fn(&Block, Progress) -> Result<(Vec<ArrayD<f32>>, R)> + Sync);

/// A job whose input is open and whose outputs are checked.
pub(crate) struct Job<'a> {
    name: &'static str,
    args: &'a JobArgs,
    started: Instant,
    pub(crate) survey: Survey,
    pub(crate) console: Console,
    /// For the names of further files.
    pub(crate) names: Outputs,
    /// The destinations of the work's arrays. The first is the result.
    pub(crate) outputs: Vec<Output>,
    /// An object whose fields join those of the report.
    pub(crate) findings: Value,
    plot: Option<Document>,
    report: Option<Document>,
}

/// What a run gave, beside its traces.
pub(crate) struct Done<R> {
    pub(crate) outcome: Outcome,
    /// The gathers or tiles that had a live trace, in order.
    pub(crate) parts: Vec<Part<R>>,
    preview: Option<Preview>,
}

#[derive(Serialize)]
pub(crate) struct Part<R> {
    #[serde(skip)]
    index: usize,
    name: String,
    #[serde(flatten)]
    pub(crate) report: R,
}

impl<'a> Job<'a> {
    pub(crate) fn start(
        name: &'static str,
        task: Task,
        upsample: usize,
        args: &'a JobArgs,
    ) -> Result<Self> {
        let started = Instant::now();
        if let Some(threads) = args.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
            pool.build_global().with_context(|| format!("cannot start {threads} threads"))?;
        }
        let mut names = Outputs::new(&args.input, args.force);
        let outputs = vec![names.traces(&args.output)?];
        let mut options = args.geometry.options();
        options.upsample = upsample;
        let survey = Survey::new(args.reading.open(&args.input)?, task, &options)?;

        interrupt::watch();
        let plot = args.plot.as_deref().map(|path| names.document(path)).transpose()?;
        let report = args.report.as_deref().map(|path| names.document(path)).transpose()?;
        let console = Console::new(name, args.quiet);
        console.describe(&survey);
        Ok(Self {
            name,
            args,
            started,
            survey,
            console,
            names,
            outputs,
            findings: Value::Null,
            plot,
            report,
        })
    }

    /// Runs `work` on each gather or tile, and writes the outputs.
    pub(crate) fn run<R: Send>(&self, work: Work<R>) -> Result<Done<R>> {
        const UNIT: f64 = 1e6;
        let (blocks, total) = (self.survey.blocks(), AtomicU64::new(0));
        let gathered = Mutex::new((Vec::new(), None::<(usize, Preview)>));
        let outcome = self.survey.run(&self.outputs, |block: &Block| -> Result<_> {
            let own = AtomicU64::new(0);
            let progress = |share: f64| {
                let now = (share * UNIT) as u64;
                let gain = now.saturating_sub(own.fetch_max(now, Ordering::Relaxed));
                let sum = gain + total.fetch_add(gain, Ordering::Relaxed);
                self.console.progress(sum as f64 / UNIT / blocks as f64)
            };
            let (arrays, report) = work(block, &progress).map_err(|error| {
                if blocks > 1 { error.context(block.name.clone()) } else { error }
            })?;

            let (parts, preview) = &mut *gathered.lock().expect("no holder panics");
            parts.push(Part { index: block.index, name: block.name.clone(), report });
            if self.plot.is_some() && preview.as_ref().is_none_or(|&(index, _)| block.index < index)
            {
                let line = Preview::new(&self.args.input, &self.survey, block, &arrays[0]);
                *preview = Some((block.index, line));
            }
            Ok(arrays)
        })?;
        self.console.finish();
        outcome.warnings.iter().for_each(|warning| self.console.warn(warning));

        let (mut parts, preview) = gathered.into_inner().expect("no holder panics");
        parts.sort_by_key(|part| part.index);
        Ok(Done { outcome, parts, preview: preview.map(|(_, preview)| preview) })
    }

    /// Writes the picture and the report, if they were asked for.
    pub(crate) fn finish<R: Serialize>(
        self,
        done: Done<R>,
        draw: impl FnOnce(&Preview) -> Figure,
    ) -> Result<()> {
        if let Some((plot, preview)) = self.plot.zip(done.preview) {
            plot.save(&draw(&preview).to_png()?)?;
        }
        let seconds = self.started.elapsed().as_secs_f64();
        if let Some(file) = self.report {
            let mut report = json!({
                "job": self.name,
                "version": env!("CARGO_PKG_VERSION"),
                "input": self.args.input.to_string_lossy(),
                "output": self.args.output.to_string_lossy(),
                "seconds": seconds,
                "geometry": self.survey.geometry(),
                "traces": done.outcome.traces,
                "filled_traces": done.outcome.filled,
                "created_traces": done.outcome.created,
                "warnings": ([self.survey.reader().warnings(), self.survey.warnings(), &done.outcome.warnings].concat()),
                "parts": done.parts,
            });
            for (name, value) in self.findings.as_object().into_iter().flatten() {
                report[name] = value.clone();
            }
            file.save(format!("{report:#}\n").as_bytes())?;
        }
        if self.outputs[0].path.is_some() {
            self.console
                .note(format_args!("wrote {} in {seconds:.2} s", self.args.output.display()));
        }
        Ok(())
    }
}
