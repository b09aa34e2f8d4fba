//! Whether traces plainly have moveout.

use sparseis_core::vector::{dot, norm};
use sparseis_io::Reader;

use super::layout::Layout;
use super::lines::some;
use super::plan::Patch;
use super::position::distance;
use crate::error::Result;

/// The gathers that are judged, and the most traces of each.
const JUDGED: (usize, usize) = (8, 100);
/// A gather takes the midpoints within this many cells.
const RADIUS: f64 = 2.5;
/// Two traces have the same distance within the first share of the gather's range of them, and
/// plainly another between the other two.
const APART: [f64; 3] = [0.03, 0.15, 0.4];
/// Traces that correlate less than this at the same distance show nothing.
const ALIKE: f64 = 0.15;
/// With moveout, those at another distance keep less than this share of that correlation.
const LOST: f64 = 0.3;

/// Traces of one midpoint that are alike at the same distance, and not at others, have moveout.
pub(super) fn is_plain(reader: &Reader, layout: &Layout, patches: &[Patch]) -> Result<bool> {
    let mut sums = [[0.0; 2]; 2];
    for patch in some(&Vec::from_iter(patches), JUDGED.0) {
        let at = |member: usize| &layout.positions[member];
        let centre = at(patch.traces[patch.traces.len() / 2]);
        let is_near = |&member: &usize| {
            (0..2).all(|axis| {
                (at(member)[axis] - centre[axis]).abs() <= RADIUS * layout.spacing[axis]
            })
        };
        let near: Vec<usize> = patch.traces.iter().copied().filter(is_near).collect();
        let near: Vec<usize> = some(&near, JUDGED.1).collect();
        let data = layout.live.select(&near).read(reader)?;
        let rows = data.as_slice().expect("it is new").chunks_exact(data.ncols());
        let traces: Vec<_> =
            rows.zip(&near).map(|(row, &own)| (row, norm(row), distance(at(own)))).collect();
        let distances = || traces.iter().map(|trace| trace.2);
        let range = distances().fold(0.0, f64::max) - distances().fold(f64::MAX, f64::min);
        for (index, a) in traces.iter().enumerate() {
            for b in &traces[..index] {
                let apart = (a.2 - b.2).abs() / range;
                let kinds = [apart < APART[0], (APART[1]..APART[2]).contains(&apart)];
                if let Some(kind) = kinds.iter().position(|&is| is) {
                    sums[kind] = [sums[kind][0] + dot(a.0, b.0) / (a.1 * b.1), sums[kind][1] + 1.0];
                }
            }
        }
    }
    let [same, other] = sums.map(|[sum, count]| sum / count);
    Ok(same > ALIKE && other < LOST * same)
}
