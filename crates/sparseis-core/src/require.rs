//! Checks of arguments, so that operators, maps and solvers refuse bad ones in the same words.
//!
//! ```
//! use sparseis_core::require;
//!
//! assert_eq!(require::entries(&[3, 4])?, 12);
//! let refusal = require::positive("step", -1.0).unwrap_err();
//! assert_eq!(refusal.to_string(), "invalid step: -1 is not positive and finite");
//! # Ok::<(), sparseis_core::Error>(())
//! ```

use crate::Error;

/// The number of entries of an array of this shape.
///
/// # Errors
/// If the shape has no axis, an empty axis, or more than 2⁴⁰ entries.
pub fn entries(shape: &[usize]) -> Result<usize, Error> {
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

/// Checks the shape of `what`.
///
/// # Errors
/// If `found` is not `expected`.
pub fn same_shape(what: &'static str, expected: &[usize], found: &[usize]) -> Result<(), Error> {
    if expected == found {
        return Ok(());
    }
    Err(Error::Shape { what, expected: expected.to_vec(), found: found.to_vec() })
}

/// The value of the argument `name`.
///
/// # Errors
/// If it is negative or not finite.
pub fn non_negative(name: &'static str, value: f64) -> Result<f64, Error> {
    if value.is_finite() && value >= 0.0 {
        return Ok(value);
    }
    Err(Error::invalid(name, format!("{value} is negative or not finite")))
}

/// The value of the argument `name`.
///
/// # Errors
/// If it is not positive and finite.
pub fn positive(name: &'static str, value: f64) -> Result<f64, Error> {
    if value.is_finite() && value > 0.0 {
        return Ok(value);
    }
    Err(Error::invalid(name, format!("{value} is not positive and finite")))
}
