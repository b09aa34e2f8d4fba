//! Bytes that are read and written by position, so that threads share no cursor.

use std::{fs::File, io, path::Path};

/// Bytes moved by one system call when streaming; they stay in the processor's cache.
pub(crate) const CHUNK_BYTES: usize = 1 << 18;

#[derive(Debug)]
pub(crate) enum Store {
    File(File),
    Memory(Vec<u8>),
}

impl Store {
    /// Zeroed working space: in memory if it is small, else a file without a name in `folder`.
    pub(crate) fn scratch(len: u64, folder: &Path) -> io::Result<Self> {
        const MOST_IN_MEMORY: u64 = 32 << 20;
        if len <= MOST_IN_MEMORY {
            return Ok(Self::Memory(vec![0; len as usize]));
        }
        let file = tempfile::tempfile_in(folder)?;
        file.set_len(len)?;
        Ok(Self::File(file))
    }

    pub(super) fn len(&self) -> io::Result<u64> {
        match self {
            Self::File(file) => Ok(file.metadata()?.len()),
            Self::Memory(bytes) => Ok(bytes.len() as u64),
        }
    }

    pub(crate) fn read_at(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        match self {
            Self::File(file) => read_at(file, position, out),
            Self::Memory(bytes) => {
                let part = bytes.get(position as usize..).and_then(|rest| rest.get(..out.len()));
                out.copy_from_slice(part.ok_or(io::ErrorKind::UnexpectedEof)?);
                Ok(())
            }
        }
    }

    pub(crate) fn write_at(&mut self, position: u64, part: &[u8]) -> io::Result<()> {
        match self {
            Self::File(file) => write_at(file, position, part),
            Self::Memory(bytes) => {
                bytes[position as usize..][..part.len()].copy_from_slice(part);
                Ok(())
            }
        }
    }
}

#[cfg(unix)]
fn read_at(file: &File, position: u64, out: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, out, position)
}

#[cfg(windows)]
fn read_at(file: &File, position: u64, out: &mut [u8]) -> io::Result<()> {
    let mut done = 0;
    while done < out.len() {
        let at = position + done as u64;
        match std::os::windows::fs::FileExt::seek_read(file, &mut out[done..], at)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => done += count,
        }
    }
    Ok(())
}

pub(crate) fn write_at(
    file: &mut (impl io::Write + io::Seek),
    at: u64,
    part: &[u8],
) -> io::Result<()> {
    file.seek(io::SeekFrom::Start(at))?;
    file.write_all(part)
}
