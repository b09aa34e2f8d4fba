//! The pieces that a job is given.

use std::ops::Range;

use ndarray::ArrayD;
use serde::{Deserialize, Serialize};

use super::{
    condition::Conditioning,
    grid::{OUTSIDE, trace_in},
};
use crate::{
    Key, Reader, TraceHeader,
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
    /// One to four spatial axes, then time. Missing traces are zero. The others have one
    /// weighting factor and, except in [`Task::Deconvolve`](crate::Task::Deconvolve), one delay, so
    /// the time axis may be longer than a trace.
    pub data: ArrayD<f32>,
    /// The sample interval in seconds, if it is known.
    pub dt: Option<f64>,
    /// For each spatial axis, the strictly monotonic positions of its cells; none if they are even.
    pub positions: Vec<Vec<f64>>,
    /// For each cell in row-major order, the trace of the input, counted from 0, if it has one.
    pub traces: Vec<Option<usize>>,
    /// For each cell, the offset in its trace's header, or NaN if it has no trace.
    pub offsets: Vec<f64>,
    /// For each cell, what [`Survey::set_values`](crate::Survey::set_values) gave its trace, or NaN if
    /// that is not finite or it has no trace. It is empty if there are no such values.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub values: Vec<f64>,
    /// The header of the first trace that is not flagged dead; blank if there is none.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub header: TraceHeader,
    /// The index, in the whole trace, of the first sample.
    pub first_sample: usize,
    /// The time of the whole trace's first sample, in seconds.
    pub delay: f64,
    /// The nearby gathers that share this one's channels or offsets, if this block has both live and
    /// missing traces: the signed distance of each in gathers, rising, and its traces on this block's
    /// cells, with zeros where it has no live one. See [`SurveyOptions::neighbours`].
    ///
    /// [`SurveyOptions::neighbours`]: crate::SurveyOptions::neighbours
    pub neighbours: Vec<(isize, ArrayD<f32>)>,
}

/// What a cell of a block stands for. Overlapping tiles share places. All count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The gather, in the order of the blocks.
    pub gather: usize,
    /// The cell of the gather's whole grid, in row-major order.
    pub cell: usize,
    /// The trace of the input, if it has one here.
    pub trace: Option<usize>,
}

impl Block {
    /// Whether any trace is live. If none is, the block should not be given to a job.
    pub fn has_live_trace(&self) -> bool {
        is_live(&self.data)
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
    #[serde(default)]
    pub(super) neighbours: Vec<(isize, Vec<u32>)>,
    pub(super) time: Range<usize>,
    pub(super) positions: Vec<Vec<f64>>,
    #[serde(default)]
    pub(super) conditioning: Conditioning,
    /// JSON has no NaN.
    #[serde(default)]
    pub(super) values: Vec<Option<f64>>,
}

impl BlockPlan {
    /// Reads the block.
    ///
    /// # Errors
    /// If a live trace has a sample that is not finite, or the plan is not for this file.
    pub fn read(&self, reader: &Reader) -> Result<Block> {
        let (data, offsets) = self.read_cells(reader, &self.cells)?;
        let mut traces = self.cells.iter().zip(data.rows());
        let mut neighbours = Vec::new();
        if traces.any(|(&cell, trace)| cell != OUTSIDE && !is_live(trace)) && is_live(&data) {
            for (distance, cells) in &self.neighbours {
                let (neighbour, _) = self.read_cells(reader, cells)?;
                neighbours.extend(is_live(&neighbour).then_some((*distance, neighbour)));
            }
        }
        let mut headers =
            self.cells.iter().filter_map(|&cell| Some(reader.header(trace_in(cell)?)));
        let header = headers.find(|header| !header.as_ref().is_ok_and(TraceHeader::is_dead));
        Ok(Block {
            index: self.index,
            name: self.name.clone(),
            data,
            dt: reader.info().dt,
            positions: self.positions.clone(),
            traces: self.cells.iter().copied().map(trace_in).collect(),
            offsets,
            values: self.values.iter().map(|value| value.unwrap_or(f64::NAN)).collect(),
            header: header.transpose()?.unwrap_or_default(),
            first_sample: self.time.start,
            delay: self.conditioning.delay(reader.info()),
            neighbours,
        })
    }

    /// The samples and the offsets.
    fn read_cells(&self, reader: &Reader, cells: &[u32]) -> Result<(ArrayD<f32>, Vec<f64>)> {
        let misfit = || Error::invalid("block plan", "it does not fit this file");
        let (mut trace, len) = (vec![0.0; reader.info().samples], self.time.len());
        let mut whole = vec![0.0; self.conditioning.len(trace.len())];
        whole.get(self.time.clone()).ok_or_else(misfit)?;
        let (mut data, mut offsets) = (vec![0.0; cells.len() * len], vec![f64::NAN; cells.len()]);
        each_present(reader, cells, &mut |cell, record| {
            offsets[cell] = record.header.scaled(Key::OFFSET);
            if self.conditioning.decode_live(reader, &record, &mut trace)? {
                self.conditioning.apply(record.header, &mut trace, &mut whole);
                data[cell * len..][..len].copy_from_slice(&whole[self.time.clone()]);
            }
            Ok(())
        })?;
        let data = ArrayD::from_shape_vec([self.shape.as_slice(), &[len]].concat(), data);
        Ok((data.map_err(|_| misfit())?, offsets))
    }
}

fn is_live<'a>(samples: impl IntoIterator<Item = &'a f32>) -> bool {
    samples.into_iter().any(|&value| value != 0.0)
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
