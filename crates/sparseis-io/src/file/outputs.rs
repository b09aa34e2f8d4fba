//! The names of the files that one run writes.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::{Output, PendingFile};
use crate::error::{Error, Result};

/// The name of standard output.
const PIPE: &str = "-";

/// Hands out the outputs of one run, and refuses a name that the run uses already.
#[derive(Debug)]
pub struct Outputs {
    overwrite: bool,
    inputs: Vec<PathBuf>,
    taken: Vec<PathBuf>,
}

impl Outputs {
    /// Outputs that replace existing files only if `overwrite` is true.
    pub fn new(overwrite: bool) -> Self {
        Self { overwrite, inputs: Vec::new(), taken: Vec::new() }
    }

    /// Whether existing files may be replaced.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn overwrites(&self) -> bool {
        self.overwrite
    }

    /// Keeps an input from being replaced.
    pub fn protect(&mut self, input: &Path) -> &mut Self {
        self.inputs.extend(input.canonicalize());
        self
    }

    /// Checks the outputs against inputs that were protected after them.
    ///
    /// # Errors
    /// If one would replace an input.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        match self.taken.iter().find(|target| self.inputs.contains(target)) {
            Some(target) => Err(Error::SameFile(target.display().to_string())),
            None => Ok(()),
        }
    }

    /// A destination for traces: a file in the format of its extension, or for `-` SU on standard
    /// output.
    ///
    /// # Errors
    /// If the name is taken, exists and may not be replaced, names no format, or is a terminal.
    pub fn traces(&mut self, path: &Path) -> Result<Output> {
        let output = Output::file(path)?.with_overwrite(self.overwrite);
        if output.path.is_none() && io::stdout().is_terminal() {
            let reason = "standard output is a terminal: pipe or redirect it";
            return Err(Error::invalid("output name", reason));
        }
        self.claim(path)?;
        Ok(output)
    }

    /// A picture, a table or a report. It is started now, so that a bad name shows before the work.
    ///
    /// # Errors
    /// If the name is taken, exists and may not be replaced, or cannot be created.
    pub fn document(&mut self, path: &Path) -> Result<PendingFile> {
        if path == Path::new(PIPE) {
            let reason = "only traces can go to standard output: name a file";
            return Err(Error::invalid("output name", reason));
        }
        self.claim(path)?;
        PendingFile::create(path, self.overwrite)
    }

    fn claim(&mut self, path: &Path) -> Result<()> {
        let is_pipe = path == Path::new(PIPE);
        let target = if is_pipe { path.into() } else { PendingFile::target(path, true)? };
        if self.taken.contains(&target) || self.inputs.contains(&target) {
            return Err(Error::SameFile(path.display().to_string()));
        } else if !is_pipe {
            PendingFile::target(path, self.overwrite)?;
        }
        self.taken.push(target);
        Ok(())
    }
}
