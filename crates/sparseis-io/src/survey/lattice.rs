//! Fitting the values of one key to the cells of an axis.

use crate::{
    Key,
    error::{Error, Result},
};

/// Keys that count things, so that their step is exact.
pub(super) const COUNTERS: [Key; 7] =
    [Key::FLDR, Key::TRACF, Key::EP, Key::CDP, Key::CDPT, Key::ILINE, Key::XLINE];
/// An axis may have this many cells for each value that occurs.
const MOST_CELLS_PER_VALUE: f64 = 20.0;

/// The distinct values of a key, ascending, and the cell of each.
#[derive(Clone, Debug)]
pub(super) struct Lattice {
    values: Vec<f64>,
    cells: Vec<usize>,
}

pub(super) fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.map(|value| value + 0.0).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    values.shrink_to_fit();
    values
}

/// The greatest common divisor of whole numbers; 0 if there are none.
pub(super) fn common_step(steps: impl Iterator<Item = f64>) -> f64 {
    steps.fold(0.0, |mut a, step| {
        let mut b = step.abs();
        while b > 0.0 {
            (a, b) = (b, a % b);
        }
        a
    })
}

impl Lattice {
    pub(super) fn fit(key: Key, values: impl Iterator<Item = f64>) -> Result<Self> {
        let values = distinct(values);
        let gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        if !values.iter().chain(&gaps).all(|value| value.is_finite()) {
            return Err(Error::Geometry(format!("{key} is not a finite number in every trace")));
        }
        let strides = if key == Key::TRID {
            vec![1.0; gaps.len()]
        } else if COUNTERS.contains(&key) {
            let step = common_step(gaps.iter().copied());
            gaps.iter().map(|gap| gap / step).collect()
        } else {
            measured_strides(&gaps)
        };
        let len = strides.iter().sum::<f64>() + 1.0;
        if len > (MOST_CELLS_PER_VALUE * values.len() as f64).max(100.0) {
            let widest = (0..gaps.len()).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap_or(0);
            return Err(Error::Geometry(format!(
                "{key} implies an absurd grid: {} values over {len} cells, with a jump from {} to \
                 {}; choose other --axes",
                values.len(),
                values[widest],
                values[widest + 1]
            )));
        }
        let mut cells = vec![0];
        strides.iter().for_each(|&stride| cells.push(cells[cells.len() - 1] + stride as usize));
        Ok(Self { values, cells })
    }

    pub(super) fn len(&self) -> usize {
        self.cells[self.cells.len() - 1] + 1
    }

    /// The mean step, or `None` for a single value.
    pub(super) fn step(&self) -> Option<f64> {
        let span = self.values[self.values.len() - 1] - self.values[0];
        (self.len() > 1).then(|| span / (self.len() - 1) as f64)
    }

    /// The cell of a value that was fitted.
    pub(super) fn cell(&self, value: f64) -> usize {
        self.cells[self.values.partition_point(|&known| known < value)]
    }

    /// The key's value in each cell: as found where there is a trace, and linear in between.
    pub(super) fn coordinates(&self) -> Vec<f64> {
        fill_between(self.cells.iter().copied().zip(self.values.iter().copied()), self.len())
    }
}

/// Values for `len` cells, linear between and beyond the known (cell, value) pairs, which ascend.
pub(super) fn fill_between(known: impl Iterator<Item = (usize, f64)>, len: usize) -> Vec<f64> {
    let known: Vec<_> = known.collect();
    let value = |cell: usize| {
        let after = known.partition_point(|&(at, _)| at <= cell);
        let index = after.saturating_sub(1).min(known.len().saturating_sub(2));
        match known[index..] {
            [(a, from), (b, to), ..] => {
                from + (to - from) * (cell as f64 - a as f64) / (b - a) as f64
            }
            _ => known[0].1,
        }
    };
    (0..len).map(value).collect()
}

/// Whether coordinates are finite, and rise or fall strictly.
pub(super) fn is_monotonic(coordinates: &[f64]) -> bool {
    coordinates.iter().all(|value| value.is_finite())
        && (coordinates.is_sorted_by(|a, b| a < b) || coordinates.is_sorted_by(|a, b| a > b))
}

/// Whether coordinates are evenly spaced, but for their rounding to whole numbers.
pub(super) fn is_regular(coordinates: &[f64]) -> bool {
    is_regular_within(coordinates, 0.0)
}

/// [`is_regular`], or evenly spaced to within `slack`.
pub(super) fn is_regular_within(coordinates: &[f64], slack: f64) -> bool {
    let (first, last) = (coordinates[0], coordinates[coordinates.len() - 1]);
    let step = (last - first) / (coordinates.len() - 1).max(1) as f64;
    let tolerance = (0.1 * step.abs()).min(1.0).max(0.002 * step.abs()).max(slack);
    let even = (0..).map(|cell| first + f64::from(cell) * step);
    coordinates.iter().zip(even).all(|(found, even)| (found - even).abs() <= tolerance)
}

/// The cells that each gap between measured positions spans.
fn measured_strides(gaps: &[f64]) -> Vec<f64> {
    let mut sorted = gaps.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let Some(&median) = sorted.get(sorted.len().saturating_sub(1) / 2) else { return Vec::new() };
    let strides = |step: f64| gaps.iter().map(move |gap| (gap / step).round().max(1.0));
    // A grid with holes, perhaps rounded or jittered: the small gaps are single steps.
    let small = sorted[sorted.len() / 10];
    for limit in [1.4 * small, 1.8 * small] {
        let singles = &sorted[..sorted.partition_point(|&gap| gap <= limit)];
        let guess = singles.iter().sum::<f64>() / singles.len() as f64;
        let step = gaps.iter().sum::<f64>() / strides(guess).sum::<f64>();
        // Any positions are near some grid if it is fine enough, so holes need a closer fit.
        let tolerance = if strides(step).any(|stride| stride > 1.0) { 0.2 } else { 0.45 };
        let mut drift = 0.0;
        let near = gaps.iter().zip(strides(step)).all(|(gap, stride)| {
            drift += gap / step - stride;
            drift.abs() <= tolerance
        });
        if near {
            return strides(step).collect();
        }
    }
    // No grid: each position is a cell, and only a plainly wide gap is a hole.
    let wide = gaps.iter().map(|&gap| gap >= 1.9 * median);
    strides(median).zip(wide).map(|(stride, wide)| if wide { stride } else { 1.0 }).collect()
}
