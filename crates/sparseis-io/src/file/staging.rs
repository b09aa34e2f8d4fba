//! Traces of several lengths, which come in any order: their places are known only at the end.

use std::{fs::File, ops::Range};

use super::{
    Output,
    sink::Sink,
    store::{Store, write_at},
};
use crate::error::{Error, Result};

#[derive(Debug)]
pub(super) struct Staging {
    /// The records in the order of their coming.
    file: File,
    len: u64,
    /// Where that file has each trace of the output.
    places: Vec<Range<u64>>,
    name: String,
}

impl Staging {
    /// A nameless file beside the output.
    pub(super) fn new(output: &Output) -> Result<Self> {
        let (path, name) = (output.resolved()?, output.name());
        let file = match path.as_ref().and_then(|path| path.parent()) {
            Some(folder) => tempfile::tempfile_in(folder),
            None => tempfile::tempfile(),
        };
        Ok(Self {
            file: file.map_err(Error::io("create", &name))?,
            len: 0,
            places: Vec::new(),
            name,
        })
    }

    pub(super) fn put(&mut self, position: usize, record: &[u8]) -> Result<()> {
        write_at(&mut self.file, self.len, record).map_err(Error::io("write", &self.name))?;
        self.places.resize(self.places.len().max(position + 1), 0..0);
        self.places[position] = self.len..self.len + record.len() as u64;
        self.len += record.len() as u64;
        Ok(())
    }

    /// Writes the traces in order from `start` on, and gives their end.
    pub(super) fn drain(self, sink: &mut Sink, start: u64) -> Result<u64> {
        let (store, mut at, mut record) = (Store::File(self.file), start, Vec::new());
        for place in self.places {
            record.resize((place.end - place.start) as usize, 0);
            store.read_at(place.start, &mut record).map_err(Error::io("write", &self.name))?;
            sink.write_at(at, &record)?;
            at += record.len() as u64;
        }
        Ok(at)
    }
}
