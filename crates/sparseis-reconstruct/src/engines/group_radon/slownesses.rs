//! The slownesses that the data holds, in samples per trace spacing.

use rayon::prelude::*;
use sparseis_core::ndarray::{Array2, Axis};
use sparseis_core::{OperatorExt, vector};
use sparseis_operators::{FrequencyRadon, RadonTime};

use crate::Error;
use crate::engines::windows::{Window, Windows};
use crate::volume::grid;

/// The steepest dip looked for, in periods per trace: twice the limit of aliasing.
const STEEPEST: f64 = 1.0;
/// The most windows looked at.
const MOST_WINDOWS: usize = 400;
/// The share of the coherent energy that may lie beyond either end of the range.
const TAIL: f64 = 0.01;
/// One step of slowness moves the ends of a window against each other by this share of a period.
const STEP: f64 = 0.25;
/// The steps added at either end of the range.
const MARGIN: usize = 6;

/// Per spatial axis, evenly spaced slownesses that cover the dips of the coherent events.
pub(super) fn find(windows: &Windows, period: f64) -> Result<Vec<Vec<f64>>, Error> {
    let along = |axis: usize| {
        let step = STEP * period / windows.sides[axis] as f64;
        let reach = (STEEPEST * period / step).ceil() as isize;
        let scanned: Vec<f64> = (-reach..=reach).map(|i| i as f64 * step).collect();
        let count = windows.all.len().min(MOST_WINDOWS);
        let peaks = (0..count).into_par_iter().map(|i| {
            let window = &windows.all[i * windows.all.len() / count];
            peaks(windows, window, axis, &scanned)
        });
        let mut energy = vec![0.0; scanned.len()];
        for (index, peak) in peaks.collect::<Result<Vec<_>, _>>()?.into_iter().flatten() {
            energy[index] += peak;
        }
        let first = tail_len(energy.iter()).unwrap_or(reach as usize).saturating_sub(MARGIN);
        let cut = tail_len(energy.iter().rev()).unwrap_or(reach as usize).saturating_sub(MARGIN);
        Ok(scanned[first..scanned.len() - cut].to_vec())
    };
    (0..windows.sides.len() - 1).map(along).collect()
}

/// How many entries together hold no more than [`TAIL`] of the total, unless all are zero.
fn tail_len<'a>(mut energy: impl Iterator<Item = &'a f64> + Clone) -> Option<usize> {
    let mut left = TAIL * energy.clone().sum::<f64>();
    energy.position(|energy| {
        left -= energy;
        left < 0.0
    })
}

/// The peaks of a window's slant-stack energy along an axis, as (slowness index, coherent amplitude).
fn peaks(
    windows: &Windows,
    window: &Window,
    axis: usize,
    scanned: &[f64],
) -> Result<Vec<(usize, f64)>, Error> {
    let part = windows.cut(window).zero_filled();
    let time = RadonTime::new(part.samples, 1.0);
    let radon = FrequencyRadon::<f32>::linear(&windows.offsets(window)[axis], scanned, time)?;
    let stride = grid::stride(&part.grid, axis);
    // What unrelated traces would stack to is taken off.
    let incoherent = vector::dot(&part.values, &part.values);
    let mut energy = vec![-incoherent; scanned.len()];
    for start in grid::line_starts(&part.grid, axis) {
        let line = Array2::from_shape_fn((part.grid[axis], part.samples), |(i, t)| {
            part.trace(start + i * stride)[t]
        });
        let panel = radon.adjoint(&line)?;
        for (energy, spectrum) in energy.iter_mut().zip(panel.axis_iter(Axis(0))) {
            *energy += spectrum.iter().map(|value| f64::from(value.norm_sqr())).sum::<f64>();
        }
    }
    let least =
        energy.iter().fold(0.0, |most, &energy| (energy / 2.0).max(most)).max(incoherent / 2.0);
    let is_peak = |&i: &usize| energy[i] > least && energy[i] >= energy[i - 1].max(energy[i + 1]);
    Ok((1..scanned.len() - 1).filter(is_peak).map(|i| (i, energy[i].sqrt())).collect())
}
