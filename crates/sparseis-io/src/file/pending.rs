//! Files that take their name only when they are whole.

use std::{
    fs::{self, File},
    io::{self, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
};

use tempfile::{Builder, TempPath};

use crate::error::{Error, Result};

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;
/// How a temporary name starts.
const HIDDEN: &str = ".sparseis-";

/// The temporary names in use in this process.
static NAMES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn names() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a name in [`NAMES`] while it lives.
#[derive(Debug)]
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        names().retain(|name| *name != self.0);
    }
}

/// Makes a file of a hidden name in `folder`.
fn hidden<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, (TempPath, Listed))> {
    let mut names = names();
    let named = Builder::new().prefix(HIDDEN).suffix(".part").make_in(folder, make)?;
    let (made, path) = named.into_parts();
    names.push(path.to_path_buf());
    let listed = Listed(path.to_path_buf());
    Ok((made, (path, listed)))
}

/// A file being written, which appears under its name at [`PendingFile::commit`] and vanishes if it
/// is dropped. On Linux it has no name at all until then, so even a kill leaves nothing behind;
/// elsewhere, and on NFS, it is a hidden `.sparseis-*.part` file. It takes the permissions of a file
/// that it replaces, and a symbolic link leads it to the link's target.
#[derive(Debug)]
pub struct PendingFile {
    file: File,
    temporary: Option<(TempPath, Listed)>,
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
        Self::create_with(path.as_ref(), overwrite, nameless::create)
    }

    fn create_with(
        path: &Path,
        overwrite: bool,
        nameless: fn(&Path) -> Option<File>,
    ) -> Result<Self> {
        let name = path.display().to_string();
        let target = Self::target(path, overwrite)?;
        let folder = folder_of(&target);
        let (file, temporary) = match nameless(folder) {
            Some(file) => (file, None),
            None => hidden(folder, |path| File::create_new(path))
                .map(|(file, path)| (file, Some(path)))
                .map_err(Error::io("create", &name))?,
        };
        inherit(&file, &target);
        Ok(Self { file, temporary, target, name, overwrite })
    }

    /// [`PendingFile::create`] for a file that other processes write, under the name that this also
    /// gives. It lies in `folder`, which is on the file system of `path` and serves only this file:
    /// what an earlier one left there is removed.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn shared(path: &Path, overwrite: bool, folder: &Path) -> Result<(Self, PathBuf)> {
        let (target, name) = (Self::target(path, overwrite)?, path.display().to_string());
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(HIDDEN) {
                drop(fs::remove_file(entry.path()));
            }
        }
        let (file, temporary) =
            hidden(folder, |path| File::create_new(path)).map_err(Error::io("create", &name))?;
        let shared = temporary.0.to_path_buf();
        Ok((Self { file, temporary: Some(temporary), target, name, overwrite }, shared))
    }

    /// Removes the hidden files of all that are pending in this process. It is for a program that is
    /// about to exit without dropping them, as after a signal.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn discard_all() {
        names().drain(..).for_each(|name| drop(fs::remove_file(name)));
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
        // A shared file could not do so earlier, or it might have locked its writers out.
        inherit(&self.file, &self.target);
        let publish = || {
            self.file.sync_data()?;
            let (temporary, _listed) = match self.temporary {
                Some(path) => path,
                None => hidden(folder_of(&self.target), |path| nameless::link(&self.file, path))?.1,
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

/// Takes over who may use any file at `target`, as far as the user's rights and the file system allow.
fn inherit(file: &File, target: &Path) {
    let Ok(old) = fs::metadata(target) else { return };
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    let _ = file.set_permissions(old.permissions());
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file need not exist yet, even if a link points to it.
fn resolve(path: &Path) -> Result<PathBuf> {
    let new_file = |_| {
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            let folder = folder_of(&path);
            let Ok(next) = fs::read_link(&path) else {
                return Ok(fs::canonicalize(folder)?.join(path.file_name().unwrap_or_default()));
            };
            path = folder.join(next);
        }
        Err(io::Error::other("its symbolic links form a loop"))
    };
    fs::canonicalize(path)
        .or_else(new_file)
        .map_err(Error::io("create", &path.display().to_string()))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_nameless_files_an_abrupt_exit_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let files = || fs::read_dir(folder.path()).unwrap().count();
        let create = |name| PendingFile::create_with(&folder.path().join(name), false, |_| None);
        create("whole").unwrap().save(b"data").unwrap();
        let _pending = create("half").unwrap();
        assert_eq!(files(), 2);
        PendingFile::discard_all();
        assert_eq!((files(), fs::read(folder.path().join("whole")).unwrap()), (1, b"data".into()));
    }
}
