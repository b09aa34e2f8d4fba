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

/// Sparse seismic inversion: fill missing traces, remove noise, deconvolve
#[derive(clap::Parser)]
#[command(name = "sparseis", version, after_help = AFTER_HELP, max_term_width = 100)]
#[command(args_override_self = true)]
pub(crate) enum Command {
    /// Make a synthetic survey, restore it, and write SEG-Y files and a picture
    Demo(demo::Args),
    /// Fill missing traces: those that are all zeros, flagged dead or absent from the grid
    Interpolate(interpolate::Args),
    /// Make regular bins of midpoint and offset from traces at their true coordinates
    Regularize(regularize::Args),
    /// Remove erratic noise, ground roll or random noise, and fill missing traces
    Denoise(denoise::Args),
    /// Separate simultaneous shots by their dithered firing times
    Deblend(deblend::Args),
    /// Subtract multiples from midpoint gathers by their moveout
    Demultiple(demultiple::Args),
    /// Recover the reflectivity of a stack, and its wavelet unless it is known
    Deconvolve(deconvolve::Args),
    /// Invert a stack for blocky acoustic impedance
    Impedance(impedance::Args),
    /// Kill traces by a sampling design, to test a restoration or plan a survey
    Decimate(decimate::Args),
    /// Show a file's format, header keys, grid and gaps
    Info(info::Args),
    /// Copy a file into another format
    Convert(convert::Args),
    /// Print the signal-to-noise ratio of a result against the truth, in dB
    Compare(compare::Args),
    /// Draw a file's traces as a PNG picture
    Plot(plot::Args),
    /// Print a completion script for a shell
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
