//! The times from which the wavelet is estimated.

use std::ops::Range;

use crate::Error;

/// The fewest samples that show a wavelet.
pub(crate) const FEWEST_SAMPLES: usize = 16;
/// Power, as a share of the trace's mean, that ends the water column, and that a live end still has.
const ONSET: f64 = 0.05;
const ALIVE: f64 = 1e-4;

/// The part of a given window that lies in traces of `len` samples.
pub(crate) fn clipped(window: &Range<usize>, len: usize) -> Result<Range<usize>, Error> {
    let inside = window.start..window.end.min(len);
    if inside.len() < FEWEST_SAMPLES {
        let reason = format!(
            "it holds {} of a trace's {len} samples, and needs {FEWEST_SAMPLES}",
            inside.len()
        );
        return Err(Error::invalid("window", reason));
    }
    Ok(inside)
}

/// What is left of traces of unit RMS without the quiet top and the dead end that three quarters of
/// them share. It is everything if fewer than `least` samples would be left.
pub(crate) fn live(traces: &[Vec<f64>], period: f64, least: usize) -> Range<usize> {
    let (len, cell) = (traces[0].len(), period.ceil() as usize);
    let quiet = |level: f64| {
        move |samples: &&[f64]| samples.iter().map(|y| y * y).sum::<f64>() < level * cell as f64
    };
    let shared = |mut counts: Vec<usize>| {
        counts.sort_unstable();
        // One period stays, for the side lobes of the outermost reflector.
        counts[counts.len() / 4].saturating_sub(1) * cell
    };
    let top = traces.iter().map(|trace| trace.chunks(cell).take_while(quiet(ONSET)).count());
    let end = traces.iter().map(|trace| trace.rchunks(cell).take_while(quiet(ALIVE)).count());
    let window = shared(top.collect())..len.saturating_sub(shared(end.collect()));
    if window.len() < least.max(8 * cell) { 0..len } else { window }
}
