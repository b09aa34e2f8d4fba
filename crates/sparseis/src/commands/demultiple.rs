//! `sparseis demultiple`.

use std::path::PathBuf;

use anyhow::Result;
use sparseis_jobs::{Demultiple, Residual};
use sparseis_plot::{Figure, Image};
use sparseis_reconstruct::{DemultipleMethod, RadonPanel};

use crate::job::{self, JobArgs, Preview};
use crate::picture::{Look, PictureArgs};
use crate::values::{named, seconds};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A table of time and RMS velocity, for gathers that are not corrected; the result is not corrected either
    #[arg(long, value_name = "FILE")]
    velocity: Option<PathBuf>,
    /// Events with more moveout than this at the far offset are multiples [default: from the data, time by time]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    cut: Option<f64>,
    /// Remove nothing before this time
    #[arg(long, value_name = "SECONDS", value_parser = time, allow_negative_numbers = true)]
    start: Option<f64>,
    /// The algorithm; group-radon keeps bursts out of the fit
    #[arg(long, default_value_t, value_parser = named::<DemultipleMethod>())]
    method: DemultipleMethod,
    /// Write the multiples, to check that nothing flat is among them
    #[arg(long, value_name = "FILE")]
    residual: Option<PathBuf>,
    #[command(flatten)]
    job: JobArgs,
}

fn time(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|time: &f64| time.is_finite())
        .ok_or("give a time in seconds, such as 1.8")
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut demultiple = Demultiple::default().with_method(args.method);
    (demultiple.cut, demultiple.start) = (args.cut, args.start);
    demultiple.velocity.clone_from(&args.velocity);
    demultiple.residual = args.residual.clone().map(Residual::File);
    job::run(&demultiple.clone().into(), &args.job, |line, look, _| {
        // The run has fitted this very block, so only a table that has changed since could fail.
        draw(line, look, demultiple.panel(&line.block).ok().flatten())
    })
}

/// Input, result and multiples with one gain and one clip, and the τ-q panel with the cut.
fn draw(line: &Preview, asked: PictureArgs, panel: Option<RadonPanel>) -> Figure {
    let look = Look::new(asked, &line.before, line.time);
    let section = |title, data| look.section(title, &look.gain.apply(data));
    let (input, removed) = (section("Input", &line.before), &line.before - &line.after);
    let mut figure = Figure::new(&format!("{} ({look})", line.title), 4);
    figure.panel_size(430, 800).image(input.clone());
    figure.image(section("Result", &line.after).scaled_like(&input));
    figure.image(section("Difference: the multiples", &removed).scaled_like(&input));
    if let Some(RadonPanel { values, first_moveout, moveout_step, dt, cut, .. }) = panel {
        let points = (0..).zip(cut).map(|(t, cut)| (cut, line.time.delay + f64::from(t) * dt));
        let image = Image::section("τ-q panel, and the cut", &values, dt)
            .x_axis("Moveout at the far offset (s)", first_moveout, moveout_step)
            .y_axis("Time (s)", line.time.delay, dt);
        figure.image(image.with_line(points));
    }
    figure
}
