//! Offsets for a line that has none.

use sparseis_core::vector::norm;

use crate::volume::robust::lower_median;
use crate::volume::{Volume, cells_with};

/// A trace's level is the median of this many live ones, so that two noisy channels do not count.
const AROUND: usize = 5;

/// The offsets of traces `dx` apart, if the source is where the traces are loudest.
pub(crate) fn from_spacing(line: &Volume, dx: f64) -> Vec<f64> {
    let (live, known) = (cells_with(&line.live()), line.zero_filled());
    let norms: Vec<f64> = live.iter().map(|&cell| norm(known.trace(cell))).collect();
    let around =
        |index: usize| index.saturating_sub(AROUND / 2)..norms.len().min(index + AROUND / 2 + 1);
    let level = |index: usize| lower_median(norms[around(index)].iter().copied()).unwrap_or(0.0);
    let hill = (0..norms.len()).max_by(|&a, &b| level(a).total_cmp(&level(b))).unwrap_or(0);
    let source =
        around(hill).max_by(|&a, &b| norms[a].total_cmp(&norms[b])).map_or(0, |top| live[top]);
    (0..line.cells()).map(|cell| (cell as f64 - source as f64) * dx).collect()
}
