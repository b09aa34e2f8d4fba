//! Running means and maxima along time.

use std::ops::Range;

use rayon::prelude::*;

use crate::volume::Volume;

/// The mean of each sample and those up to `reach` away.
pub(super) fn mean(volume: &Volume, reach: usize) -> Volume {
    let reach = reach.min(volume.samples - 1);
    let share = 1.0 / (2 * reach + 1) as f32;
    combined(&volume.map(|value| value * share), reach, |a, b| a + b)
}

/// The largest of each sample and those up to `reach` away.
pub(super) fn max(volume: &Volume, reach: usize) -> Volume {
    combined(volume, reach.min(volume.samples - 1), |a, b| if a > b { a } else { b })
}

/// A running sum would be faster, but a huge spike would leave its rounding error in all later sums.
fn combined(volume: &Volume, reach: usize, combine: impl Fn(f32, f32) -> f32 + Sync) -> Volume {
    let (mut result, len) = (volume.clone(), volume.samples);
    result.values.par_chunks_mut(len).enumerate().for_each(|(cell, result)| {
        let trace = volume.trace(cell);
        let mut take = |to: Range<usize>, from: &[f32]| {
            result[to].iter_mut().zip(from).for_each(|(sum, &value)| *sum = combine(*sum, value));
        };
        for lag in 1..=reach {
            take(0..len - lag, &trace[lag..]);
            take(lag..len, trace);
            // A sample stands in for those beyond the ends of the trace.
            take(0..lag, trace);
            take(len - lag..len, &trace[len - lag..]);
        }
    });
    result
}

/// The longest parts of `times` in which `holds` is true.
pub(super) fn runs(
    times: Range<usize>,
    holds: impl Fn(usize) -> bool,
) -> impl Iterator<Item = Range<usize>> {
    let (mut end, len) = (times.start, times.end);
    std::iter::from_fn(move || {
        let start = (end..len).find(|&t| holds(t))?;
        end = (start..len).find(|&t| !holds(t)).unwrap_or(len);
        Some(start..end)
    })
}

/// The largest square.
pub(super) fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, value| peak.max(value * value))
}
