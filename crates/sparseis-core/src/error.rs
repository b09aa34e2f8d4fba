//! Errors of building and applying operators.

/// Why an operator could not be built or applied.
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
    /// An [`Error::Invalid`], for the constructors of operators.
    pub fn invalid(name: &'static str, reason: impl Into<String>) -> Self {
        Self::Invalid { name, reason: reason.into() }
    }

    pub(crate) fn unless_same_shape(
        what: &'static str,
        expected: &[usize],
        found: &[usize],
    ) -> Result<(), Self> {
        if expected == found {
            return Ok(());
        }
        Err(Self::Shape { what, expected: expected.to_vec(), found: found.to_vec() })
    }
}

/// The number of entries of an array of this shape, for the constructors of operators.
///
/// # Errors
/// If the shape has no axis, an empty axis, or more than 2⁴⁰ entries.
pub fn checked_len(shape: &[usize]) -> Result<usize, Error> {
    const MOST_ENTRIES: u64 = 1 << 40;
    if shape.is_empty() || shape.contains(&0) {
        return Err(Error::invalid("shape", format!("{shape:?} has no entries")));
    }
    shape
        .iter()
        .try_fold(1usize, |len, &n| len.checked_mul(n))
        .filter(|&len| len as u64 <= MOST_ENTRIES)
        .ok_or_else(|| Error::invalid("shape", format!("{shape:?} has more than 2^40 entries")))
}
