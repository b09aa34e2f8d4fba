//! Levels and periods that a few wild traces or samples do not sway.

use sparseis_core::vector::norm;

use crate::volume::period::dominant_period;
use crate::volume::{Volume, mutes};

/// Larger amplitudes are clipped, so that sums of squares stay finite.
const ABSURD: f64 = 1e8;
/// Amplitudes are clipped here before the period is measured, so that loud ones do not decide it.
const ORDINARY: f32 = 3.0;

/// The middle value, or the lower of the two in the middle.
pub(crate) fn lower_median<T: Copy + Into<f64>>(values: impl IntoIterator<Item = T>) -> Option<T> {
    quantile(values, 0.5)
}

/// The value that has this `share` of the others below it, rounded down.
pub(crate) fn quantile<T: Copy + Into<f64>>(
    values: impl IntoIterator<Item = T>,
    share: f32,
) -> Option<T> {
    ranked(values, |last| Some((last as f64 * f64::from(share)) as usize))
}

/// The largest value but for so many.
pub(crate) fn largest<T: Copy + Into<f64>>(
    values: impl IntoIterator<Item = T>,
    but: usize,
) -> Option<T> {
    ranked(values, |last| last.checked_sub(but))
}

/// The value that has as many below it as `rank` says, given the most that there can be.
pub(crate) fn ranked<T: Copy + Into<f64>>(
    values: impl IntoIterator<Item = T>,
    rank: impl FnOnce(usize) -> Option<usize>,
) -> Option<T> {
    let mut values: Vec<T> = values.into_iter().collect();
    let rank = rank(values.len().checked_sub(1)?)?;
    Some(*values.select_nth_unstable_by(rank, |&a, &b| a.into().total_cmp(&b.into())).1)
}

/// Of pairs of a value and its weight, the value that has this `share` of the weight below it.
pub(crate) fn weighted_quantile(
    pairs: impl IntoIterator<Item = (f32, f32)>,
    share: f32,
) -> Option<f32> {
    let mut pairs = Vec::from_iter(pairs);
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = f64::from(share) * pairs.iter().map(|pair| f64::from(pair.1)).sum::<f64>();
    pairs.into_iter().find_map(|(value, weight)| {
        left -= f64::from(weight);
        (left < 0.0).then_some(value)
    })
}

/// The volume in units of the median RMS amplitude of its traces, and that unit.
pub(crate) fn scaled(volume: &Volume) -> (Volume, f64) {
    let rms = |trace: &[f32]| norm(trace) / (trace.len() as f64).sqrt();
    let typical = lower_median(volume.traces().map(rms).filter(|rms| !rms.is_nan())).unwrap_or(1.0);
    (volume.map(|value| (f64::from(value) / typical).clamp(-ABSURD, ABSURD) as f32), typical)
}

/// The volume less `noise` in that `unit`, with its mutes. Where that is zero, the samples keep their
/// exact values.
pub(crate) fn less(volume: &Volume, noise: &Volume, unit: f64) -> Volume {
    let less = |own: f32, noise: f32| match noise {
        0.0 => own,
        _ => ((f64::from(own) - unit * f64::from(noise)) as f32).clamp(f32::MIN, f32::MAX),
    };
    mutes::kept(volume, &volume.zip(noise, less))
}

/// The dominant period, in samples, of a [`scaled`] volume.
pub(crate) fn period(scaled: &Volume) -> f64 {
    dominant_period(&scaled.map(|value| value.clamp(-ORDINARY, ORDINARY)))
}
