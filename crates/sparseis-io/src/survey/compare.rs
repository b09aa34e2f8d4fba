//! The difference between two files.

use serde::Serialize;

use crate::{
    Reader,
    error::{Error, Result},
};

/// How near a result is to the truth.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// 10 log₁₀(‖truth‖² / ‖truth − result‖²), which is infinite if the two are equal.
    pub snr_db: f64,
    /// The largest absolute difference of a sample.
    pub largest_difference: f64,
}

/// Compares two files of any formats trace by trace, in file order and in bounded memory.
///
/// # Errors
/// If they differ in size, a sample is not finite, or the truth is all zeros.
pub fn compare(truth: &Reader, result: &Reader) -> Result<Comparison> {
    let (a, b) = (truth.info(), result.info());
    let both_gridded = a.shape.len() > 2 && b.shape.len() > 2;
    if (a.traces, a.samples) != (b.traces, b.samples) || both_gridded && a.shape != b.shape {
        let reason = format!(
            "{} has the shape {:?} and {} has {:?}",
            truth.name, a.shape, result.name, b.shape
        );
        return Err(Error::invalid("comparison", reason));
    }
    let (mut signal, mut noise, mut largest_difference) = (0.0, 0.0, 0.0f64);
    let piece = (1usize << 20).div_ceil(a.samples);
    for first in (0..a.traces).step_by(piece) {
        let traces = first..a.traces.min(first + piece);
        for (&wanted, &found) in truth.read(traces.clone())?.iter().zip(&result.read(traces)?) {
            let difference = f64::from(wanted) - f64::from(found);
            signal += f64::from(wanted).powi(2);
            noise += difference.powi(2);
            largest_difference = largest_difference.max(difference.abs());
        }
    }
    if signal == 0.0 {
        return Err(Error::NoLiveTrace(truth.name.clone()));
    }
    Ok(Comparison { snr_db: 10.0 * (signal / noise).log10(), largest_difference })
}
