//! The flags and checks of reading and writing that the subcommands share.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sparseis_io::{
    ByteOrder, Format, Output, PendingFile, ReadOptions, Reader, SampleType, TextEncoding,
};

use crate::console::say;
use crate::values::{named, seconds};

/// The name of standard input or output.
const PIPE: &str = "-";

#[derive(clap::Args)]
#[command(next_help_heading = "Reading (detected from the file unless given)")]
pub(crate) struct ReadArgs {
    /// The sample interval in seconds, such as 0.004. An NPY file does not state it
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    dt: Option<f64>,
    /// The format
    #[arg(long, value_parser = named::<Format>())]
    format: Option<Format>,
    /// The byte order
    #[arg(long, value_name = "ORDER", value_parser = named::<ByteOrder>())]
    byte_order: Option<ByteOrder>,
    /// The type of the samples, such as ibm, f32 or i16
    #[arg(long, value_name = "TYPE", value_parser = named::<SampleType>(), hide_possible_values = true)]
    sample_type: Option<SampleType>,
    /// The encoding of a SEG-Y text header
    #[arg(long, value_name = "ENCODING", value_parser = named::<TextEncoding>())]
    text_encoding: Option<TextEncoding>,
    /// The samples in each trace
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    samples: Option<u32>,
    /// Read the whole traces of a truncated file instead of refusing it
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

/// Hands out the outputs of one run, and refuses a name that the run uses already.
pub(crate) struct Outputs {
    force: bool,
    taken: Vec<PathBuf>,
}

impl Outputs {
    pub(crate) fn new(input: &Path, force: bool) -> Self {
        let mut outputs = Self { force, taken: Vec::new() };
        outputs.protect(input);
        outputs
    }

    /// Keeps an input from being replaced.
    pub(crate) fn protect(&mut self, input: &Path) {
        self.taken.extend(input.canonicalize());
    }

    /// A destination for traces: a file in the format of its extension, or SU on standard output.
    pub(crate) fn traces(&mut self, path: &Path) -> Result<Output> {
        let output = Output::file(path)?.with_overwrite(self.force);
        if output.path.is_none() {
            ensure!(
                !io::stdout().is_terminal(),
                "standard output is a terminal: pipe or redirect it"
            );
        }
        self.claim(path)?;
        Ok(output)
    }

    /// A picture or a report. It is started now, so that a bad name shows before the work.
    pub(crate) fn document(&mut self, path: &Path) -> Result<Document> {
        ensure!(path != Path::new(PIPE), "only traces can go to standard output: name a file");
        self.claim(path)?;
        Ok(Document { file: PendingFile::create(path, self.force)?, path: path.into() })
    }

    fn claim(&mut self, path: &Path) -> Result<()> {
        let is_pipe = path == Path::new(PIPE);
        let target = if is_pipe { path.into() } else { PendingFile::target(path, true)? };
        ensure!(
            !self.taken.contains(&target),
            sparseis_io::Error::SameFile(path.display().to_string())
        );
        if !is_pipe {
            PendingFile::target(path, self.force)?;
        }
        self.taken.push(target);
        Ok(())
    }
}

/// A file that appears only when it is saved.
pub(crate) struct Document {
    file: PendingFile,
    path: PathBuf,
}

impl Document {
    pub(crate) fn save(mut self, bytes: &[u8]) -> Result<()> {
        self.file
            .write_all(bytes)
            .with_context(|| format!("cannot write {}", self.path.display()))?;
        Ok(self.file.commit()?)
    }
}
