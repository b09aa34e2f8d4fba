//! The weighted sums of overlapping patches.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::path::Path;

use sparseis_io::Output;

use crate::error::Result;

pub(super) fn add_weighted(sums: &mut [f32], weight: f32, trace: &[f32]) {
    sums.iter_mut().zip(trace).for_each(|(sum, value)| *sum += weight * value);
}

trait Store: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> Store for T {}

/// One trace for each target. For a file they wait on disk, since a row of patches across a large
/// survey would not fit in memory.
pub(super) struct Sums {
    store: Box<dyn Store>,
    is_begun: Vec<bool>,
    trace: Vec<f32>,
}

impl Sums {
    /// A nameless file beside the output, or memory if there is none.
    pub(super) fn new(output: Option<&Output>, targets: usize, samples: usize) -> Result<Self> {
        let store: Box<dyn Store> = match output.map(|output| output.path.as_deref()) {
            None => Box::new(Cursor::new(Vec::new())),
            Some(None) => Box::new(tempfile::tempfile().map_err(failure)?),
            Some(Some(path)) => {
                let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
                Box::new(tempfile::tempfile_in(folder.unwrap_or(Path::new("."))).map_err(failure)?)
            }
        };
        Ok(Self { store, is_begun: vec![false; targets], trace: vec![0.0; samples] })
    }

    pub(super) fn add(&mut self, target: usize, weight: f32, trace: &[f32]) -> Result<()> {
        self.get(target)?;
        add_weighted(&mut self.trace, weight, trace);
        self.is_begun[target] = true;
        self.seek(target)?;
        Ok(self.store.write_all(bytemuck::cast_slice(&self.trace)).map_err(failure)?)
    }

    /// Zeros if no patch has added to it.
    pub(super) fn get(&mut self, target: usize) -> Result<&[f32]> {
        if self.is_begun[target] {
            self.seek(target)?;
            self.store.read_exact(bytemuck::cast_slice_mut(&mut self.trace)).map_err(failure)?;
        } else {
            self.trace.fill(0.0);
        }
        Ok(&self.trace)
    }

    fn seek(&mut self, target: usize) -> Result<u64> {
        let start = target as u64 * size_of_val(&self.trace[..]) as u64;
        Ok(self.store.seek(SeekFrom::Start(start)).map_err(failure)?)
    }
}

fn failure(cause: io::Error) -> sparseis_io::Error {
    sparseis_io::Error::Io {
        action: "write",
        name: "the temporary sums of the output".into(),
        cause,
    }
}
