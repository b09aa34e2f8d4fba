//! Traces with more noise than their neighbours, which a smooth level cannot describe.

use std::f32::consts::LN_2;

use rayon::prelude::*;
use sparseis_core::num_complex::Complex32;
use sparseis_core::vector::add_scaled;

use super::level::Level;
use crate::volume::Volume;
use crate::volume::robust::lower_median;
use crate::volume::short_time::spectra;

/// A trace is noisier than the others if its residual has this many times their power.
const NOISIER: f32 = 2.0;
/// It is judged at the frequencies where the noise has this share of its peak power.
const IN_BAND: f32 = 0.03;

/// The data with such traces moved towards their `estimate` until they are not, if there are any.
pub(super) fn damped(
    data: &Volume,
    estimate: &Volume,
    recorded: &Volume,
    level: &Level,
) -> Option<Volume> {
    let residual = data.zip(estimate, |data, estimate| data - estimate);
    let even = level
        .evened(&residual)
        .zip(recorded, |own, recorded| if recorded.is_nan() { 0.0 } else { own });
    // The median over all times and frequencies, since what is left of a fault holds only a few.
    let most = level.spectrum.iter().copied().fold(0.0, f32::max);
    let power = |spectra: &Vec<Complex32>| {
        let ratios = spectra
            .iter()
            .zip(level.spectrum.iter().cycle())
            .filter(|(_, noise)| **noise > IN_BAND * most)
            .map(|(own, noise)| own.norm_sqr() / noise);
        lower_median(ratios.filter(|&ratio| ratio > 0.0))
    };
    let powers: Vec<_> = spectra(&even, 2 * level.spectrum.len()).par_iter().map(power).collect();
    // Noise at the level has a median of ln 2.
    let usual = lower_median(powers.iter().flatten().copied())?.max(LN_2);
    let mut damped = None;
    for (cell, power) in powers.into_iter().enumerate() {
        if let Some(power) = power.filter(|&power| power > NOISIER * usual) {
            let trace = damped.get_or_insert_with(|| data.clone()).trace_mut(cell);
            add_scaled(trace, usual / power - 1.0, residual.trace(cell));
        }
    }
    damped
}
