//! How much of the amplitude a separation keeps, by time.
//!
//! Any split of the record explains it, so the fit cannot show that faint times were given to the loud
//! shots that overlap them. Shots that are known can: those of the result, in another order.

use std::ops::Range;

use sparseis_core::vector::norm;

use crate::Error;
use crate::account::{TIME_WINDOWS, time_windows};
use crate::volume::robust::quantile;
use crate::volume::{Volume, cells_with};

/// Shots fade if some window has less than this share of the energy of an earlier one.
const FADED: f64 = 0.2;
/// A window is silent if this quantile of the amplitude of its pieces is, in the input, under the second
/// share of the result's. The input shows silence between other shots' arrivals, where the result holds
/// a little of those.
const SILENT: (f32, f64) = (0.1, 0.1);
/// The samples of such a piece.
const PIECE: usize = 8;

/// For each time window that is not silent, the share of known shots like the `result` that comes back when
/// `blend_and_separate` has had them. There is none unless they fade.
pub(super) fn amplitude_kept(
    result: &Volume,
    observed: &Volume,
    blend_and_separate: impl FnOnce(&Volume) -> Result<Volume, Error>,
) -> Result<[Option<f64>; TIME_WINDOWS], Error> {
    let known = result.select(&result.grid, |axis, i| result.grid[axis] - 1 - i, 0..result.samples);
    let (live, edges) = (cells_with(&observed.live()), time_windows(result.samples));
    let products = |other: &Volume| -> [f64; TIME_WINDOWS] {
        std::array::from_fn(|window| {
            let times = edges[window]..edges[window + 1];
            let pairs = live.iter().flat_map(|&cell| {
                known.trace(cell)[times.clone()].iter().zip(&other.trace(cell)[times.clone()])
            });
            pairs.map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
        })
    };
    let amplitude = |volume: &Volume, times: Range<usize>| {
        let pieces = live.iter().flat_map(|&cell| volume.trace(cell)[times.clone()].chunks(PIECE));
        quantile(pieces.map(norm), SILENT.0).unwrap_or(0.0)
    };
    let energies = products(&known);
    let is_heard: [bool; TIME_WINDOWS] = std::array::from_fn(|window| {
        let times = edges[window]..edges[window + 1];
        let least = SILENT.1 * amplitude(result, times.clone());
        energies[window] > 0.0 && amplitude(observed, times) > least
    });
    let is_faded = |late: usize| {
        is_heard[late] && energies[..late].iter().any(|early| energies[late] < FADED * early)
    };
    if !(1..TIME_WINDOWS).any(is_faded) {
        return Ok([None; TIME_WINDOWS]);
    }
    let back = products(&blend_and_separate(&known)?);
    let share = |window: usize| (back[window] / energies[window]).clamp(0.0, 1.0);
    Ok(std::array::from_fn(|window| is_heard[window].then(|| share(window))))
}
