//! What tells a resumed run that it is the same run.

use std::fs::{self, File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::request::{AnyJob, Request};
use crate::error::{Error, Result};

/// The version, and that of the files in a folder of parts.
pub(super) const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "+parts.2");
/// A file of up to this many bytes is known by its content, so that a script may write it anew.
const MOST_READ: u64 = 4 << 20;

/// Digests of all that decides the bytes of the outputs.
#[derive(Debug, Hash, Serialize, Deserialize)]
pub(super) struct Stamp {
    pub(super) version: String,
    options: u64,
    /// In the order of [`Request::inputs`].
    inputs: Vec<u64>,
}

impl Stamp {
    pub(super) fn of(request: &Request) -> Result<Self> {
        let (Request { job, input, reading, byte_order, .. }, mut options) =
            (request, DefaultHasher::new());
        format!("{job:?} {input:?} {reading:?} {byte_order:?}").hash(&mut options);
        if let AnyJob::OnGathers(job, _) = job {
            job.0.hash_arrays(&mut options);
        }
        let inputs = request.inputs().into_iter().map(digest).collect::<Result<_>>()?;
        Ok(Self { version: VERSION.into(), options: options.finish(), inputs })
    }

    /// A name that runs with other stamps do not have.
    pub(super) fn name(&self) -> String {
        let mut hasher = DefaultHasher::new();
        self.hash(&mut hasher);
        format!("{:016x}", hasher.finish())
    }

    /// What has changed from an `earlier` stamp to this one, which is that of `request`.
    pub(super) fn change(&self, earlier: &Self, request: &Request) -> Option<String> {
        if self.version != earlier.version {
            return Some("the version of sparseis has changed".into());
        } else if self.options != earlier.options {
            return Some("the job, its options or the names of its files have changed".into());
        }
        let changed =
            self.inputs.iter().zip(&earlier.inputs).position(|(now, then)| now != then)?;
        Some(format!("{} has changed", request.inputs()[changed].display()))
    }
}

fn digest(path: &Path) -> Result<u64> {
    let failure = |cause| Error::io("open", path, cause);
    if !fs::metadata(path).map_err(failure)?.is_file() {
        let reason = "is no regular file, so the workers of a cluster cannot read it";
        return Err(Error::Invalid(format!("{} {reason}", path.display())));
    }
    let mut hasher = DefaultHasher::new();
    // NFS asks its server for a file's times when that is opened.
    File::open(path).and_then(|file| hash_file(file, &mut hasher)).map_err(failure)?;
    Ok(hasher.finish())
}

fn hash_file(mut file: File, hasher: &mut DefaultHasher) -> io::Result<()> {
    let (metadata, mut content) = (file.metadata()?, Vec::new());
    if metadata.len() <= MOST_READ {
        file.read_to_end(&mut content)?;
        content.hash(hasher);
    } else {
        (metadata.len(), metadata.modified()?, changed(&metadata)).hash(hasher);
    }
    Ok(())
}

/// Unlike the time of modification, no program can set this back.
#[cfg(unix)]
fn changed(metadata: &Metadata) -> impl Hash {
    use std::os::unix::fs::MetadataExt;
    (metadata.ctime(), metadata.ctime_nsec())
}

#[cfg(not(unix))]
fn changed(metadata: &Metadata) -> impl Hash {
    metadata.created().ok()
}
