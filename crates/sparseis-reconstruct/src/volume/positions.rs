//! Where the cells of an axis lie, and reading an even grid there.

use sparseis_core::ndarray::Array2;
use sparseis_operators::SincSampling;

use super::grid;
use super::robust::lower_median;
use crate::Error;

/// Positions within this share of a step of their nodes count as even.
const EVEN_ENOUGH: f64 = 0.01;
/// Further traces are unrelated to the others anyway, and this keeps lags in range.
const FURTHEST: f64 = 1e7;

/// Per axis of the `grid`, each cell's place in usual steps, rising from zero. An axis without
/// `positions` is even.
pub(crate) fn in_steps(positions: &[Vec<f64>], grid: &[usize]) -> Vec<Vec<f64>> {
    let along = |(axis, &len): (usize, &usize)| {
        let own = positions.get(axis).map_or(&[][..], Vec::as_slice);
        let step = lower_median(own.windows(2).map(|pair| pair[1] - pair[0]));
        let place = |at: usize| {
            let place = step.map_or(at as f64, |step| ((own[at] - own[0]) / step).min(FURTHEST));
            if (place - place.round()).abs() < EVEN_ENOUGH { place.round() } else { place }
        };
        (0..len).map(place).collect()
    };
    grid.iter().enumerate().map(along).collect()
}

/// Whether the places of an axis lie one step apart.
pub(crate) fn is_even(places: &[f64]) -> bool {
    places.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
}

/// The operator that reads some `cells` from an array of `shape`. Its grid is even, with the `places`
/// of each axis in its middle. It gives them at most `most[axis]` nodes, which are one step apart if
/// those are enough.
pub(crate) fn sampling(
    shape: &[usize],
    (places, most): (&[Vec<f64>], &[usize]),
    cells: &[usize],
) -> Result<SincSampling<f32>, Error> {
    let grid = Vec::from_iter(places.iter().map(Vec::len));
    let node = |(row, axis): (usize, usize)| {
        let own = &places[axis];
        let squeeze = ((most[axis] - 1) as f64 / (own[own.len() - 1] - own[0]).max(1.0)).min(1.0);
        let place = own[grid::coordinate(&grid, axis, cells[row])] - own[0];
        ((shape[axis] - most[axis]) / 2) as f64 + squeeze * place
    };
    Ok(SincSampling::new(shape, &Array2::from_shape_fn((cells.len(), grid.len()), node))?)
}
