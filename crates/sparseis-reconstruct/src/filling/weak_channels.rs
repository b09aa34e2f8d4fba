//! Allowing for missing traces that were weak channels.

use sparseis_core::vector::norm;

use crate::volume::robust::lower_median;
use crate::volume::{Volume, cells_with};

/// A live trace's level is compared with that of this many, itself included.
const LEVEL_NEIGHBOURS: usize = 5;
/// Factors are tried in steps of one in this many, which is finer than they can be known.
const FACTORS: u8 = 20;
/// The weight of levels that are three times as far off, in decibels, as those that were seen.
const WORSE: f32 = 0.3;

/// A missing trace may have been as weak as some live ones are, and a fill at the usual level would
/// then be mostly error. This factor gives the best mean SNR in decibels over the levels of the live
/// traces, for fills that miss the share `misfit` of a usual one.
pub(super) fn factor(observed: &Volume, misfit: f32) -> f32 {
    let whole = Vec::from_iter(observed.wanted().iter().map(|wanted| !wanted));
    let norms = Vec::from_iter(
        cells_with(&whole).into_iter().map(|cell| norm(observed.trace(cell)) as f32),
    );
    let level = |near: &[f32]| {
        let usual = lower_median(near.iter().copied()).unwrap_or(0.0);
        (near[LEVEL_NEIGHBOURS / 2] / (usual + 1e-30)).clamp(1e-3, 1e3)
    };
    let levels = Vec::from_iter(norms.windows(LEVEL_NEIGHBOURS).map(level));
    // Within these limits the loss is finite and has a least.
    let misfit = misfit.clamp(0.01, 0.99);
    let loss = |factor: f32| -> f32 {
        let error = |level: f32| (misfit + (1.0 - misfit) * (1.0 - factor / level).powi(2)).ln();
        levels.iter().map(|&level| error(level) + WORSE * error(level.powi(3))).sum()
    };
    let factors = (1..=FACTORS).rev().map(|step| f32::from(step) / f32::from(FACTORS));
    let losses = factors.map(|factor| (factor, loss(factor)));
    losses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(1.0, |(factor, _)| factor)
}
