//! Why a job failed.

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
    /// The results given to [`Run::assemble`](crate::Run::assemble) are not those of its job.
    #[error("the result of a block does not fit the job: {0}")]
    Foreign(String),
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
    pub(crate) fn within(self, part: impl ToString) -> Self {
        Self::Within { part: part.to_string(), cause: Box::new(self) }
    }
}
