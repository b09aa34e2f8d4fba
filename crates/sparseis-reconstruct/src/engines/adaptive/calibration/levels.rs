//! Allowing for missing traces that were weak channels.

use sparseis_core::vector::norm;

use crate::filling::holdout::Holdout;
use crate::volume::robust::lower_median;
use crate::volume::{Volume, cells_with};

/// A live trace's level is compared with that of this many, itself included.
const LEVEL_NEIGHBOURS: usize = 5;
/// Channels that scatter also fail now and then: each level's cube counts with this weight.
const TAIL: f32 = 0.15;
/// Factors are tried in steps of one in this many, which is finer than they can be known.
const FACTORS: u8 = 20;
/// The explained share stays within these, where the loss is finite and has a least.
const SHARES: [f32; 2] = [0.01, 0.99];

/// Each live trace's amplitude over that of the live traces next to it.
pub(super) fn levels(observed: &Volume) -> Vec<f32> {
    let whole = observed.wanted().iter().map(|wanted| !wanted).collect::<Vec<_>>();
    let norms: Vec<f32> =
        cells_with(&whole).into_iter().map(|cell| norm(observed.trace(cell)) as f32).collect();
    let level = |near: &[f32]| {
        near[LEVEL_NEIGHBOURS / 2] / (lower_median(near.iter().copied()).unwrap_or(0.0) + 1e-30)
    };
    norms.windows(LEVEL_NEIGHBOURS).map(level).map(|level| level.clamp(1e-3, 1e3)).collect()
}

/// A missing trace may have been as weak as some live ones are, and a fill at the usual level would
/// then be mostly error. This factor gives the best mean SNR in decibels over those `levels`.
pub(super) fn level_factor(
    holdout: &Holdout,
    estimate: &Volume,
    cells: &[usize],
    levels: &[f32],
) -> f32 {
    let explained = |&cell: &usize| {
        let pairs = holdout.pairs(cell, estimate);
        let [ya, yy, aa] = pairs
            .fold([0.0, 1e-15, 1e-15], |[ya, yy, aa], (y, a)| [ya + y * a, yy + y * y, aa + a * a]);
        (ya / yy) * (ya.max(0.0) / aa)
    };
    let share =
        lower_median(cells.iter().map(explained)).unwrap_or(0.0f32).clamp(SHARES[0], SHARES[1]);
    let loss = |factor: f32| -> f32 {
        let error = |level: &f32| 1.0 - share + share * (1.0 - factor / level).powi(2);
        levels.iter().map(|level| error(level).ln() + TAIL * error(&level.powi(3)).ln()).sum()
    };
    let factors = (1..=FACTORS)
        .rev()
        .map(|step| f32::from(step) / f32::from(FACTORS))
        .map(|factor| (factor, loss(factor)));
    factors.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(1.0, |(factor, _)| factor)
}
