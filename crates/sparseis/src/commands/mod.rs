//! The subcommands, one file each.

mod compare;
mod completions;
mod convert;
mod deblend;
mod decimate;
mod deconvolve;
mod demo;
mod demultiple;
mod denoise;
mod impedance;
mod info;
mod interpolate;
mod plot;
mod regularize;

use anyhow::Result;

const AFTER_HELP: &str = "\
Files are SEG-Y, Seismic Unix or NumPy; an input may also be SEG-2, or compressed by gzip. \
The format of an input is detected, and that of an output \
follows its extension: .sgy, .segy, .su or .npy. The name - is SU on standard input or output.

To start:
  sparseis demo out
  sparseis interpolate out/gaps.sgy filled.sgy --validate --plot filled.png";

/// The end of a subcommand's help. The line must fit 80 columns, since a wrapped one cannot be pasted.
fn example(line: &str) -> String {
    format!("To try it on the files of `sparseis demo out`:\n  sparseis {line}")
}

/// Sparse seismic inversion: fill missing traces, remove noise and multiples, separate shots,
/// deconvolve, and invert for impedance
#[derive(clap::Parser)]
#[command(name = "sparseis", version, after_help = AFTER_HELP, max_term_width = 100)]
#[command(args_override_self = true)]
pub(crate) enum Command {
    /// Write synthetic files to try every job on, with their truth and two pictures
    #[command(after_help = "To start:\n  sparseis demo out")]
    Demo(demo::Args),
    /// Fill missing traces: those that are all zeros, flagged dead or absent from the grid
    #[command(after_help = example("interpolate out/gaps.sgy filled.sgy --validate --plot filled.png"))]
    Interpolate(interpolate::Args),
    /// Make regular bins of midpoint and offset from traces at their true coordinates
    #[command(after_help = example("regularize out/gaps.sgy regular.sgy --like out/truth.sgy"))]
    Regularize(regularize::Args),
    /// Remove erratic noise, hum, common mode, ground roll or random noise, and fill missing traces
    #[command(after_help = example("denoise out/line.sgy clean.sgy --noise erratic,ground-roll,random"))]
    Denoise(denoise::Args),
    /// Separate simultaneous shots by their dithered firing times
    #[command(after_help = example("deblend out/blended.sgy shots.sgy --times out/times.txt"))]
    Deblend(deblend::Args),
    /// Subtract multiples from midpoint gathers by their moveout
    #[command(after_help = example("demultiple out/midpoint.sgy primaries.sgy --plot primaries.png"))]
    Demultiple(demultiple::Args),
    /// Recover the reflectivity of a stack, and its wavelet unless it is known
    #[command(after_help = example("deconvolve out/stack.sgy spikes.sgy --plot spikes.png"))]
    Deconvolve(deconvolve::Args),
    /// Invert a stack for blocky acoustic impedance
    #[command(after_help = example("impedance out/stack.sgy relative.sgy --plot relative.png"))]
    Impedance(impedance::Args),
    /// Kill traces by a sampling design, to test a restoration or plan a survey
    #[command(after_help = example("decimate out/truth.sgy third.sgy --keep 0.33 --scheme jittered"))]
    Decimate(decimate::Args),
    /// Show a file's format, header keys, grid and gaps
    #[command(after_help = example("info out/line.sgy"))]
    Info(info::Args),
    /// Copy a file into another format
    #[command(after_help = example("convert out/gaps.sgy gaps.su --out-byte-order little"))]
    Convert(convert::Args),
    /// Print the signal-to-noise ratio of a result against the truth, in dB
    #[command(after_help = example("compare out/truth.sgy out/restored.sgy --missing out/gaps.sgy"))]
    Compare(compare::Args),
    /// Draw a file's traces as a PNG picture
    #[command(after_help = example("plot out/line.sgy shot.png --traces 1-96 --gain agc --fk"))]
    Plot(plot::Args),
    /// Print a completion script for a shell
    #[command(
        after_help = "To write the script for bash:\n  sparseis completions bash > sparseis.bash"
    )]
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(&self) -> Result<()> {
        match self {
            Self::Demo(args) => demo::run(args),
            Self::Interpolate(args) => interpolate::run(args),
            Self::Regularize(args) => regularize::run(args),
            Self::Denoise(args) => denoise::run(args),
            Self::Deblend(args) => deblend::run(args),
            Self::Demultiple(args) => demultiple::run(args),
            Self::Deconvolve(args) => deconvolve::run(args),
            Self::Impedance(args) => impedance::run(args),
            Self::Decimate(args) => decimate::run(args),
            Self::Info(args) => info::run(args),
            Self::Convert(args) => convert::run(args),
            Self::Compare(args) => compare::run(args),
            Self::Plot(args) => plot::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}
