//! Why a job failed.

use sparseis_core::progress::Cancelled;

/// Why a job gave no result. Traces and samples count from 1, traces in row-major order.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The array cannot be used as it is shaped.
    #[error("an array of shape {shape:?} cannot be used: {reason}")]
    Shape {
        /// The array's shape.
        shape: Vec<usize>,
        /// What is wrong with it.
        reason: String,
    },
    /// A sample is NaN or infinite.
    #[error("sample {sample} of trace {trace} is not finite")]
    NotFinite {
        /// The trace that holds it.
        trace: usize,
        /// Its place in the trace.
        sample: usize,
    },
    /// Every trace is all zeros.
    #[error("there is no live trace")]
    NoLiveTrace,
    /// An option is outside its range, or does not fit the data or another option.
    #[error("invalid {name}: {reason}")]
    Invalid {
        /// The option's name.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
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

    pub(crate) fn shape(shape: &[usize], reason: impl Into<String>) -> Self {
        Self::Shape { shape: shape.to_vec(), reason: reason.into() }
    }
}
