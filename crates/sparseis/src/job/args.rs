//! The flags that the jobs share.

use std::path::PathBuf;

use sparseis_io::{ByteOrder, Key, KillRule, SurveyOptions};

use crate::files::ReadArgs;
use crate::picture::PictureArgs;
use crate::values::{named, png_path};

#[derive(clap::Args)]
#[command(mut_group("PictureArgs", |group| group.requires("plot")))]
pub(crate) struct JobArgs {
    /// A SEG-Y, SU, SEG-2 or NPY file, or - for standard input
    #[arg(value_name = "IN")]
    pub(super) input: PathBuf,
    /// The result: .sgy, .segy, .su or .npy, or - for SU on standard output
    #[arg(value_name = "OUT")]
    pub(super) output: PathBuf,
    /// The byte order of the result. Seismic Unix mostly wants little
    #[arg(long, value_name = "ORDER", value_parser = named::<ByteOrder>())]
    pub(super) out_byte_order: Option<ByteOrder>,
    /// Draw the first gather, or the middle line of a cube, before and after
    #[arg(long, value_name = "FILE.png", value_parser = png_path)]
    pub(crate) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) look: PictureArgs,
    /// Write what was found and chosen as JSON
    #[arg(long, value_name = "FILE.json")]
    pub(super) report: Option<PathBuf>,
    /// The number of threads; the result does not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(super) threads: Option<u16>,
    /// Print only warnings and errors
    #[arg(long, short)]
    pub(super) quiet: bool,
    /// Replace existing outputs
    #[arg(long, short)]
    pub(super) force: bool,
    #[command(flatten)]
    pub(crate) geometry: GeometryArgs,
    #[command(flatten)]
    pub(super) reading: ReadArgs,
}

#[derive(clap::Args)]
pub(crate) struct KillArgs {
    /// Treat traces as missing: by number from 1 (5,9,20..24), by key (tracf=28,61 or offset=-50..100), or by several keys (fldr=3,tracf=28). It may be repeated
    #[arg(long, value_name = "RULE")]
    pub(crate) kill: Vec<KillRule>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Geometry (from the headers unless given; `sparseis info` shows it)")]
pub(crate) struct GeometryArgs {
    /// Work gather by gather, such as fldr for shots. A key is an SU name or BYTE:TYPE, as in 189:i32
    #[arg(long, value_name = "KEY[,KEY]", value_delimiter = ',')]
    gather: Vec<Key>,
    /// The spatial axes, up to four, such as offset or iline,xline
    #[arg(long, value_name = "KEY[,KEY...]", value_delimiter = ',')]
    axes: Vec<Key>,
}

impl GeometryArgs {
    pub(crate) fn is_given(&self) -> bool {
        !(self.gather.is_empty() && self.axes.is_empty())
    }

    pub(crate) fn options(&self) -> SurveyOptions {
        let mut options = SurveyOptions::default();
        options.gather.clone_from(&self.gather);
        options.axes.clone_from(&self.axes);
        options
    }
}
