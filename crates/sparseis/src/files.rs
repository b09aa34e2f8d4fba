//! The flags of reading that the subcommands share.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Result, ensure};
use sparseis_io::{ByteOrder, Format, ReadOptions, Reader, SampleType, TextEncoding};

use crate::messages::say;
use crate::values::{named, seconds};

/// The name of standard input.
const PIPE: &str = "-";

#[derive(clap::Args)]
#[command(next_help_heading = "Reading (detected from the file unless given)")]
pub(crate) struct ReadArgs {
    /// The sample interval in seconds, such as 0.004. An NPY file does not state it
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    dt: Option<f64>,
    /// The format of the input
    #[arg(long, value_parser = named::<Format>())]
    format: Option<Format>,
    /// The byte order of the input
    #[arg(long, value_name = "ORDER", value_parser = named::<ByteOrder>())]
    byte_order: Option<ByteOrder>,
    /// The type of the samples, such as ibm, f32 or i16
    #[arg(long, value_name = "TYPE", value_parser = named::<SampleType>(), hide_possible_values = true)]
    sample_type: Option<SampleType>,
    /// The encoding of a SEG-Y text header
    #[arg(long, value_name = "ENCODING", value_parser = named::<TextEncoding>())]
    text_encoding: Option<TextEncoding>,
    /// The number of samples in each trace
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    samples: Option<u32>,
    /// Read the whole traces of a truncated or damaged file instead of refusing it
    #[arg(long)]
    keep_whole_traces: bool,
}

impl ReadArgs {
    /// Opens a file or standard input, and prints what was odd about it.
    pub(crate) fn open(&self, path: &Path) -> Result<Reader> {
        if let Some(dt) = self.dt.filter(|&dt| dt >= 1.0) {
            say(format_args!("warning: --dt is in seconds; for {dt} ms give {}", dt / 1000.0));
        }
        let mut options = ReadOptions::default();
        options.dt = self.dt;
        options.format = self.format;
        options.byte_order = self.byte_order;
        options.sample_type = self.sample_type;
        options.text_encoding = self.text_encoding;
        options.samples = self.samples.map(|samples| samples as usize);
        options.keep_whole_traces = self.keep_whole_traces;

        let reader = if path == Path::new(PIPE) {
            ensure!(
                !io::stdin().is_terminal(),
                "standard input is a terminal: pipe traces into it"
            );
            Reader::from_stream(io::stdin().lock(), "standard input", &options)?
        } else {
            Reader::open(path, &options)?
        };
        for warning in reader.warnings() {
            say(format_args!("warning: {}: {warning}", path.display()));
        }
        Ok(reader)
    }
}
