//! What the samples of one trace show: null values and a bias; and moving them in time.

use std::f64::consts::PI;

use ndarray::{Array1, aview1};

use super::mute;

/// A shorter trace cannot show that it is flat or biased.
const LEAST_SAMPLES: usize = 64;
/// What programs write for "no value", beside huge numbers.
const NULLS: [f32; 6] = [-999.25, -999.0, -999.99, -9999.0, -99999.0, -999999.0];
const HUGE: f32 = 1e29;
/// Half the length of the sinc, in samples.
const REACH: isize = 12;

fn is_null_value(value: f32) -> bool {
    value.abs() >= HUGE || NULLS.contains(&value)
}

/// Whether a trace holds nothing but NaN, or but one value that is a usual null or, if `any_value`
/// counts, any other.
pub(super) fn is_null(trace: &[f32], any_value: bool) -> bool {
    let Some(&first) = trace.first() else { return true };
    if !first.is_finite() {
        return trace.len() > 1 && !trace.iter().any(|value| value.is_finite());
    }
    (is_null_value(first) && trace.len() > 1 || any_value && trace.len() >= LEAST_SAMPLES)
        && trace.iter().all(|&value| value == first)
}

/// Zeroes a run of one null value at either end, which stands for a mute.
pub(super) fn clear_null_ends(trace: &mut [f32]) {
    if let [first, second, ..] = *trace
        && first == second
        && is_null_value(first)
    {
        trace.iter_mut().take_while(|value| **value == first).for_each(|value| *value = 0.0);
    }
    if let [.., before, last] = *trace
        && before == last
        && is_null_value(last)
    {
        trace.iter_mut().rev().take_while(|value| **value == last).for_each(|value| *value = 0.0);
    }
}

/// Whether a trace crosses its mean often.
pub(super) fn oscillates(trace: &[f32]) -> bool {
    let mean = (trace.iter().map(|&v| f64::from(v)).sum::<f64>() / trace.len() as f64) as f32;
    trace.windows(2).filter(|pair| (pair[0] < mean) != (pair[1] < mean)).count() >= 8
}

/// The constant that waves ride on, or zero if there is none to speak of. It is the median of the
/// tapered means of 15 windows, if those agree with each other far better than with zero, and vary
/// far less than the samples. So a model of velocities has none. Nor has a trace that starts quietly
/// at zero: its offset comes with the waves, and taking it out would put a step before them.
pub(super) fn bias(trace: &[f32]) -> f32 {
    const WINDOWS: usize = 15;
    if trace.len() < LEAST_SAMPLES {
        return 0.0;
    }
    let half = trace.len() / (WINDOWS + 1);
    let ramp = Array1::from_shape_fn(half, |at| {
        let x = (at as f32 + 0.5) / half as f32;
        x * x * (3.0 - 2.0 * x)
    });
    // Each part is the rising half of one window, and the falling half of the one before.
    let parts: [[f64; 2]; WINDOWS + 1] = std::array::from_fn(|part| {
        let samples = aview1(&trace[part * half..][..half]);
        let rising = f64::from(samples.dot(&ramp));
        [rising, f64::from(samples.sum()) - rising]
    });
    let mut means: [f64; WINDOWS] =
        std::array::from_fn(|at| (parts[at][0] + parts[at + 1][1]) / half as f64);
    means.sort_unstable_by(f64::total_cmp);
    let level = means[WINDOWS / 2];
    let mut misses = means.map(|mean| (mean - level).abs());
    misses.sort_unstable_by(f64::total_cmp);
    if level.abs() <= 3.0 * misses[WINDOWS / 2] {
        return 0.0;
    }
    let energy: f64 = trace.iter().map(|&value| (f64::from(value) - level).powi(2)).sum();
    let waves = (energy / trace.len() as f64).sqrt();
    let drift = misses.iter().sum::<f64>() / WINDOWS as f64;
    let starts_at_zero = trace[..8].iter().all(|&value| f64::from(value.abs()) < 0.2 * level.abs());
    let is_bias =
        level.abs() > 0.03 * waves && drift < 0.3 * waves && !starts_at_zero && oscillates(trace);
    if is_bias { level as f32 } else { 0.0 }
}

/// `out[i] = trace(i − by)`, between samples by a Lanczos sinc. Zeros at the ends stay zeros.
pub(super) fn shift(trace: &[f32], by: f64, out: &mut [f32]) {
    if by == 0.0 && trace.len() == out.len() {
        return out.copy_from_slice(trace);
    }
    out.fill(0.0);
    let span = mute::span(trace);
    if span.is_empty() || by.is_nan() || by.abs() > (trace.len() + out.len()) as f64 {
        return;
    }
    let (whole, part) = (by.floor() as isize, by - by.floor());
    let sinc = |x: f64| (PI * x).sin() / (PI * x);
    let lanczos =
        |lag: isize| (lag, sinc(lag as f64 - part) * sinc((lag as f64 - part) / REACH as f64));
    let taps: Vec<(isize, f64)> =
        if part == 0.0 { vec![(0, 1.0)] } else { (1 - REACH..=REACH).map(lanczos).collect() };
    let total: f64 = taps.iter().map(|(_, weight)| weight).sum();
    let (first, end) = (span.start as isize, span.end as isize);
    for at in (first + whole).max(0)..(end + by.ceil() as isize).min(out.len() as isize) {
        // Holding the end values spares the ripples of a step.
        let sample =
            |lag: isize| f64::from(trace[(at - whole - lag).clamp(first, end - 1) as usize]);
        let sum: f64 = taps.iter().map(|&(lag, weight)| weight * sample(lag)).sum();
        out[at as usize] = ((sum / total) as f32).clamp(f32::MIN, f32::MAX);
    }
}
