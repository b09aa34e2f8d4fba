//! The flags of a well, and the picture of its tie.

use std::path::PathBuf;

use anyhow::{Context, Result};
use ndarray::{Axis, aview1, concatenate};
use sparseis_io::Key;
use sparseis_jobs::{Tie, TiePicture, Well, WellPlace};
use sparseis_plot::{Curves, Figure, Image};

use crate::values::{band, times};

/// The synthetic is drawn this many traces wide.
const REPEATS: usize = 5;

#[derive(clap::Args)]
#[command(next_help_heading = "Tie to a well")]
pub(crate) struct WellArgs {
    /// A LAS file, or a log of impedance or reflectivity; prints its tie with the data and the result
    #[arg(long, value_name = "FILE", requires = "well_place")]
    well: Option<PathBuf>,
    /// The trace at the well, counting from 1 in the file
    #[arg(long, value_name = "N", group = "well_place", requires = "well")]
    well_trace: Option<std::num::NonZeroUsize>,
    /// The header values at the well, such as iline=120,xline=880; the nearest live trace is used
    #[arg(long, value_name = "KEY=VALUE", group = "well_place", requires = "well", value_delimiter = ',', value_parser = key_value)]
    well_at: Vec<(Key, f64)>,
    /// Depths and two-way times, which convert a log in depth and correct its sonic's drift
    #[arg(long, value_name = "FILE", requires = "well")]
    checkshots: Option<PathBuf>,
    /// Without checkshots: one depth in the log's unit, and its two-way time
    #[arg(long, value_name = "DEPTH=SECONDS", requires = "well", conflicts_with = "checkshots", value_parser = depth_and_time)]
    well_time: Option<(f64, f64)>,
    /// The curve of slowness or velocity [default: DT, DTC, DTCO, AC or another usual one]
    #[arg(long, value_name = "NAME", requires = "well")]
    sonic: Option<String>,
    /// The curve of density [default: RHOB, RHOZ, DEN or another usual one]
    #[arg(long, value_name = "NAME", requires = "well")]
    density: Option<String>,
    /// Use the log only between these two-way times in seconds, to leave out a bad part of the hole
    #[arg(long, value_name = "T0,T1", requires = "well", value_parser = window)]
    well_window: Option<[f64; 2]>,
    /// The band in Hz in which the log is correlated with the result
    #[arg(long, value_name = "LOW,HIGH", default_value = "15,120", requires = "well", value_parser = band)]
    well_band: [f64; 2],
}

fn key_value(text: &str) -> Result<(Key, f64)> {
    let (key, value) = text.split_once('=').context("give a key and its value, such as cdp=120")?;
    let value = value.parse().ok().filter(|value: &f64| value.is_finite());
    Ok((key.parse()?, value.context("the value must be a number")?))
}

fn depth_and_time(text: &str) -> Result<(f64, f64), &'static str> {
    let pair = text.split_once('=').and_then(|(a, b)| Some((a.parse().ok()?, b.parse().ok()?)));
    pair.filter(|&(depth, time): &(f64, f64)| depth.is_finite() && (0.0..=30.0).contains(&time))
        .ok_or("give a depth and its two-way time in seconds, such as 1150=0.41")
}

fn window(text: &str) -> Result<[f64; 2], &'static str> {
    let window = times(text).ok().filter(|[from, _]| *from >= 0.0);
    window.ok_or("give two rising times in seconds, such as 0.6,1.4")
}

impl WellArgs {
    pub(crate) fn well(&self) -> Option<Well> {
        let place = self.well_trace.map_or(WellPlace::Keys(self.well_at.clone()), WellPlace::Trace);
        let mut well = Well::new(self.well.clone()?, place, self.well_band);
        let options = &mut well.options;
        (options.checkshots, options.known_time) = (self.checkshots.clone(), self.well_time);
        (options.sonic, options.density) = (self.sonic.clone(), self.density.clone());
        options.window = self.well_window;
        Some(well)
    }
}

/// Adds the synthetic, set between the traces around the well and drawn over the well's own.
pub(crate) fn draw(figure: &mut Figure, tie: &Tie) {
    let TiePicture { traces, well, synthetic, .. } = &tie.picture;
    let [first, last] = tie.window_seconds;
    let step = (last - first) / (synthetic.len().max(2) - 1) as f64;
    let (left, right) = traces.view().split_at(Axis(0), well + 1);
    let (row, gap) =
        (aview1(synthetic).insert_axis(Axis(0)), ndarray::Array2::zeros((1, synthetic.len())));
    let parts = [&[left, gap.view()][..], &[row; REPEATS], &[gap.view(), right]].concat();
    let section = concatenate(Axis(0), &parts).expect("all have the window's samples");
    let title = format!("Synthetic beside trace {}", tie.trace);
    let image = Image::section(&title, &section, None).y_axis("Time (s)", first, step);
    let points = |samples: Vec<f32>| {
        (0..).zip(samples).map(|(at, value)| (first + step * f64::from(at), value.into()))
    };
    let title = format!(
        "Tie of {:.2} at {:+.0} ms and {:.0}°",
        tie.best_correlation,
        (1e3 * tie.shift_seconds).round() + 0.0,
        tie.phase_degrees.round() + 0.0
    );
    let curves = Curves::new(&title, "Time (s)", "Amplitude")
        .line("Trace", points(traces.row(*well).to_vec()))
        .line("Synthetic", points(synthetic.clone()));
    figure
        .image(image.x_axis("Columns from the well's trace", -(*well as f64), 1.0))
        .curves(curves);
}
