//! The lines of live traces along which channels are compared.

use crate::volume::{Volume, grid};

/// The live cells of a line along one axis.
pub(super) struct Line {
    pub(super) cells: Vec<usize>,
    pub(super) stride: usize,
    /// Whether its end traces are judged from their one side. In a cube, another axis sees two.
    pub(super) judges_ends: bool,
}

pub(super) fn live_lines(volume: &Volume) -> Vec<Line> {
    let (shape, live) = (&volume.grid, &volume.live());
    let along = |axis: usize| {
        let stride = grid::stride(shape, axis);
        grid::lines(shape, axis).into_iter().map(move |mut cells| {
            cells.retain(|&cell| live[cell]);
            Line { cells, stride, judges_ends: shape.len() == 1 }
        })
    };
    (0..shape.len()).flat_map(along).collect()
}
