//! Errors of making synthetic data.

/// Why synthetic data could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is outside its range.
    #[error("invalid {name}: {reason}")]
    Invalid {
        /// The argument's name.
        name: &'static str,
        /// What it must be.
        reason: String,
    },
}

pub(crate) fn require(holds: bool, name: &'static str, reason: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid { name, reason: reason.into() }) }
}

pub(crate) fn require_shape(shape: &[usize]) -> Result<(), Error> {
    let len = shape.iter().try_fold(1u64, |len, &n| len.checked_mul(n as u64));
    let fits = len.is_some_and(|len| (1..=1 << 32).contains(&len));
    require(fits, "shape", "it must hold between 1 and 2^32 samples")
}

pub(crate) fn is_positive(value: f64) -> bool {
    value.is_finite() && value > 0.0
}
