//! `sparseis interpolate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::RangedU64ValueParser;
use sparseis_io::SurveyOptions;
use sparseis_jobs::Interpolate;
use sparseis_reconstruct::{InterpolateMethod, Transform};

use crate::job::{self, JobArgs, KillArgs};
use crate::values::named;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The algorithm; auto suits the data, and the others are those of the literature
    #[arg(long, default_value_t, value_parser = named::<InterpolateMethod>())]
    method: InterpolateMethod,
    /// The domain in which the data is sparse
    #[arg(long, default_value_t, value_parser = named::<Transform>())]
    transform: Transform,
    /// Put N − 1 new traces between neighbours along each axis, for N up to 4
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=4))]
    upsample: u8,
    /// The most gathers to each side that may help, up to 8, if they share channels or offsets; 0 takes each gather alone
    #[arg(long, value_name = "N", default_value_t = Interpolate::default().neighbours, value_parser = neighbours(), allow_negative_numbers = true)]
    neighbours: usize,
    /// Give filled traces the level of their neighbours, even where they are uncertain. It suits migration, and costs SNR
    #[arg(long)]
    full_amplitude: bool,
    /// Also restore some live traces as a test, and print the SNR to expect of a filled trace
    #[arg(long)]
    validate: bool,
    /// Write the expected SNR of each filled trace, with its keys. It implies --validate
    #[arg(long, value_name = "FILE.csv")]
    confidence: Option<PathBuf>,
    #[command(flatten)]
    kill: KillArgs,
    #[command(flatten)]
    job: JobArgs,
}

fn neighbours() -> RangedU64ValueParser<usize> {
    (0..=SurveyOptions::MOST_NEIGHBOURS as u64).into()
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut interpolate = Interpolate::default();
    (interpolate.method, interpolate.transform) = (args.method, args.transform);
    (interpolate.upsample, interpolate.neighbours) = (args.upsample.into(), args.neighbours);
    (interpolate.full_amplitude, interpolate.validate) = (args.full_amplitude, args.validate);
    (interpolate.kill, interpolate.confidence) = (args.kill.kill.clone(), args.confidence.clone());
    job::run(&interpolate.into(), &args.job, |line, look, _| {
        line.figure(look, "Difference: what was added", &(&line.after - &line.before))
    })
}
