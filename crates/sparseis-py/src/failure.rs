//! The libraries' errors as Python's exceptions.

use pyo3::PyErr;
use pyo3::exceptions::{PyFileExistsError, PyValueError};

pub(crate) type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    Value(String),
    Python(PyErr),
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Value(message) => PyValueError::new_err(message),
            Failure::Python(error) => error,
        }
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<sparseis_io::Error> for Failure {
    fn from(error: sparseis_io::Error) -> Self {
        let flags =
            ["force", "dt", "gather", "axes", "samples", "sample-type", "keep-whole-traces"];
        let message = flags.iter().fold(error.to_string(), |message, flag| {
            message.replace(&format!(" --{flag}"), &format!(" `{}`", flag.replace('-', "_")))
        });
        match error {
            sparseis_io::Error::Io { cause, .. } => {
                Self::Python(std::io::Error::new(cause.kind(), message).into())
            }
            sparseis_io::Error::Exists(_) => Self::Python(PyFileExistsError::new_err(message)),
            _ => Self::Value(message),
        }
    }
}

impl From<sparseis_jobs::Error> for Failure {
    fn from(error: sparseis_jobs::Error) -> Self {
        match error {
            sparseis_jobs::Error::File(error) => error.into(),
            other => Self::Value(other.to_string()),
        }
    }
}

impl From<rayon::ThreadPoolBuildError> for Failure {
    fn from(error: rayon::ThreadPoolBuildError) -> Self {
        Self::Python(std::io::Error::other(error).into())
    }
}

macro_rules! value_errors {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::Value(error.to_string())
            }
        }
    )*};
}

value_errors!(
    serde_json::Error,
    sparseis_core::Error,
    sparseis_deconv::Error,
    sparseis_synth::Error
);
