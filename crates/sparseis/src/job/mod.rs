//! What the jobs share: each runs with progress and messages, and leaves a picture and a report.

mod args;
mod call;
mod preview;
mod summary;

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Mutex};

use anyhow::Result;
use ndarray::ArrayD;
use sparseis_io::{Block, Survey};
use sparseis_jobs::{Job, Observer, Report, Run};
use sparseis_plot::Figure;

pub(crate) use args::{GeometryArgs, JobArgs, KillArgs};
pub(crate) use call::Call;
pub(crate) use preview::Preview;

use crate::console::Console;
use crate::picture::PictureArgs;

pub(crate) fn run(
    job: &Job,
    args: &JobArgs,
    draw: impl FnOnce(&Preview, PictureArgs, &Report) -> Figure,
) -> Result<()> {
    let (mut call, reader, output) = Call::begin(job.name(), args)?;
    let Call { names, console, .. } = &mut call;
    let run = Run::new(job, reader, &args.geometry.options(), output, names, console)?;
    let documents = call.documents()?;
    let (survey, console) = (Arc::clone(run.survey()), &call.console);
    console.describe(&survey);
    let previewer = Previewer { console, input: &args.input, survey: &survey, first: None.into() };
    let report = run.complete(if args.plot.is_some() { &previewer } else { console })?;
    let first = previewer.first.into_inner().expect("no holder panics");
    call.end(documents, &report, || first.map(|(_, preview)| draw(&preview, args.look, &report)))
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
