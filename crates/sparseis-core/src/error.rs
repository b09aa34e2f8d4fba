//! The error of operators, proximal maps and solvers.

/// Why an operator or a map could not be built or applied, or a solver could not start.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An array or a second operator does not have the shape that its place needs.
    #[error("{what} has shape {found:?}, but {expected:?} is needed")]
    Shape {
        /// What has the wrong shape.
        what: &'static str,
        /// The shape that fits.
        expected: Vec<usize>,
        /// The shape that was given.
        found: Vec<usize>,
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
    /// An [`Error::Invalid`], for operators and maps defined in other crates.
    pub fn invalid(name: &'static str, reason: impl Into<String>) -> Self {
        Self::Invalid { name, reason: reason.into() }
    }
}
