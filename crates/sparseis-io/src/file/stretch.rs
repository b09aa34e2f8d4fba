//! A stretch of an output's bytes, which one process writes while others write the rest.

use std::{fs::File, io, ops::Range, path::PathBuf};

use serde::{Deserialize, Serialize};

use super::{
    pending::folder_of,
    shelf::revalidated,
    store::{Store, write_at},
};

/// The part of a pending file that is written.
#[derive(Clone, Debug, Default)]
pub struct Stretch {
    /// The file, which exists.
    pub file: PathBuf,
    /// They start at a multiple of [`Stretch::ALIGNMENT`], and end at one or with the file.
    pub bytes: Range<u64>,
}

impl Stretch {
    /// A multiple of every system's page. NFS writes whole pages back, so two writers may share none.
    pub const ALIGNMENT: u64 = 4 << 20;
}

/// The size of an output.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Extent {
    /// Its bytes, or the most that it can have.
    pub bytes: u64,
    /// Whether its traces have one length, so that the place of each is known beforehand.
    pub is_even: bool,
}

/// The bytes of a stretch, until all are known. A page that reached the file half filled could undo
/// the work of a twin that writes the same stretch on another machine.
#[derive(Debug)]
pub(super) struct Draft {
    stretch: Stretch,
    store: Store,
    len: u64,
}

impl Draft {
    pub(super) fn new(stretch: &Stretch) -> io::Result<Self> {
        let Stretch { file, bytes } = stretch;
        let store = Store::scratch(bytes.end - bytes.start, folder_of(file))?;
        Ok(Self { stretch: stretch.clone(), store, len: 0 })
    }

    /// Keeps what lies within the stretch.
    pub(super) fn write_at(&mut self, position: u64, bytes: &[u8]) -> io::Result<()> {
        let own = &self.stretch.bytes;
        let (from, to) = (own.start.max(position), own.end.min(position + bytes.len() as u64));
        if from >= to {
            return Ok(());
        }
        self.len = self.len.max(to - own.start);
        let within = &bytes[(from - position) as usize..(to - position) as usize];
        self.store.write_at(from - own.start, within)
    }

    /// Writes whole pages, and waits until the disk has them.
    pub(super) fn finish(self) -> io::Result<()> {
        let Stretch { file, bytes } = &self.stretch;
        let mut file = revalidated(file, File::options().write(true))?;
        let mut chunk = Vec::new();
        for at in (0..self.len).step_by(Stretch::ALIGNMENT as usize) {
            chunk.resize(Stretch::ALIGNMENT.min(self.len - at) as usize, 0);
            self.store.read_at(at, &mut chunk)?;
            write_at(&mut file, bytes.start + at, &chunk)?;
        }
        file.sync_data()
    }
}
