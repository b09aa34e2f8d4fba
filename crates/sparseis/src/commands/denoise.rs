//! `sparseis denoise`.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use sparseis_jobs::{Denoise, Residual};
use sparseis_reconstruct::{DenoiseMethod, Noise, residual};

use crate::job::{self, JobArgs, KillArgs};
use crate::values::{WrongCall, named};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The kinds of noise to remove, with commas between them; erratic is spikes, bursts and bad channels
    #[arg(long, value_name = "KIND", value_delimiter = ',', default_value = "erratic", value_parser = named::<Noise>())]
    noise: Vec<Noise>,
    /// The algorithm; group-radon is for erratic noise, and curvelet for random noise
    #[arg(long, default_value_t, value_parser = named::<DenoiseMethod>())]
    method: DenoiseMethod,
    /// Treat random noise and ground roll as S times as strong as they are found; 0 removes none
    #[arg(long, value_name = "S", default_value_t = 1.0, allow_negative_numbers = true)]
    strength: f64,
    /// Write what was removed from the live traces, to check that it holds no signal
    #[arg(long, value_name = "FILE")]
    residual: Option<PathBuf>,
    #[command(flatten)]
    kill: KillArgs,
    /// The velocity at the edge of the ground roll's cone, in the offsets' unit per second [default: from the data]
    #[arg(long, value_name = "V", help_heading = "Ground roll", allow_negative_numbers = true)]
    velocity_max: Option<f64>,
    /// The highest frequency of the ground roll [default: from the data]
    #[arg(long, value_name = "HZ", help_heading = "Ground roll", allow_negative_numbers = true)]
    frequency_max: Option<f64>,
    /// The distance between traces, for shots without offsets
    #[arg(
        long,
        value_name = "DISTANCE",
        help_heading = "Ground roll",
        allow_negative_numbers = true
    )]
    dx: Option<f64>,
    #[command(flatten)]
    job: JobArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut denoise = Denoise::default()
        .with_noise(args.noise.clone())
        .with_method(args.method)
        .with_strength(args.strength)
        .with_kill(args.kill.kill.clone());
    denoise.residual = args.residual.clone().map(Residual::File);
    (denoise.dx, denoise.velocity_max, denoise.frequency_max) =
        (args.dx, args.velocity_max, args.frequency_max);
    // Flags have hyphens where the options have underscores.
    denoise.check().map_err(|error| anyhow!(WrongCall(error.to_string().replace('_', "-"))))?;
    job::run(&denoise.into(), &args.job, |line, look, _| {
        let removed = residual(&line.before, &line.after).expect("one line of both");
        line.figure(look, "Difference: what was removed", &removed)
    })
}
