//! Buffered writing by position, to a pending file, a stretch of one, or standard output.

use std::{
    fs::File,
    io::{self, Seek, SeekFrom, Write},
};

use super::{
    Output, PendingFile,
    store::{CHUNK_BYTES, write_at},
    stretch::Draft,
};
use crate::error::{Error, Result};

#[derive(Debug)]
enum Target {
    File(PendingFile),
    Stretch(Draft),
    /// A pipe cannot seek: from the first write out of order on, the rest waits in a file.
    Pipe {
        sent: u64,
        waiting: Option<File>,
    },
}

#[derive(Debug)]
pub(super) struct Sink {
    pub(super) name: String,
    target: Target,
    buffer: Vec<u8>,
    /// Where the buffer belongs.
    position: u64,
}

impl Sink {
    pub(super) fn create(output: &Output) -> Result<Self> {
        let target = match (&output.stretch, &output.path) {
            (Some(stretch), _) => {
                Target::Stretch(Draft::new(stretch).map_err(Error::io("write", &output.name()))?)
            }
            (None, Some(path)) => Target::File(PendingFile::create(path, output.overwrite)?),
            (None, None) => Target::Pipe { sent: 0, waiting: None },
        };
        Ok(Self { name: output.name(), target, buffer: Vec::new(), position: 0 })
    }

    pub(super) fn write_at(&mut self, position: u64, bytes: &[u8]) -> Result<()> {
        if position != self.position + self.buffer.len() as u64 || self.buffer.len() >= CHUNK_BYTES
        {
            self.flush()?;
            self.position = position;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        let (position, bytes) = (self.position, self.buffer.as_slice());
        let mut write = || match &mut self.target {
            _ if bytes.is_empty() => Ok(()),
            Target::File(file) => write_at(file, position, bytes),
            Target::Stretch(draft) => draft.write_at(position, bytes),
            Target::Pipe { sent, waiting: None } if *sent == position => {
                *sent += bytes.len() as u64;
                io::stdout().lock().write_all(bytes)
            }
            Target::Pipe { waiting: Some(file), .. } => write_at(file, position, bytes),
            Target::Pipe { waiting, .. } => {
                write_at(waiting.insert(tempfile::tempfile()?), position, bytes)
            }
        };
        write().map_err(Error::io("write", &self.name))?;
        self.position += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<()> {
        self.flush()?;
        match self.target {
            Target::File(file) => file.commit(),
            Target::Stretch(draft) => draft.finish().map_err(Error::io("write", &self.name)),
            Target::Pipe { sent, waiting } => {
                let drain = || {
                    let mut stdout = io::stdout().lock();
                    if let Some(mut file) = waiting {
                        file.seek(SeekFrom::Start(sent))?;
                        io::copy(&mut file, &mut stdout)?;
                    }
                    stdout.flush()
                };
                drain().map_err(Error::io("write", &self.name))
            }
        }
    }
}
