//! Files that gzip has compressed.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Write},
};

use flate2::bufread::GzDecoder;

use super::{
    layout::Probe,
    store::{CHUNK_BYTES, Store},
};
use crate::error::{Error, Result};

pub(super) const MAGIC: &[u8] = b"\x1f\x8b\x08";
/// At any point the content may be this many times the bytes read so far, plus `FREE_BYTES`.
const MOST_EXPANSION: u64 = 200;
const FREE_BYTES: u64 = 64 << 20;

/// The content of a gzip file, in a nameless file.
pub(super) struct Inflated {
    pub(super) store: Store,
    pub(super) len: u64,
    pub(super) warning: Option<String>,
}

/// Reads a store from its start.
struct Source<'a> {
    probe: &'a Probe<'a>,
    position: u64,
}

impl Read for Source<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = (self.probe.len - self.position).min(out.len() as u64) as usize;
        self.probe.store.read_at(self.position, &mut out[..len])?;
        self.position += len as u64;
        Ok(len)
    }
}

pub(super) fn inflate(probe: &Probe) -> Result<Inflated> {
    let no_room = || Error::io("make a temporary copy of", probe.name);
    let mut file: File = tempfile::tempfile().map_err(no_room())?;
    let mut source = BufReader::new(Source { probe, position: 0 });
    let (mut buffer, mut len, mut warning) = (vec![0; CHUNK_BYTES], 0, None);
    // Members may follow each other, as `cat` and parallel compressors leave them.
    'members: loop {
        let mut member = GzDecoder::new(&mut source);
        loop {
            let count = match member.read(&mut buffer) {
                Ok(0) => break,
                Ok(count) => count,
                Err(cause) => {
                    warning = Some(excuse(probe, cause)?);
                    break 'members;
                }
            };
            len += count as u64;
            if len > FREE_BYTES + MOST_EXPANSION * member.get_ref().get_ref().position {
                return Err(probe.malformed(format!(
                    "its gzip stream expands past the limit of {} MiB plus {MOST_EXPANSION} times \
                     its size: if that is meant, unpack it first",
                    FREE_BYTES >> 20
                )));
            }
            file.write_all(&buffer[..count]).map_err(no_room())?;
        }
        // Tapes pad a file with zeros.
        match source.fill_buf().map_err(Error::io("read", probe.name))? {
            rest if rest.iter().all(|&byte| byte == 0) => break,
            _ => {}
        }
    }
    Ok(Inflated { store: Store::File(file), len, warning })
}

/// The warning for a stream that is cut off, if its start is wanted. All else is an error.
fn excuse(probe: &Probe, cause: io::Error) -> Result<String> {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof if probe.options.keep_whole_traces => {
            Ok("its gzip stream is truncated, so no checksum vouches for the traces".into())
        }
        io::ErrorKind::UnexpectedEof => Err(probe.malformed(
            "its gzip stream is truncated; --keep-whole-traces reads the traces before the cut",
        )),
        _ if cause.raw_os_error().is_some() => Err(Error::io("read", probe.name)(cause)),
        _ => Err(probe.malformed(format!("its gzip stream is damaged: {cause}"))),
    }
}
