//! `sparseis decimate`.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use sparseis_io::{Outputs, Removal, Survey, Task};
use sparseis_jobs::Observer;
use sparseis_operators::{Sampling, SamplingOptions, sampling_mask};

use crate::console::{Console, counted};
use crate::files::ReadArgs;
use crate::job::GeometryArgs;
use crate::values::{WrongCall, named, share, trace_range};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A SEG-Y, SU, SEG-2 or NPY file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// A copy in which the removed traces are zeroed and flagged dead
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The share of the traces that stay, such as 0.5
    #[arg(long, value_name = "SHARE", value_parser = share, required_unless_present = "gap")]
    keep: Option<f64>,
    /// Remove these traces of the file, counted from 1, whatever --keep does. It may be repeated
    #[arg(long, value_name = "FIRST-LAST", value_parser = trace_range)]
    gap: Vec<Range<usize>>,
    /// Which traces stay; jittered and piecewise are random with bounded gaps
    #[arg(long, default_value_t = Sampling::Random, value_parser = named::<Sampling>())]
    scheme: Sampling,
    /// The same seed gives the same design
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Leave the removed traces out of a SEG-Y or SU file, as in a real survey
    #[arg(long)]
    drop: bool,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
    /// Replace an existing output
    #[arg(long, short)]
    force: bool,
    #[command(flatten)]
    geometry: GeometryArgs,
    #[command(flatten)]
    reading: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let output = Outputs::new(args.force).protect(&args.input).traces(&args.output)?;
    let reader = args.reading.open(&args.input)?;
    let (mut options, traces) = (args.geometry.options(), reader.info().traces);
    for gap in &args.gap {
        let (first, last) = (gap.start + 1, gap.end);
        let complaint = format!("--gap {first}-{last} passes the last trace, which is {traces}");
        ensure!(last <= traces, WrongCall(complaint));
        options.kill.push(format!("{first}..{last}").parse()?);
    }
    let survey = Survey::new(reader, Task::Interpolate, &options)?;
    ensure!(
        survey.killed().len() < traces,
        WrongCall(format!("--gap leaves none of {traces} traces"))
    );
    let keep = args.keep.unwrap_or(1.0);
    let console = Console::new("decimate", args.quiet);
    console.describe(&survey);
    survey.warnings().iter().for_each(|warning| console.warn(warning));

    let removal = if args.drop { Removal::Drop } else { Removal::Zero };
    let done = survey.decimate(&output, removal, |gather: usize, grid: &[usize]| -> Result<_> {
        let cells: usize = grid.iter().product();
        let count = (keep * cells as f64).round() as usize;
        ensure!(count > 0 || survey.blocks() > 1, "--keep {keep} leaves none of {cells} traces");
        let mut design = SamplingOptions::default();
        design.scheme = args.scheme;
        // A large odd stride keeps the gathers of neighbouring seeds apart.
        design.seed = args.seed.wrapping_add((gather as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        Ok(sampling_mask(grid, count.max(1), &design)?)
    })?;
    console.note(&format!(
        "kept {} of {}; the largest gap is {}",
        done.kept,
        counted(done.kept + done.removed, "trace"),
        counted(done.largest_gap, "trace"),
    ));
    Ok(())
}
