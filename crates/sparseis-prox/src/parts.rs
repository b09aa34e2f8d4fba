//! Checks for maps that cut a vector into equal parts.

use crate::Error;

pub(crate) fn check_count(name: &'static str, count: usize) -> Result<usize, Error> {
    if count == 0 { Err(Error::invalid(name, "it is zero")) } else { Ok(count) }
}

pub(crate) fn check_divides(name: &'static str, count: usize, len: usize) -> Result<(), Error> {
    if len.is_multiple_of(count) {
        return Ok(());
    }
    Err(Error::invalid(name, format!("{count} does not divide {len} entries")))
}
