//! Faults of whole channels that are not loud: nearly dead ones, and reversed ones.

mod polarity;
mod weak;

use crate::volume::Volume;
use crate::{ChangeReason, grid};

/// A copy of the volume with its weak traces unknown and its reversed ones negated, and the fault
/// of each cell.
pub(crate) fn repair(observed: &Volume) -> (Volume, Vec<Option<ChangeReason>>) {
    let (mut repaired, mut faults) = (observed.clone(), vec![None; observed.cells()]);
    for cell in weak::find(observed, &live_lines(observed)) {
        faults[cell] = Some(ChangeReason::Weak);
        repaired.trace_mut(cell).fill(f32::NAN);
    }
    for cell in polarity::find(&repaired, &live_lines(&repaired)) {
        // Several axes may name the same cell.
        if faults[cell].replace(ChangeReason::Reversed).is_none() {
            repaired.trace_mut(cell).iter_mut().for_each(|value| *value = -*value);
        }
    }
    (repaired, faults)
}

/// The live cells of a line along one axis.
struct Line {
    cells: Vec<usize>,
    stride: usize,
    /// Whether its end traces are judged from their one side. In a cube, another axis sees two.
    judges_ends: bool,
}

fn live_lines(volume: &Volume) -> Vec<Line> {
    let (shape, live) = (&volume.grid, &volume.live());
    let along = |axis: usize| {
        let stride = grid::stride(shape, axis);
        grid::line_starts(shape, axis).into_iter().map(move |start| {
            let cells = (start..).step_by(stride).take(shape[axis]).filter(|&cell| live[cell]);
            Line { cells: cells.collect(), stride, judges_ends: shape.len() == 1 }
        })
    };
    (0..shape.len()).flat_map(along).collect()
}
