//! Where and how to write.

use std::path::{Path, PathBuf};

use super::{ByteOrder, Format, PendingFile, Reader, SampleType, Stretch};
use crate::error::{Error, Result};

/// A destination for traces. Nothing is created until something is written to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// The file, or `None` for standard output.
    pub path: Option<PathBuf>,
    /// The format.
    pub format: Format,
    /// Whether an existing file may be replaced. The input never is.
    pub overwrite: bool,
    /// `None` keeps the input's order in its own format, and from SEG-Y to SU. Otherwise SEG-Y and
    /// SU are big-endian and NPY is little-endian.
    pub byte_order: Option<ByteOrder>,
    /// `None` keeps the input's floats where the format has them, and otherwise writes `f32`.
    pub sample_type: Option<SampleType>,
    pub(super) stretch: Option<Stretch>,
}

impl Output {
    /// A file in the format of its extension; `-` is SU on standard output.
    ///
    /// # Errors
    /// If the extension names no format.
    pub fn file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Ok(Self::new(None, Format::Su));
        }
        Ok(Self::new(Some(path.into()), Format::from_extension(path)?))
    }

    /// A file of any name, or standard output, in the given format.
    pub fn new(path: Option<PathBuf>, format: Format) -> Self {
        Self { path, format, overwrite: false, byte_order: None, sample_type: None, stretch: None }
    }

    /// Sets whether an existing file may be replaced.
    #[must_use]
    pub fn with_overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Writes only this stretch, into a file that another process will give its name.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    #[must_use]
    pub fn with_stretch(self, stretch: Stretch) -> Self {
        Self { stretch: Some(stretch), ..self }
    }

    /// Refuses now what writing would refuse later.
    ///
    /// # Errors
    /// If this is the input, exists and may not be replaced, or lies in a folder that does not exist.
    pub fn check(&self, input: &Reader) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        if self.resolved()? == input.path {
            return Err(Error::SameFile(self.name()));
        }
        PendingFile::target(path, self.overwrite).map(drop)
    }

    pub(crate) fn resolved(&self) -> Result<Option<PathBuf>> {
        self.path.as_deref().map(|path| PendingFile::target(path, true)).transpose()
    }

    pub(crate) fn name(&self) -> String {
        self.path.as_ref().map_or("standard output".into(), |path| path.display().to_string())
    }
}
