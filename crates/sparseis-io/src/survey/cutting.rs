//! A survey's blocks, and a sample of its traces.

use std::ops::Range;

use ndarray::{Array2, ArrayD};

use super::{Block, BlockPlan, Place, Survey, gather_name, grid::ABSENT};
use crate::{
    error::{Error, Result},
    file::first_not_finite,
};

impl Survey {
    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.tilings.last().map_or(0, |(tiling, first)| first + tiling.len())
    }

    /// Where the traces of a block are.
    ///
    /// # Errors
    /// If there is no such block.
    pub fn plan(&self, index: usize) -> Result<BlockPlan> {
        let (gather, tile) = self.locate(index)?;
        let (grid, tiling) = (&self.grids[gather], &self.tilings[gather].0);
        let (ranges, time) = tiling.ranges(tile);
        let mut name = gather_name(grid);
        if tiling.len() > 1 {
            name += &format!(", tile {} of {}", tile + 1, tiling.len());
        }
        let axes = grid.axes.iter().zip(&ranges);
        let unless_killed = |cell: u32| if self.is_killed(cell as usize) { ABSENT } else { cell };
        let mut neighbours = self.line.around(&self.grids, gather, &ranges);
        for cell in neighbours.iter_mut().flat_map(|(_, cells)| cells) {
            *cell = unless_killed(*cell);
        }
        let value = |cell| Some(self.values[grid.trace(cell)?]).filter(|value| value.is_finite());
        let valued = grid.shape.cells_in(&ranges).filter(|_| !self.values.is_empty());
        Ok(BlockPlan {
            values: valued.map(value).collect(),
            index,
            name,
            shape: ranges.iter().map(|range| range.len()).collect(),
            cells: grid
                .shape
                .cells_in(&ranges)
                .map(|cell| unless_killed(grid.cells[cell]))
                .collect(),
            neighbours,
            time,
            conditioning: self.conditioning_of(grid),
            positions: axes
                .map(|(axis, range)| {
                    axis.positions.as_ref().map_or(Vec::new(), |all| all[range.clone()].to_vec())
                })
                .collect(),
        })
    }

    /// What each cell of a block stands for, in row-major order.
    ///
    /// # Errors
    /// If there is no such block.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn places(&self, index: usize) -> Result<Vec<Place>> {
        let (gather, tile) = self.locate(index)?;
        let (grid, (ranges, _)) = (&self.grids[gather], self.tilings[gather].0.ranges(tile));
        let place = |cell| Place { gather, cell, trace: grid.trace(cell) };
        Ok(grid.shape.cells_in(&ranges).map(place).collect())
    }

    /// The shape of a block's data.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn block_shape(&self, index: usize) -> Result<Vec<usize>> {
        let (gather, tile) = self.locate(index)?;
        let (ranges, time) = self.tilings[gather].0.ranges(tile);
        Ok(ranges.iter().chain([&time]).map(|range| range.len()).collect())
    }

    /// The time of the first sample of a block's whole traces, in seconds, and their length.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn time_axis(&self, index: usize) -> Result<(f64, usize)> {
        let (own, info) =
            (self.conditioning_of(&self.grids[self.locate(index)?.0]), self.reader.info());
        Ok((own.delay(info), own.len(info.samples)))
    }

    /// A block's traces at other times than its own.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn samples_of(&self, index: usize, time: Range<usize>) -> Result<ArrayD<f32>> {
        Ok(BlockPlan { time, ..self.plan(index)? }.read(&self.reader)?.data)
    }

    /// For each cell of a block, its trace in another file that has as many `traces` as this one or as
    /// the block's gather, in the same order. It is empty for any other number.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn channels(&self, index: usize, traces: usize) -> Result<Vec<Option<usize>>> {
        let own = self.places(index)?.into_iter().map(|place| place.trace);
        if traces == self.reader.info().traces {
            return Ok(own.collect());
        }
        let mut gather =
            Vec::from_iter(self.grids[self.locate(index)?.0].traces().take(traces + 1));
        gather.sort_unstable();
        let ranks = own.map(|trace| gather.binary_search(&trace?).ok());
        Ok(ranks.filter(|_| gather.len() == traces).collect())
    }

    /// Refuses a block's results unless they are `count` finite arrays of its shape, and gives them
    /// the standard layout.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn check_results(
        &self,
        index: usize,
        results: &mut [ArrayD<f32>],
        count: usize,
    ) -> Result<()> {
        let (grid, shape) = (&self.grids[self.locate(index)?.0], self.block_shape(index)?);
        for array in results.iter_mut().filter(|array| !array.is_standard_layout()) {
            *array = array.as_standard_layout().into_owned();
        }
        let fits = |array: &ArrayD<f32>| {
            array.shape() == shape && array.as_slice().and_then(first_not_finite).is_none()
        };
        if results.len() != count || !results.iter().all(fits) {
            let name = gather_name(grid);
            let reason = format!("{name} needs {count} finite arrays of shape {shape:?}");
            return Err(Error::invalid("result", reason));
        }
        Ok(())
    }

    /// Reads a block.
    ///
    /// # Errors
    /// If there is no such block, or a live trace has a sample that is not finite.
    pub fn block(&self, index: usize) -> Result<Block> {
        self.plan(index)?.read(&self.reader)
    }

    /// Runs of 16 neighbouring live traces from all over the file, as (traces, samples): all live
    /// traces if they fit in `most_samples`, and at least one. They have the weight and the
    /// bias that they have in a [`Block`].
    ///
    /// # Errors
    /// If no trace is live, or one of those read has a sample that is not finite.
    pub fn sample(&self, most_samples: usize) -> Result<Array2<f32>> {
        let (traces, samples) = (self.reader.info().traces, self.reader.info().samples);
        let wanted = (most_samples / samples).clamp(1, traces);
        let (mut trace, mut values) = (vec![0.0; samples], Vec::new());
        let run = if wanted == traces { traces } else { wanted.min(16) };
        let parts = wanted / run;
        for part in 0..parts {
            let full = values.len() + run * samples;
            for index in part * traces / parts..(part + 1) * traces / parts {
                if values.len() == full {
                    break;
                } else if self.read_if_live(index, &mut trace)? {
                    values.extend_from_slice(&trace);
                }
            }
        }
        if values.is_empty() {
            // A file of nothing but NaN is better called that.
            self.reader.read(0..usize::from(!self.is_killed(0)))?;
            return Err(Error::NoLiveTrace(self.reader.name.clone()));
        }
        Ok(Array2::from_shape_vec((values.len() / samples, samples), values).expect("whole traces"))
    }

    fn read_if_live(&self, index: usize, trace: &mut [f32]) -> Result<bool> {
        let mut live = false;
        self.reader.each_record(index..index + 1, &mut |record| {
            live = self.decode_live(&record, trace)?;
            if live {
                self.conditioning.level(record.header, trace);
            }
            Ok(())
        })?;
        Ok(live)
    }

    /// The gather of a block, and its tile there.
    pub(super) fn locate(&self, index: usize) -> Result<(usize, usize)> {
        if index >= self.blocks() {
            return Err(Error::invalid(
                "block",
                format!("{index} is outside 0..{}", self.blocks()),
            ));
        }
        let gather = self.tilings.partition_point(|(_, first)| *first <= index) - 1;
        Ok((gather, index - self.tilings[gather].1))
    }
}
