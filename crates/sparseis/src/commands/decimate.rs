//! `sparseis decimate`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use sparseis_io::{Removal, Survey, Task};
use sparseis_operators::{Sampling, SamplingOptions, sampling_mask};

use crate::console::{Console, counted};
use crate::files::{Outputs, ReadArgs};
use crate::job::GeometryArgs;
use crate::values::{named, share};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A SEG-Y, SU or NPY file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The same, with the other traces zeroed and flagged dead
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The share of the traces that stay, such as 0.5
    #[arg(long, value_name = "SHARE", value_parser = share)]
    keep: f64,
    /// Which traces stay; jittered and piecewise are random with bounded gaps
    #[arg(long, default_value_t = Sampling::Random, value_parser = named::<Sampling>())]
    scheme: Sampling,
    /// The same seed gives the same design
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Leave the other traces out of a SEG-Y or SU file, as in a real survey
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
    let output = Outputs::new(&args.input, args.force).traces(&args.output)?;
    let reader = args.reading.open(&args.input)?;
    let survey = Survey::new(reader, Task::Interpolate, &args.geometry.options())?;
    let console = Console::new("decimate", args.quiet);
    console.describe(&survey);

    let removal = if args.drop { Removal::Drop } else { Removal::Zero };
    let done = survey.decimate(&output, removal, |gather: usize, grid: &[usize]| -> Result<_> {
        let cells: usize = grid.iter().product();
        let count = (args.keep * cells as f64).round() as usize;
        ensure!(
            count > 0 || survey.blocks() > 1,
            "--keep {} leaves none of {cells} traces",
            args.keep
        );
        let mut design = SamplingOptions::default();
        design.scheme = args.scheme;
        // A large odd stride keeps the gathers of neighbouring seeds apart.
        design.seed = args.seed.wrapping_add((gather as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        Ok(sampling_mask(grid, count.max(1), &design)?)
    })?;
    console.note(format_args!(
        "kept {} of {}; the largest gap is {}",
        done.kept,
        counted(done.kept + done.removed, "trace"),
        counted(done.largest_gap, "trace"),
    ));
    Ok(())
}
