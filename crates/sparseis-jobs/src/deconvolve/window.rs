//! A window in seconds, from the survey's time axis to its workers.
//!
//! Workers get the sample and its interval, but not the time of its first sample. So a sample with a
//! window begins with one more row, of ones within the window and zeros outside it.

use std::ops::Range;

use ndarray::{Array2, ArrayRefD, ArrayViewD, Axis, concatenate};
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

pub(super) fn marked(sample: &Array2<f32>, window: &Range<usize>) -> Array2<f32> {
    let mark = Array2::from_shape_fn((1, sample.ncols()), |(_, at)| window.contains(&at).into());
    concatenate![Axis(0), mark, *sample]
}

/// The window and the traces of a [`marked`] sample.
pub(super) fn unmarked(sample: &ArrayRefD<f32>) -> Result<(Range<usize>, ArrayViewD<'_, f32>)> {
    let foreign = || Error::Invalid("the sample is not that of a run with this window".into());
    if sample.ndim() != 2 || sample.is_empty() {
        return Err(foreign());
    }
    let (mark, traces) = sample.view().split_at(Axis(0), 1);
    let first = mark.iter().take_while(|&&value| value == 0.0).count();
    let window = first..first + mark.iter().skip(first).take_while(|&&value| value == 1.0).count();
    if window.is_empty() { Err(foreign()) } else { Ok((window, traces)) }
}
