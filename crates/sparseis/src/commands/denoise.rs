//! `sparseis denoise`.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use sparseis_jobs::{Denoise, NoiseRecord, Residual};
use sparseis_reconstruct::{DenoiseMethod, Noise, residual};

use crate::job::{self, JobArgs, KillArgs};
use crate::values::{WrongCall, band, named, times};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The kinds of noise to remove, with commas between them; erratic is spikes, bursts, swell and bad channels, and common-mode one waveform on all channels, flat events included
    #[arg(long, value_name = "KIND", value_delimiter = ',', default_value = "erratic", value_parser = named::<Noise>())]
    noise: Vec<Noise>,
    /// The algorithm; group-radon is for erratic noise, and curvelet for random noise
    #[arg(long, default_value_t, value_parser = named::<DenoiseMethod>())]
    method: DenoiseMethod,
    /// Treat random noise and ground roll as S times as strong as they are found; 0 removes none
    #[arg(long, value_name = "S", default_value_t = 1.0, allow_negative_numbers = true)]
    strength: f64,
    /// Remove whatever lies outside these frequencies in hertz, with zero phase; LO may be 0
    #[arg(long, value_name = "LO,HI", value_parser = band, allow_hyphen_values = true)]
    band: Option<[f64; 2]>,
    /// Write what was removed from the live traces, to check that it holds no signal
    #[arg(long, value_name = "FILE")]
    residual: Option<PathBuf>,
    #[command(flatten)]
    kill: KillArgs,
    /// The mains frequency, to within 1.5% [default: 50 or 60, from the data]
    #[arg(long, value_name = "HZ", help_heading = "Hum", allow_negative_numbers = true)]
    hum: Option<f64>,
    /// Times in seconds that hold only noise; its spectrum is taken from there, so noise that neighbours share goes too
    #[arg(long, value_name = "T0,T1", help_heading = "Random noise", value_parser = times, allow_hyphen_values = true)]
    noise_window: Option<[f64; 2]>,
    /// In their place, a file that holds only noise; with as many traces as the input or a gather, it has the same channels
    #[arg(long, value_name = "FILE", help_heading = "Random noise")]
    noise_record: Option<PathBuf>,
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
    (denoise.hum, denoise.band, denoise.noise_window) = (args.hum, args.band, args.noise_window);
    denoise.noise_record = args.noise_record.clone().map(NoiseRecord::File);
    // Flags have hyphens where the options have underscores.
    denoise.check().map_err(|error| anyhow!(WrongCall(error.to_string().replace('_', "-"))))?;
    job::run(&denoise.into(), &args.job, |line, look, _| {
        let removed = residual(&line.before, &line.after).expect("one line of both");
        line.figure(look, "Difference: what was removed", &removed)
    })
}
