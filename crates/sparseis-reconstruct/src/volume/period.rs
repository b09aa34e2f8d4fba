//! The dominant period, from which the methods size their windows.

use rayon::prelude::*;

use crate::volume::{Volume, unknown_samples};

/// In samples. White noise has the shortest, and windows for a longer one would cost too much.
const LIMITS: [f64; 2] = [4.0, 100.0];

/// The period, in samples, of the sine whose neighbouring samples correlate as those of the data.
pub(crate) fn dominant_period(volume: &Volume) -> f64 {
    let of_trace = |trace: &[f32]| match unknown_samples(trace) {
        0 => energy_and_change(trace),
        count if count == trace.len() => [0.0; 2],
        _ => energy_and_change(&Vec::from_iter(trace.iter().copied().filter(|v| !v.is_nan()))),
    };
    let sums: Vec<_> = volume.values.par_chunks(volume.samples).map(of_trace).collect();
    let [energy, change] = [0, 1].map(|which| sums.iter().map(|sums| sums[which]).sum::<f64>());
    let half_angle = ((change / (4.0 * energy + f64::MIN_POSITIVE)).sqrt()).min(1.0).asin();
    (std::f64::consts::PI / half_angle).clamp(LIMITS[0], LIMITS[1])
}

/// The energy of a trace about its mean, and that of its differences.
fn energy_and_change(trace: &[f32]) -> [f64; 2] {
    let mean = sum_over(trace, trace, |a, _| a) / trace.len() as f64;
    [
        sum_over(trace, trace, |a, _| (a - mean).powi(2)),
        sum_over(&trace[1..], trace, |a, b| (a - b).powi(2)),
    ]
}

/// Sums of every eighth term run side by side.
fn sum_over(a: &[f32], b: &[f32], term: impl Fn(f64, f64) -> f64) -> f64 {
    let mut sums = [0.0; 8];
    let mut add = |a: &[f32], b: &[f32]| {
        sums.iter_mut().zip(a).zip(b).for_each(|((sum, &a), &b)| *sum += term(a.into(), b.into()));
    };
    let (whole, rest) = a.as_chunks::<8>();
    whole.iter().zip(b.as_chunks::<8>().0).for_each(|(a, b)| add(a, b));
    add(rest, &b[a.len() - rest.len()..]);
    sums.iter().sum()
}
