//! What the arrangement of the live traces says.

use std::f32::consts::TAU;

use sparseis_core::num_complex::Complex32;

use crate::volume::{Volume, grid};

const LONGEST_PERIOD: usize = 8;
/// Gaps are regular when they give an event an alias with this share of its amplitude.
const STRONG_ALIAS: f32 = 0.7;
/// In blocks of about this side, nearby cells may be alike by this many standard deviations.
const BLOCK: usize = 20;
const BY_CHANCE: f32 = 4.5;
/// Among very few gaps, a pair is no pattern.
const LEAST_VARIANCE: f32 = 0.1;
/// No cell is more remote than one whose only live neighbour is this many cells away.
const REMOTEST: f32 = 20.0;

/// Whether the live cells lie mostly on a coarser lattice, which makes aliases as strong as events.
pub(crate) fn is_regular(grid: &[usize], live: &[bool]) -> bool {
    let count = live.iter().filter(|&&live| live).count() as f32;
    (2..=LONGEST_PERIOD).any(|period| {
        let folded_shape = vec![period; grid.len()];
        let mut folded = vec![Complex32::ZERO; period.pow(grid.len() as u32)];
        let places = grid::places(grid, &folded_shape, |_, i| i % period);
        for (place, &is_live) in places.into_iter().zip(live) {
            folded[place] += f32::from(is_live) - count / live.len() as f32;
        }
        let spectrum = fourier(folded, &folded_shape);
        (1..spectrum.len()).any(|wave| {
            let cycles = |axis| grid::coordinate(&folded_shape, axis, wave);
            // A wave that does not repeat along an axis only traces the outline of the survey.
            let repeats = |axis: usize| {
                let slowest = cycles(axis).min(period - cycles(axis));
                slowest == 0 || 2 * grid[axis] * slowest >= 3 * period
            };
            spectrum[wave].norm() > STRONG_ALIAS * count && (0..grid.len()).all(repeats)
        })
    })
}

/// Whether the gaps of a plane lie as if by chance in every block of it, and not in lines, holes or lattices.
pub(crate) fn is_scattered(grid: &[usize], live: &[bool]) -> bool {
    let &[rows, columns] = grid else { return false };
    let share = live.iter().filter(|&&live| live).count() as f32 / live.len() as f32;
    let (excess, variance) = (|cell: usize| f32::from(live[cell]) - share, share * (1.0 - share));
    let blocks = [rows.div_ceil(BLOCK), columns.div_ceil(BLOCK)];
    let lags = (0..=2).flat_map(|down| (-2..=2).map(move |right| (down, right)));
    lags.filter(|&lag| lag > (0, 0)).all(|(down, right)| {
        let mut sums = vec![[0.0f32; 2]; blocks[0] * blocks[1]];
        for (cell, row, column) in
            (0..live.len()).map(|cell| (cell, cell / columns, cell % columns))
        {
            let other = column
                .checked_add_signed(right)
                .filter(|&other| other < columns && row + down < rows);
            if let Some(other) = other {
                let [sum, pairs] =
                    &mut sums[row * blocks[0] / rows * blocks[1] + column * blocks[1] / columns];
                *sum += excess(cell) * excess((row + down) * columns + other);
                *pairs += 1.0;
            }
        }
        sums.iter()
            .all(|&[sum, pairs]| sum <= BY_CHANCE * variance.max(LEAST_VARIANCE) * pairs.sqrt())
    })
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
