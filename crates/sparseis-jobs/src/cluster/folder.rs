//! The folder of parts beside an output, and the names in it.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fs, io};

use sparseis_io::{Output, PendingFile};

use crate::error::{Error, Result};

/// The only file at the top of the first output's folder. All below but the pending outputs are in a
/// folder named after the stamp, which the stray tasks of another run do not know.
pub(super) const STAMP: &str = "stamp";
pub(super) const OUTLINE: &str = "outline";
pub(super) const BASIS: &str = "basis";
pub(super) const SETTLED: &str = "settled";
/// What is bound for standard output.
pub(super) const PIPED: &str = "piped";

/// A task that is still running may add a file while the folder is removed.
const REMOVALS: usize = 3;

pub(super) fn batch(blocks: &Range<usize>) -> String {
    format!("blocks-{}-{}", blocks.start + 1, blocks.end)
}

/// The file that says that a stretch of a pending output is on the disk, and has its remarks.
pub(super) fn receipt(pending: &Path, start: u64) -> String {
    format!("written-{start}-of{}", pending.file_name().unwrap_or_default().display())
}

/// The absolute name of an output's folder. That of standard output is in the working directory.
pub(super) fn beside(output: &Output) -> Result<PathBuf> {
    let path = output.path.as_deref().unwrap_or(Path::new("standard-output"));
    Ok(PendingFile::target(path, true)?.with_added_extension("sparseis-parts"))
}

/// Whether there is a run to resume. A folder without a stamp is what a killed run left, to be removed,
/// and is refused if it holds anything else.
pub(super) fn is_stamped(folder: &Path) -> Result<bool> {
    let names = fs::read_dir(folder).and_then(|entries| {
        entries.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()
    });
    let names = match names {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(false),
        names => names.map_err(|cause| Error::io("read", folder, cause))?,
    };
    let is_ours = |name: &str| {
        name.starts_with(".sparseis")
            || name.starts_with(".nfs")
            || name == PIPED
            || name.len() == 16 && name.bytes().all(|b| b.is_ascii_hexdigit())
    };
    let is_stamped = names.iter().any(|name| name == STAMP);
    match names.iter().find(|name| !is_stamped && !name.to_str().is_some_and(is_ours)) {
        Some(name) => Err(Error::Invalid(format!(
            "{} is in the way: it holds {}, and no unfinished run",
            folder.display(),
            name.display()
        ))),
        None => Ok(is_stamped),
    }
}

pub(super) fn create(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|cause| Error::io("create", folder, cause))
}

/// The stamp goes first, so that no run resumes from half a folder.
pub(super) fn remove(folder: &Path) -> Result<()> {
    drop(fs::remove_file(folder.join(STAMP)));
    let attempt = || match fs::remove_dir_all(folder) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
            Err(Error::io("remove", folder, cause))
        }
        _ => Ok(()),
    };
    (1..REMOVALS).fold(attempt(), |result, _| result.or_else(|_| attempt()))
}
