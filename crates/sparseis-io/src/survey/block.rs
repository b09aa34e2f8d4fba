//! The pieces that a job is given.

use std::ops::Range;

use ndarray::ArrayD;
use serde::{Deserialize, Serialize};

use super::grid::trace_in;
use crate::{
    Reader,
    error::{Error, Result},
    file::Record,
};

/// A gather, or a tile of a large one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// Its number in the survey, from 0.
    pub index: usize,
    /// Its name for messages, such as `gather fldr 3` or `the data, tile 2 of 9`.
    pub name: String,
    /// One to four spatial axes, then time. Missing traces are zero.
    pub data: ArrayD<f32>,
    /// The sample interval in seconds, if it is known.
    pub dt: Option<f64>,
    /// For each spatial axis, the strictly monotonic positions of its cells; none if they are even.
    pub positions: Vec<Vec<f64>>,
    /// The index, in the whole trace, of the first sample.
    pub first_sample: usize,
}

impl Block {
    /// Whether any trace is live. If none is, the block should not be given to a job.
    pub fn has_live_trace(&self) -> bool {
        self.data.iter().any(|&value| value != 0.0)
    }
}

/// Where a block's traces are. Another process that has opened the same file can read the block
/// from this alone, without scanning the headers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BlockPlan {
    pub(super) index: usize,
    pub(super) name: String,
    pub(super) shape: Vec<usize>,
    pub(super) cells: Vec<u32>,
    pub(super) time: Range<usize>,
    pub(super) positions: Vec<Vec<f64>>,
}

impl BlockPlan {
    /// Reads the block.
    ///
    /// # Errors
    /// If a live trace has a sample that is not finite, or the plan is not for this file.
    pub fn read(&self, reader: &Reader) -> Result<Block> {
        let misfit = || Error::invalid("block plan", "it does not fit this file");
        let (mut trace, len) = (vec![0.0; reader.info().samples], self.time.len());
        trace.get(self.time.clone()).ok_or_else(misfit)?;
        let mut data = vec![0.0; self.cells.len() * len];
        each_present(reader, &self.cells, &mut |cell, record| {
            if !record.header.is_dead() {
                reader.decode(&record, &mut trace)?;
                data[cell * len..][..len].copy_from_slice(&trace[self.time.clone()]);
            }
            Ok(())
        })?;
        let shape = [self.shape.as_slice(), &[len]].concat();
        Ok(Block {
            index: self.index,
            name: self.name.clone(),
            data: ArrayD::from_shape_vec(shape, data).map_err(|_| misfit())?,
            dt: reader.info().dt,
            positions: self.positions.clone(),
            first_sample: self.time.start,
        })
    }
}

/// Visits the trace of each cell that has one, reading consecutive traces together.
pub(super) fn each_present(
    reader: &Reader,
    cells: &[u32],
    visit: &mut dyn FnMut(usize, Record) -> Result<()>,
) -> Result<()> {
    let mut first_cell = 0;
    for run in cells.chunk_by(|&a, &b| trace_in(b).is_some() && a.checked_add(1) == Some(b)) {
        if let Some(first) = trace_in(run[0]) {
            reader.each_record(first..first + run.len(), &mut |record| {
                visit(first_cell + record.trace - first, record)
            })?;
        }
        first_cell += run.len();
    }
    Ok(())
}
