//! `sparseis denoise`.

use std::path::PathBuf;

use anyhow::Result;
use sparseis_jobs::{Denoise, Residual};
use sparseis_reconstruct::{DenoiseMethod, residual};

use crate::job::{self, JobArgs, KillArgs};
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
    kill: KillArgs,
    #[command(flatten)]
    job: JobArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut denoise = Denoise::default();
    (denoise.method, denoise.kill) = (args.method, args.kill.kill.clone());
    denoise.residual = args.residual.clone().map(Residual::File);
    job::run(&denoise.into(), &args.job, |line, look, _| {
        let removed = residual(&line.before, &line.after).expect("one line of both");
        line.figure(look, "Difference: what was removed", &removed)
    })
}
