//! `sparseis denoise`.

use std::path::PathBuf;

use anyhow::Result;
use sparseis_io::Task;
use sparseis_reconstruct::{DenoiseMethod, DenoiseOptions, denoise_with_progress, residual};

use crate::console::counted;
use crate::job::{Job, JobArgs};
use crate::values::named;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The algorithm; auto replaces only the samples that it finds bad
    #[arg(long, default_value_t, value_parser = named::<DenoiseMethod>())]
    method: DenoiseMethod,
    /// Write what was removed from the live traces, to check that it holds no signal
    #[arg(long, value_name = "FILE")]
    residual: Option<PathBuf>,
    #[command(flatten)]
    job: JobArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut job = Job::start("denoise", Task::Denoise, 1, &args.job)?;
    if let Some(path) = &args.residual {
        job.outputs.push(job.names.traces(path)?);
    }
    let done = job.run(&|block, progress| {
        let mut options = DenoiseOptions::default();
        options.method = args.method;
        options.positions.clone_from(&block.positions);
        let result = denoise_with_progress(&block.data, &options, progress)?;
        let removed =
            args.residual.as_ref().map(|_| residual(&block.data, &result.data)).transpose()?;
        Ok(([result.data].into_iter().chain(removed).collect(), result.report))
    })?;

    let reports = || done.parts.iter().map(|part| &part.report);
    let samples = counted(reports().map(|report| report.changed_samples).sum(), "sample");
    let traces = counted(reports().map(|report| report.changed_traces).sum(), "trace");
    job.console.note(format_args!("changed {samples} in {traces}"));
    job.console.tell_filled(&done.outcome);
    job.finish(done, |line| {
        line.figure(
            "Difference: what was removed",
            &residual(&line.before, &line.after).expect("one line of both"),
        )
    })
}
