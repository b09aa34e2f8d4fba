//! `sparseis impedance`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use ndarray::Array2;
use sparseis_jobs::{Background, Impedance, Inverted};
use sparseis_plot::{Curves, Figure, Image};

use crate::job::{self, JobArgs, Preview};
use crate::picture::{Look, PictureArgs};
use crate::values::WrongCall;
use crate::well::{self, WellArgs};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A smooth impedance with the data's traces and samples, for the low frequencies [default:
    /// from --well; with neither, the result is relative]
    #[arg(long, value_name = "FILE")]
    background: Option<PathBuf>,
    /// A known wavelet in the data's units: data = wavelet ∗ ½Δ ln Z [default: estimated, and turned
    /// and scaled at --well]
    #[arg(long, value_name = "FILE")]
    wavelet: Option<PathBuf>,
    /// Which of its samples is at time zero, counting from 1 [default: from its times or its shape]
    #[arg(long, value_name = "N", requires = "wavelet")]
    wavelet_origin: Option<NonZeroUsize>,
    /// The RMS of the noise over that of the data, in the wavelet's band [default: from the data]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    noise: Option<f64>,
    /// Scales the penalty on steps of the impedance; more gives fewer blocks
    #[arg(long, value_name = "W", default_value_t = 1.0, allow_negative_numbers = true)]
    weight: f64,
    /// Scales the penalty on steps between traces; 0 solves each trace alone
    #[arg(long, value_name = "C", default_value_t = 1.0, allow_negative_numbers = true)]
    continuity: f64,
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    well: WellArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut impedance = Impedance::default();
    (impedance.wavelet, impedance.wavelet_origin) = (args.wavelet.clone(), args.wavelet_origin);
    impedance.background = args.background.clone().map(Background::File);
    impedance.well = args.well.well();
    let options = &mut impedance.options;
    (options.noise, options.weight, options.continuity) =
        (args.noise, args.weight, args.continuity);
    options.validate().map_err(|error| anyhow!(WrongCall(error.to_string())))?;
    job::run(&impedance.into(), &args.job, |line, look, report| {
        draw(line, look, report.inversion.as_ref().expect("a live block is inverted"))
    })
}

/// Section and impedance, above the wavelet and the impedance of the middle trace.
fn draw(line: &Preview, asked: PictureArgs, found: &Inverted) -> Figure {
    let look = Look::new(asked, &line.before, line.time);
    let (label, first, step) = line.time.labelled();
    let (name, impedance) = match found.relative {
        true => ("Relative impedance", look.section("Relative impedance", &line.after)),
        false => (
            "Impedance",
            Image::heat_map("Impedance", &within_range(&line.after))
                .x_axis("Trace", 1.0, 1.0)
                .y_axis(label, first, step),
        ),
    };
    let is_live = |&index: &usize| line.after.row(index).iter().any(|&value| value != 0.0);
    let traces = line.after.nrows();
    let middle =
        (0..traces).filter(is_live).min_by_key(|index| index.abs_diff(traces / 2)).unwrap_or(0);
    let curve = |samples: &[f32], start: f64| {
        (0..)
            .zip(samples)
            .map(|(at, &value)| (start + step * f64::from(at), value.into()))
            .collect::<Vec<_>>()
    };
    let wavelet = curve(found.wavelet.samples(), -step * found.wavelet_origin as f64);
    let profile = curve(&line.after.row(middle).to_vec(), first);
    let mut figure = Figure::new(&format!("{} ({look})", line.title), 2);
    figure
        .image(look.section("Section", &look.gain.apply(&line.before)))
        .image(impedance)
        .curves(Curves::new("Wavelet", label, "Amplitude").line("", wavelet))
        .curves(Curves::new(&format!("Trace {}", middle + 1), label, name).line("", profile));
    found.well.iter().for_each(|tie| well::draw(&mut figure, tie));
    figure
}

/// The zeros of dead traces and a few extremes would take up the range of the colours.
fn within_range(impedance: &Array2<f32>) -> Array2<f32> {
    let mut live: Vec<f32> = impedance.iter().copied().filter(|&value| value > 0.0).collect();
    live.sort_by(f32::total_cmp);
    let outer = live.len() / 200;
    match live.get(outer).zip(live.iter().nth_back(outer)) {
        Some((&low, &high)) => impedance.mapv(|value| value.clamp(low, high)),
        None => impedance.clone(),
    }
}
