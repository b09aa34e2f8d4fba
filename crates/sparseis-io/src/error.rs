//! Errors of reading, arranging and writing traces.

use std::io;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be read, arranged on a grid or written. Messages count traces from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused.
    #[error("cannot {action} {name}: {cause}")]
    Io {
        /// What was tried.
        action: &'static str,
        /// The file's name.
        name: String,
        /// The system's error.
        cause: io::Error,
    },
    /// The content is not what its format demands, or is past a limit.
    #[error("{name}: {reason}")]
    Malformed {
        /// The file's name.
        name: String,
        /// What is wrong with it.
        reason: String,
    },
    /// The file ends inside a trace.
    #[error(
        "{name} is truncated: trace {trace} has {found} of its {expected} bytes; \
         --keep-whole-traces reads the traces before it"
    )]
    Truncated {
        /// The file's name.
        name: String,
        /// The incomplete trace, counted from 1.
        trace: usize,
        /// The bytes that it has.
        found: u64,
        /// The bytes of a whole trace.
        expected: u64,
    },
    /// A sample is NaN, infinite or too large for the type that must hold it.
    #[error("{name}: sample {sample} of trace {trace} {reason}")]
    Sample {
        /// The file's name.
        name: String,
        /// The trace, counted from 1.
        trace: usize,
        /// The sample, counted from 1.
        sample: usize,
        /// What is wrong with it.
        reason: String,
    },
    /// The sample interval is needed, and nothing states it.
    #[error("{0} has no sample interval: give it in seconds with --dt")]
    NoInterval(String),
    /// Every trace is all zeros or null values, flagged dead or killed.
    #[error("{0} has no live trace: each is all zeros or null values, flagged dead or killed")]
    NoLiveTrace(String),
    /// The output exists, and replacing it was not allowed.
    #[error("{0} exists already: --force replaces it")]
    Exists(String),
    /// The output would replace an input or another output.
    #[error("the output {0} is the same file as the input or another output: choose another name")]
    SameFile(String),
    /// The header keys do not put the traces on a usable grid.
    #[error("{0}")]
    Geometry(String),
    /// A [`KillRule`](crate::KillRule) cannot be read, or does not fit the file.
    #[error("invalid kill rule {rule:?}: {reason}")]
    Rule {
        /// The rule as it was given.
        rule: String,
        /// The part at fault, and what is wrong with it.
        reason: String,
    },
    /// An argument is outside its range.
    #[error("invalid {name}: {reason}")]
    Invalid {
        /// The argument's name.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
}

impl Error {
    pub(crate) fn invalid(name: &'static str, reason: impl Into<String>) -> Self {
        Self::Invalid { name, reason: reason.into() }
    }

    pub(crate) fn malformed(name: &str, reason: impl Into<String>) -> Self {
        Self::Malformed { name: name.into(), reason: reason.into() }
    }

    /// For `map_err` on the result of a system call.
    pub(crate) fn io(action: &'static str, name: &str) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { action, name: name.into(), cause }
    }
}
