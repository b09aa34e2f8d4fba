//! What the arrangement of the live traces says.

use std::f32::consts::TAU;

use sparseis_core::num_complex::Complex32;

use crate::volume::{Volume, grid};

const LONGEST_PERIOD: usize = 8;
/// Gaps are regular when they give an event an alias with this share of its amplitude.
const STRONG_ALIAS: f32 = 0.7;
/// No cell is more remote than one whose only live neighbour is this many cells away.
const REMOTEST: f32 = 20.0;

/// Whether the live cells lie mostly on a coarser lattice, which makes aliases as strong as events.
pub(crate) fn is_regular(grid: &[usize], live: &[bool]) -> bool {
    alias_strength(grid, live) > STRONG_ALIAS
}

/// The amplitude of the strongest alias that the gaps give to an event, over the event's own.
pub(crate) fn alias_strength(grid: &[usize], live: &[bool]) -> f32 {
    let count = live.iter().filter(|&&live| live).count() as f32;
    let of_period = |period: usize| {
        let folded_shape = vec![period; grid.len()];
        let mut folded = vec![Complex32::ZERO; period.pow(grid.len() as u32)];
        let places = grid::places(grid, &folded_shape, |_, i| i % period);
        for (place, &is_live) in places.into_iter().zip(live) {
            folded[place] += f32::from(is_live) - count / live.len() as f32;
        }
        let spectrum = fourier(folded, &folded_shape);
        let is_alias = |&wave: &usize| {
            let cycles = |axis| grid::coordinate(&folded_shape, axis, wave);
            // A wave that does not repeat along an axis only traces the outline of the survey.
            let repeats = |axis: usize| {
                let slowest = cycles(axis).min(period - cycles(axis));
                slowest == 0 || 2 * grid[axis] * slowest >= 3 * period
            };
            (0..grid.len()).all(repeats)
        };
        (1..spectrum.len())
            .filter(is_alias)
            .map(|wave| spectrum[wave].norm() / count)
            .fold(0.0, f32::max)
    };
    (2..=LONGEST_PERIOD).map(of_period).fold(0.0, f32::max)
}

/// The DFT of a small array, one axis after another.
fn fourier(mut values: Vec<Complex32>, shape: &[usize]) -> Vec<Complex32> {
    for (axis, &len) in shape.iter().enumerate() {
        let phasors: Vec<_> =
            (0..len).map(|i| Complex32::cis(-TAU * i as f32 / len as f32)).collect();
        let stride = grid::stride(shape, axis);
        let along_axis = |place: usize| {
            let cycles = place / stride % len;
            let line = values[place - cycles * stride..].iter().step_by(stride);
            (0..len).zip(line).map(|(i, value)| phasors[cycles * i % len] * value).sum()
        };
        values = (0..values.len()).map(along_axis).collect();
    }
    values
}

/// The mean distance between neighbouring live cells along an axis; one if no line has two.
pub(crate) fn spacing(grid: &[usize], live: &[bool], axis: usize) -> f64 {
    let stride = grid::stride(grid, axis);
    let (mut distance, mut pairs) = (0, 0);
    for start in grid::line_starts(grid, axis) {
        let line: Vec<usize> = (0..grid[axis]).filter(|i| live[start + i * stride]).collect();
        if let [first, .., last] = line[..] {
            distance += last - first;
            pairs += line.len() - 1;
        }
    }
    if pairs == 0 { 1.0 } else { distance as f64 / pairs as f64 }
}

/// Per axis and cell, the distances to the nearest live cells before and after it, itself aside.
pub(crate) fn distances(grid: &[usize], live: &[bool]) -> Vec<Vec<[Option<u32>; 2]>> {
    let along = |axis: usize| {
        let (stride, len) = (grid::stride(grid, axis), grid[axis]);
        let mut distances = vec![[None; 2]; live.len()];
        for (start, side) in
            grid::line_starts(grid, axis).into_iter().flat_map(|s| [(s, 0), (s, 1)])
        {
            let mut distance = None;
            for step in 0..len {
                let cell = start + stride * if side == 0 { step } else { len - 1 - step };
                distances[cell][side] = distance;
                distance = if live[cell] { Some(1) } else { distance.map(|steps| steps + 1) };
            }
        }
        distances
    };
    (0..grid.len()).map(along).collect()
}

/// Per cell, the logarithm of its effective distance from the other live cells.
pub(crate) fn remoteness(grid: &[usize], live: &[bool]) -> Vec<f32> {
    let distances = distances(grid, live);
    let of_cell = |cell: usize| {
        let steps = distances.iter().flat_map(|along| along[cell]).flatten();
        -(steps.map(|steps| 1.0 / steps as f32).sum::<f32>() + 1.0 / REMOTEST).ln()
    };
    (0..live.len()).map(of_cell).collect()
}

pub(crate) fn has_regular_gaps(volume: &Volume) -> bool {
    is_regular(&volume.grid, &volume.live())
}
