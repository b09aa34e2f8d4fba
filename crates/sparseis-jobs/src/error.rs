//! Why a job failed.

use std::{fmt::Display, io, path::Path};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read, arranged or written.
    #[error(transparent)]
    File(#[from] sparseis_io::Error),
    /// A method of `sparseis-reconstruct` failed.
    #[error(transparent)]
    Reconstruct(#[from] sparseis_reconstruct::Error),
    /// Deconvolution failed.
    #[error(transparent)]
    Deconv(#[from] sparseis_deconv::Error),
    /// An option does not fit the data or another option.
    #[error("{0}")]
    Invalid(String),
    /// An option asks for what the file does not have, such as a time or a frequency.
    #[error("{0}")]
    Unsuited(String),
    /// The failure was in one gather, tile or side input.
    #[error("{part}: {cause}")]
    Within {
        /// Its name.
        part: String,
        /// The failure.
        cause: Box<Error>,
    },
}

impl Error {
    /// A failure of the system names its file already, and keeps its kind.
    pub(crate) fn within(self, part: impl ToString) -> Self {
        match self {
            Self::File(sparseis_io::Error::Io { .. }) => self,
            _ => Self::Within { part: part.to_string(), cause: Box::new(self) },
        }
    }

    pub(crate) fn io(action: &'static str, path: &Path, cause: io::Error) -> Self {
        sparseis_io::Error::Io { action, name: path.display().to_string(), cause }.into()
    }

    pub(crate) fn misfit(reason: impl Display) -> Self {
        Self::Invalid(format!("the result of a block does not fit the job: {reason}"))
    }
}
