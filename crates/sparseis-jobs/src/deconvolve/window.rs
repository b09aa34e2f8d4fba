//! A window in seconds, on the survey's time axis.

use std::ops::Range;

use sparseis_io::Reader;

use crate::error::{Error, Result};

/// The samples of the file's first trace from one time to the other.
pub(super) fn samples([from, to]: [f64; 2], reader: &Reader) -> Result<Range<usize>> {
    if !(from.is_finite() && to.is_finite() && from < to) {
        return Err(Error::Invalid(format!("the window {from},{to} is not two rising times")));
    }
    let (dt, delay, len) = (reader.dt()?, reader.info().delay, reader.info().samples);
    let [first, end] =
        [from, to + dt].map(|time| (((time - delay) / dt).round() as usize).min(len));
    if first == end {
        let last = delay + dt * (len - 1) as f64;
        return Err(Error::Invalid(format!(
            "the window {from} to {to} s is outside the traces' {delay:.3} to {last:.3} s"
        )));
    }
    Ok(first..end)
}
