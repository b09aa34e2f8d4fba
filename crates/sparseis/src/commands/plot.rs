//! `sparseis plot`.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use sparseis_plot::{Curves, Figure, Image};

use crate::console::say;
use crate::files::{Outputs, ReadArgs};
use crate::values::png_path;

/// About one trace for each pixel.
const USUAL_TRACES: usize = 1000;
const MOST_SAMPLES: usize = 1 << 24;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The file to draw. Gathers and the lines of a cube stand side by side, in file order
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The picture
    #[arg(value_name = "OUT.png", value_parser = png_path)]
    output: PathBuf,
    /// The traces to draw, counted from 1 [default: the first 1000]
    #[arg(long, value_name = "FIRST-LAST", value_parser = trace_range)]
    traces: Option<Range<usize>>,
    /// Draw the f-k spectrum beside the section
    #[arg(long)]
    fk: bool,
    /// Replace an existing output
    #[arg(long, short)]
    force: bool,
    #[command(flatten)]
    reading: ReadArgs,
}

fn trace_range(text: &str) -> Result<Range<usize>, &'static str> {
    let ends = text.split_once('-').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
    match ends {
        Some((first, last)) if (1..=last).contains(&first) => Ok(first - 1..last),
        _ => Err("give the first and the last trace, counted from 1, such as 121-240"),
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let reader = args.reading.open(&args.input)?;
    let picture = Outputs::new(&args.input, args.force).document(&args.output)?;
    let info = reader.info();
    let most = MOST_SAMPLES / info.samples;
    let traces = args.traces.clone().unwrap_or(0..info.traces.min(USUAL_TRACES).min(most));
    ensure!(traces.end <= info.traces, "--traces passes the last trace, which is {}", info.traces);
    ensure!(traces.len() <= most, "a picture holds at most {most} traces of this length");
    if args.traces.is_none() && traces.end < info.traces {
        say(format_args!(
            "drawing traces 1-{} of {}; --traces picks others",
            traces.end, info.traces
        ));
    }

    let data = reader.read(traces.clone())?;
    let name = args.input.file_name().unwrap_or_default().to_string_lossy();
    let mut figure = Figure::new("", 2);
    if traces.len() == 1 && !args.fk {
        let (label, first, step) =
            info.dt.map_or(("Sample", 1.0, 1.0), |dt| ("Time (s)", info.delay, dt));
        let points =
            data.iter().enumerate().map(|(i, &value)| (first + step * i as f64, value.into()));
        figure
            .panel_size(1200, 500)
            .curves(Curves::new(&name, label, "Amplitude").line("", points));
        return picture.save(&figure.to_png()?);
    }
    let mut section =
        Image::section(&name, &data, None).x_axis("Trace", traces.start as f64 + 1.0, 1.0);
    if let Some(dt) = info.dt {
        section = section.y_axis("Time (s)", info.delay, dt);
    }
    figure.panel_size(if args.fk { 760 } else { 1200 }, 800).image(section);
    if args.fk {
        figure.image(Image::fk("f-k spectrum", &data, info.dt));
    }
    picture.save(&figure.to_png()?)
}
