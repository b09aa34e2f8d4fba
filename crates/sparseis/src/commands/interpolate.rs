//! `sparseis interpolate`.

use anyhow::Result;
use sparseis_io::Task;
use sparseis_reconstruct::{
    InterpolateMethod, InterpolateOptions, InterpolateReport, Transform, interpolate_with_progress,
};

use crate::console::{Console, counted};
use crate::job::{Job, JobArgs, Part};
use crate::values::named;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The algorithm; auto is the best one for the transform
    #[arg(long, default_value_t, value_parser = named::<InterpolateMethod>())]
    method: InterpolateMethod,
    /// The domain in which the data is sparse
    #[arg(long, default_value_t, value_parser = named::<Transform>())]
    transform: Transform,
    /// Put N − 1 new traces between neighbours along each axis, for N up to 4
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=4))]
    upsample: u8,
    /// Also hide some live traces and report the SNR on them: how far to trust the result
    #[arg(long)]
    validate: bool,
    #[command(flatten)]
    job: JobArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let job = Job::start("interpolate", Task::Interpolate, args.upsample.into(), &args.job)?;
    let done = job.run(&|block, progress| {
        let mut options = InterpolateOptions::default();
        options.method = args.method;
        options.transform = args.transform;
        options.validate = args.validate;
        options.positions.clone_from(&block.positions);
        let result = interpolate_with_progress(&block.data, &options, progress)?;
        Ok((vec![result.data], result.report))
    })?;

    if done.outcome.filled == 0 {
        job.console.note("no trace was filled; --upsample N puts new ones between the given ones");
    }
    job.console.tell_filled(&done.outcome);
    let is_default =
        args.method == InterpolateMethod::Auto && args.transform == Transform::default();
    if !is_default && done.parts.iter().any(|part| part.report.regular_gaps) {
        job.console.warn(
            "the gaps are regular, so events alias; the default method and transform undo that",
        );
    }
    if args.validate {
        tell_validation(&job.console, &done.parts);
    }
    job.finish(done, |line| {
        line.figure("Difference: what was added", &(&line.after - &line.before))
    })
}

fn tell_validation(console: &Console, parts: &[Part<InterpolateReport>]) {
    let validations = || parts.iter().filter_map(|part| part.report.validation.as_ref());
    let hidden = counted(validations().map(|v| v.hidden_traces).sum(), "hidden live trace");
    let mut snrs: Vec<f64> = validations().map(|validation| validation.snr_db).collect();
    snrs.sort_by(f64::total_cmp);
    match snrs[..] {
        [] => console.warn("no validation: it needs six live traces in a gather"),
        [snr] => console.note(format_args!("validation: SNR {snr:.1} dB on {hidden}")),
        [worst, .., best] => console.note(format_args!(
            "validation: SNR {:.1} dB on {hidden} (the median of {} parts, from {worst:.1} to {best:.1} dB)",
            snrs[(snrs.len() - 1) / 2],
            snrs.len(),
        )),
    }
}
