//! `sparseis plot`.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use sparseis_io::Outputs;
use sparseis_plot::{Curves, Figure, GainMethod, Image};

use crate::files::ReadArgs;
use crate::messages::say;
use crate::picture::{Look, PictureArgs, TimeAxis};
use crate::values::{png_path, trace_range};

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
    look: PictureArgs,
    #[command(flatten)]
    reading: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let reader = args.reading.open(&args.input)?;
    let picture = Outputs::new(args.force).protect(&args.input).document(&args.output)?;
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
    let (is_curve, mut asked) = (traces.len() == 1 && !args.fk, args.look);
    if is_curve {
        // A lone trace is mostly a wavelet or a log, whose shape is the point.
        asked.gain.get_or_insert(GainMethod::None);
    }
    let look = Look::new(asked, &data, TimeAxis { dt: info.dt, delay: info.delay });
    let (name, data) = (args.input.file_name().unwrap_or_default(), look.gain.apply(&data));
    let name = name.to_string_lossy();
    let mut figure = Figure::new("", 2);
    if is_curve {
        let (label, first, step) = look.time.labelled();
        let points =
            data.iter().enumerate().map(|(i, &value)| (first + step * i as f64, value.into()));
        let curves = Curves::new(&format!("{name} ({})", look.gain), label, "Amplitude");
        figure.panel_size(1200, 500).curves(curves.line("", points));
    } else {
        let section = look.section(&format!("{name} ({look})"), &data);
        figure.panel_size(if args.fk { 760 } else { 1200 }, 800).image(section.x_axis(
            "Trace",
            traces.start as f64 + 1.0,
            1.0,
        ));
    }
    if args.fk {
        figure.image(Image::fk("Its f-k spectrum", &data, info.dt));
    }
    Ok(picture.save(&figure.to_png()?)?)
}
