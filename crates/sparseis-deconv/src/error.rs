//! Why a deconvolution failed.

use sparseis_core::progress::Cancelled;

/// Why data could not be deconvolved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option or an argument is outside its range.
    #[error("invalid {name}: {reason}")]
    Invalid {
        /// The name of the option or argument.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// A sample is NaN or infinite.
    #[error("sample {sample} of trace {trace} is not finite")]
    NotFinite {
        /// The trace, counted from 1 in row-major order.
        trace: usize,
        /// The sample, counted from 1.
        sample: usize,
    },
    /// Every trace is all zeros, or constant.
    #[error("no trace is live: each is all zeros or constant")]
    NoLiveTrace,
    /// The progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// An operator or a solver within the job refused the data.
    #[error(transparent)]
    Solver(#[from] sparseis_core::Error),
}

impl From<Cancelled> for Error {
    fn from(Cancelled: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl Error {
    pub(crate) fn invalid(name: &'static str, reason: impl Into<String>) -> Self {
        Self::Invalid { name, reason: reason.into() }
    }
}

pub(crate) fn require_positive(name: &'static str, value: f64) -> Result<(), Error> {
    if value.is_finite() && value > 0.0 {
        return Ok(());
    }
    Err(Error::invalid(name, format!("{value} is not a positive number")))
}
