//! A folder through which the processes of one run hand each other files.

use std::{
    collections::HashSet,
    ffi::OsString,
    fs::{self, File, OpenOptions},
    io::{self, BufWriter, Read, Write},
    path::{Path, PathBuf},
};

use serde::{Serialize, de::DeserializeOwned};

use super::{
    Format, PendingFile, ReadOptions, Reader,
    layout::Layout,
    store::{CHUNK_BYTES, Store},
};
use crate::error::{Error, Result};

/// Files that appear whole and never change: of two writers of one name, the first wins. So it
/// needs no locks.
#[derive(Clone, Debug)]
pub struct Shelf(pub PathBuf);

impl Shelf {
    /// The names of its files.
    pub fn names(&self) -> Result<HashSet<OsString>> {
        let list = || fs::read_dir(&self.0)?.map(|entry| Ok(entry?.file_name())).collect();
        let names: io::Result<_> = list();
        names.map_err(self.failure("read", ""))
    }

    /// Whether a file is there.
    pub fn has(&self, name: &str) -> bool {
        self.open(name).is_ok()
    }

    /// Opens a file for reading.
    pub fn open(&self, name: &str) -> Result<File> {
        revalidated(&self.0.join(name), File::options().read(true))
            .map_err(self.failure("open", name))
    }

    /// Makes a file of what `fill` writes, unless there is one of that name.
    pub fn put<E: From<Error>>(
        &self,
        name: &str,
        fill: impl FnOnce(&mut (dyn FnMut(&[u8]) -> Result<()> + Send)) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut file = match PendingFile::create(self.0.join(name), false) {
            Err(Error::Exists(_)) => return Ok(()),
            file => BufWriter::new(file?),
        };
        fill(&mut |bytes| file.write_all(bytes).map_err(self.failure("write", name)))?;
        file.flush().map_err(self.failure("write", name))?;
        match file.into_parts().0.commit() {
            Err(Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::AlreadyExists => Ok(()),
            done => Ok(done?),
        }
    }

    /// [`Shelf::put`] for a value.
    pub fn save(&self, name: &str, value: &impl Serialize) -> Result<()> {
        self.put(name, |write| write(&Self::encode(value)))
    }

    /// What [`Shelf::save`] has saved.
    pub fn load<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let mut bytes = Vec::new();
        self.open(name)?.read_to_end(&mut bytes).map_err(self.failure("read", name))?;
        self.decode(name, &bytes)
    }

    /// A value as bytes, with its numbers bit for bit.
    pub fn encode(value: &impl Serialize) -> Vec<u8> {
        postcard::to_extend(value, Vec::new()).expect("its lists know their lengths")
    }

    /// The value of bytes from the file `name`.
    pub fn decode<T: DeserializeOwned>(&self, name: &str, bytes: &[u8]) -> Result<T> {
        postcard::from_bytes(bytes).map_err(|_| self.damaged(name))
    }

    /// The error for a file that is not as it was written.
    pub fn damaged(&self, name: &str) -> Error {
        let reason = "it is damaged: remove the folder of parts, and start again";
        self.failure("read", name)(io::Error::new(io::ErrorKind::InvalidData, reason))
    }

    /// For `map_err` on the result of a system call on the file `name`.
    pub fn failure(&self, action: &'static str, name: &str) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::io(action, &self.0.join(name).display().to_string())(cause)
    }

    /// [`Reader::open`] for a run's file of this `role`. The first call examines it, and leaves here
    /// its layout and any copy that it has unpacked, rewritten or transposed. Others only open that.
    pub fn reader(&self, role: &str, path: &Path, options: &ReadOptions) -> Result<Reader> {
        let [description, copy] = ["layout", "traces"].map(|kind| format!("{role}-{kind}"));
        let is_copied = |Layout { info, .. }: &Layout| {
            info.compressed || info.fortran_order || info.format == Format::Seg2
        };
        if !self.has(&description) {
            let reader = Reader::open(path, options)?;
            if is_copied(&reader.layout) {
                self.keep(&copy, reader.transposed.as_ref().unwrap_or(&reader.store))?;
            }
            self.save(&description, &(&reader.layout, reader.len, reader.check_lengths))?;
        }
        let (layout, len, check_lengths): (Layout, _, _) = self.load(&description)?;
        let name = path.display().to_string();
        let traces = Store::File(match is_copied(&layout) {
            true => self.open(&copy)?,
            false => File::open(path).map_err(Error::io("open", &name))?,
        });
        let (store, transposed) = match layout.info.fortran_order {
            true => (Store::Memory(Vec::new()), Some(traces)),
            false => (traces, None),
        };
        let (path, options) = (fs::canonicalize(path).ok(), options.clone());
        Ok(Reader { name, path, store, len, transposed, layout, options, check_lengths })
    }

    fn keep(&self, name: &str, store: &Store) -> Result<()> {
        let (len, mut chunk) = (store.len().map_err(self.failure("write", name))?, Vec::new());
        self.put(name, |write| {
            (0..len).step_by(CHUNK_BYTES).try_for_each(|at| {
                chunk.resize((len - at).min(CHUNK_BYTES as u64) as usize, 0);
                store.read_at(at, &mut chunk).map_err(self.failure("write", name))?;
                write(&chunk)
            })
        })
    }
}

/// Opens a file that another machine has made. NFS remembers that a name was missing, until the
/// folder is opened again.
pub(super) fn revalidated(path: &Path, options: &OpenOptions) -> io::Result<File> {
    options.open(path).or_else(|_| {
        let folders = Vec::from_iter(path.ancestors().skip(1).take(3));
        folders.into_iter().rev().for_each(|folder| drop(fs::read_dir(folder)));
        options.open(path)
    })
}
