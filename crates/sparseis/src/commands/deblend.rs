//! `sparseis deblend`.

use std::path::PathBuf;

use anyhow::Result;
use sparseis_jobs::{Deblend, Residual, Times};

use crate::job::{self, JobArgs};
use crate::values::seconds;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// When the shots were fired: a table with a time for each in order or beside its number, or a header key such as 233:f64
    #[arg(long, value_name = "FILE|KEY")]
    times: PathBuf,
    /// The seconds in a unit of those times, such as 0.001 for milliseconds
    #[arg(long, value_name = "SECONDS", default_value_t = 1.0, value_parser = seconds, allow_negative_numbers = true)]
    time_unit: f64,
    /// The number of iterations; more may separate better [default: from how many shots overlap]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    iterations: Option<u16>,
    /// Write what was removed, to check that none of it lines up
    #[arg(long, value_name = "FILE")]
    residual: Option<PathBuf>,
    #[command(flatten)]
    job: JobArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut deblend = Deblend::new(Times::named(&args.times)).with_time_unit(args.time_unit);
    deblend.iterations = args.iterations.map(usize::from);
    deblend.residual = args.residual.clone().map(Residual::File);
    job::run(&deblend.into(), &args.job, |line, look, _| {
        line.figure(look, "Difference: the other shots", &(&line.before - &line.after))
    })
}
