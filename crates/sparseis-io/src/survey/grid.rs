//! The cells of one gather.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::lattice::{fill_between, is_monotonic};
use crate::{
    Key,
    error::{Error, Result},
};

/// A cell within the outline that the file has no trace for.
pub(super) const ABSENT: u32 = u32::MAX - 1;
/// A cell outside the outline.
pub(super) const OUTSIDE: u32 = u32::MAX;
pub(super) const MOST_CELLS: usize = 1 << 28;

/// The trace in a cell, if it has one.
pub(super) fn trace_in(cell: u32) -> Option<usize> {
    (cell < ABSENT).then_some(cell as usize)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Axis {
    /// `None` if the axis is only an order.
    pub(super) key: Option<Key>,
    /// The key's value in each cell.
    pub(super) values: Vec<f64>,
    /// Where the cells are, if they are not evenly spaced.
    pub(super) positions: Option<Vec<f64>>,
}

/// The time axis of a gather whose file has several delays. Times are in milliseconds.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Frame {
    pub(super) earliest: f64,
    pub(super) latest: f64,
    pub(super) step: f64,
    /// The samples that it has more than a trace.
    pub(super) growth: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Grid {
    /// Such as `fldr 3`; empty if the file is one gather.
    pub(super) name: String,
    /// The values of the gather's keys, but for `trid`.
    pub(super) keys: Vec<f64>,
    /// The `trid` of its live traces.
    pub(super) component: i16,
    /// Which of the cables with these keys it is, from 0.
    pub(super) cable: usize,
    pub(super) frame: Option<Frame>,
    pub(super) axes: Vec<Axis>,
    pub(super) shape: Shape,
    /// A trace's number, [`ABSENT`] or [`OUTSIDE`], with the last axis fastest.
    pub(super) cells: Vec<u32>,
}

impl Grid {
    /// Traces in the order given, filling a shape.
    pub(super) fn in_order(name: String, shape: &[usize], cells: Vec<u32>) -> Self {
        let axis = |&len: &usize| Axis {
            key: None,
            values: (1..=len).map(|i| i as f64).collect(),
            positions: None,
        };
        let axes = shape.iter().map(axis).collect();
        Self::new(name, axes, cells)
    }

    pub(super) fn new(name: String, axes: Vec<Axis>, cells: Vec<u32>) -> Self {
        let shape = Shape(axes.iter().map(|axis| axis.values.len()).collect());
        Self { name, keys: Vec::new(), component: 1, cable: 0, frame: None, axes, shape, cells }
    }

    pub(super) fn traces(&self) -> impl Iterator<Item = usize> + Clone {
        self.cells.iter().filter_map(|&cell| trace_in(cell))
    }

    /// The `trid` of a live trace in this cell.
    pub(super) fn trid(&self, cell: usize) -> f64 {
        let axis = self.axes.iter().position(|axis| axis.key == Some(Key::TRID));
        axis.map_or(self.component.into(), |at| self.axes[at].values[self.shape.index(cell, at)])
    }

    /// Takes the positions of the cells from the caller; an empty list means even spacing.
    pub(super) fn set_positions(&mut self, positions: &[Vec<f64>]) -> Result<()> {
        let invalid = |reason| Err(Error::invalid("positions", reason));
        if positions.len() != self.axes.len() {
            return invalid(format!("{} lists for {} axes", positions.len(), self.axes.len()));
        }
        for (number, (axis, list)) in self.axes.iter_mut().zip(positions).enumerate() {
            let len = axis.values.len();
            if !list.is_empty() && (list.len() != len || !is_monotonic(list)) {
                return invalid(format!("axis {number} needs {len} that rise or fall strictly"));
            }
            axis.positions = (!list.is_empty()).then(|| list.clone());
        }
        Ok(())
    }

    pub(super) fn trace(&self, cell: usize) -> Option<usize> {
        trace_in(self.cells[cell])
    }

    /// The cells from `cell` outwards along an axis, with their distance.
    pub(super) fn walk(
        &self,
        cell: usize,
        axis: usize,
        forward: bool,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (stride, len) = (self.shape.stride(axis), self.shape.0[axis]);
        let at = cell / stride % len;
        let reach = if forward { len - 1 - at } else { at };
        (1..=reach).map(move |n| (if forward { cell + n * stride } else { cell - n * stride }, n))
    }

    /// Shrinks the grid to the box of the cells within the outline.
    pub(super) fn trim(&mut self) {
        let bounds: Vec<Range<usize>> = (0..self.axes.len())
            .map(|axis| {
                let inside = (0..self.cells.len()).filter(|&cell| self.cells[cell] != OUTSIDE);
                let (low, high) = inside
                    .map(|cell| self.shape.index(cell, axis))
                    .fold((usize::MAX, 0), |(low, high), at| (low.min(at), high.max(at)));
                low..high + 1
            })
            .collect();
        self.cells = self.shape.cells_in(&bounds).map(|cell| self.cells[cell]).collect();
        self.shape = Shape(bounds.iter().map(Range::len).collect());
        for (axis, range) in self.axes.iter_mut().zip(bounds) {
            axis.values = axis.values[range].to_vec();
        }
    }

    /// Puts `factor − 1` new cells between neighbours along every axis.
    pub(super) fn refine(&mut self, factor: usize) {
        let fine = Shape(self.shape.0.iter().map(|len| (len - 1) * factor + 1).collect());
        let mut around = vec![0..0; self.axes.len()];
        let refined = (0..fine.len()).map(|cell| {
            for (axis, range) in around.iter_mut().enumerate() {
                let at = fine.index(cell, axis);
                *range = at / factor..at.div_ceil(factor) + 1;
            }
            let mut corners = self.shape.cells_in(&around).map(|corner| self.cells[corner]);
            match corners.len() {
                1 => corners.next().unwrap_or(OUTSIDE),
                _ if corners.any(|corner| corner == OUTSIDE) => OUTSIDE,
                _ => ABSENT,
            }
        });
        self.cells = refined.collect();
        for (axis, &len) in self.axes.iter_mut().zip(&fine.0) {
            for values in [&mut axis.values].into_iter().chain(&mut axis.positions) {
                *values = fill_between((0..).step_by(factor).zip(values.iter().copied()), len);
            }
        }
        self.shape = fine;
    }
}

pub(super) fn check_cells(cells: f64) -> Result<()> {
    if cells <= MOST_CELLS as f64 {
        return Ok(());
    }
    Err(Error::Geometry(format!(
        "the grid would have {cells} cells, and the limit is {MOST_CELLS}"
    )))
}

/// The lengths of the axes of an array whose last axis is fastest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Shape(pub(super) Vec<usize>);

impl Shape {
    pub(super) fn len(&self) -> usize {
        self.0.iter().product()
    }

    pub(super) fn stride(&self, axis: usize) -> usize {
        self.0[axis + 1..].iter().product()
    }

    pub(super) fn index(&self, cell: usize, axis: usize) -> usize {
        cell / self.stride(axis) % self.0[axis]
    }

    /// The cells of a box, with its last axis fastest.
    pub(super) fn cells_in<'a>(
        &'a self,
        ranges: &'a [Range<usize>],
    ) -> impl ExactSizeIterator<Item = usize> + 'a {
        (0..ranges.iter().map(Range::len).product()).map(move |mut rest: usize| {
            let (mut cell, mut stride) = (0, 1);
            for (range, len) in ranges.iter().zip(&self.0).rev() {
                cell += (range.start + rest % range.len()) * stride;
                (rest, stride) = (rest / range.len(), stride * len);
            }
            cell
        })
    }
}
