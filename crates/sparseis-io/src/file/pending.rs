//! Files that take their name only when they are whole.

use std::{
    fs::{self, File},
    io::{self, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use tempfile::{Builder, TempPath};

use crate::error::{Error, Result};

/// A file being written, which appears under its name at [`PendingFile::commit`] and vanishes if it
/// is dropped. On Linux it has no name at all until then, so even a kill leaves nothing behind;
/// elsewhere a kill leaves a hidden `.sparseis-*.part` file.
#[derive(Debug)]
pub struct PendingFile {
    file: File,
    temporary: Option<TempPath>,
    target: PathBuf,
    name: String,
    overwrite: bool,
}

impl PendingFile {
    /// Starts a file in the folder of `path`.
    ///
    /// # Errors
    /// If `path` exists and `overwrite` is false, is no regular file, or cannot be created.
    pub fn create(path: impl AsRef<Path>, overwrite: bool) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let target = Self::target(path, overwrite)?;
        let folder = folder_of(&target);
        let (file, temporary) = match nameless::create(folder) {
            Some(file) => (file, None),
            None => {
                let create = |path: &Path| File::create_new(path);
                let named =
                    builder().make_in(folder, create).map_err(Error::io("create", &name))?;
                let (file, path) = named.into_parts();
                (file, Some(path))
            }
        };
        Ok(Self { file, temporary, target, name, overwrite })
    }

    /// The absolute name, with links followed, that a file created as `path` would take.
    ///
    /// # Errors
    /// If `path` exists and `overwrite` is false, is no regular file, or has no folder.
    pub fn target(path: impl AsRef<Path>, overwrite: bool) -> Result<PathBuf> {
        let (target, name) = (resolve(path.as_ref())?, path.as_ref().display().to_string());
        match fs::metadata(&target) {
            // A rename would put a plain file in the place of a device or a pipe.
            Ok(existing) if !existing.is_file() => {
                Err(Error::invalid("output name", format!("{name} is not a regular file")))
            }
            Ok(_) if !overwrite => Err(Error::Exists(name)),
            _ => Ok(target),
        }
    }

    /// Writes these bytes, and then does [`PendingFile::commit`].
    ///
    /// # Errors
    /// As for [`PendingFile::commit`].
    pub fn save(mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(Error::io("write", &self.name))?;
        self.commit()
    }

    /// Flushes the file to the disk and gives it its name.
    ///
    /// # Errors
    /// If the disk refuses, or the name has been taken meanwhile and `overwrite` was false.
    pub fn commit(self) -> Result<()> {
        let publish = || {
            self.file.sync_data()?;
            let temporary = match self.temporary {
                Some(path) => path,
                None => builder()
                    .make_in(folder_of(&self.target), |path| nameless::link(&self.file, path))?
                    .into_temp_path(),
            };
            match self.overwrite {
                true => temporary.persist(&self.target),
                false => temporary.persist_noclobber(&self.target),
            }
            .map_err(|failure| failure.error)
        };
        publish().map_err(Error::io("write", &self.name))
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for PendingFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

fn builder() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".sparseis-").suffix(".part");
    builder
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file need not exist yet.
fn resolve(path: &Path) -> Result<PathBuf> {
    let new_file =
        || Ok(fs::canonicalize(folder_of(path))?.join(path.file_name().unwrap_or_default()));
    let name = path.display().to_string();
    fs::canonicalize(path).or_else(|_| new_file()).map_err(Error::io("create", &name))
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::{fs::File, io, os::fd::AsRawFd, path::Path};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    /// `None` where the file system has no nameless files, or they could not be linked later.
    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        Path::new(&handle(&file)).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::{fs::File, io, path::Path};

    pub(super) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
