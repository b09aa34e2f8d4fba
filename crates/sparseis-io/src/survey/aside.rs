//! The traces that are in no cell: auxiliary ones, and duplicates.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::grid::{Grid, Shape};
use crate::error::Result;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Aside {
    /// Ascending.
    pub(super) auxiliary: Vec<u32>,
    /// Each duplicate, after the trace that has its cell.
    pub(super) duplicates: Vec<(u32, u32)>,
}

impl Aside {
    pub(super) fn traces(&self) -> impl Iterator<Item = u32> {
        self.auxiliary.iter().copied().chain(self.duplicates.iter().map(|&(_, trace)| trace))
    }

    pub(super) fn is_auxiliary(&self, trace: usize) -> bool {
        self.auxiliary.binary_search(&(trace as u32)).is_ok()
    }

    /// Gives each shared cell to the first of its traces that is live.
    pub(super) fn prefer_live(
        &mut self,
        grids: &mut [Grid],
        is_live: &mut dyn FnMut(usize) -> Result<bool>,
    ) -> Result<()> {
        let mut heirs = HashMap::new();
        for (first, trace) in &mut self.duplicates {
            if !heirs.contains_key(first) && !is_live(*first as usize)? && is_live(*trace as usize)?
            {
                heirs.insert(*first, std::mem::replace(trace, *first));
            }
        }
        if !heirs.is_empty() {
            let cells = grids.iter_mut().flat_map(|grid| &mut grid.cells);
            for trace in cells.chain(self.duplicates.iter_mut().map(|(first, _)| first)) {
                *trace = heirs.get(trace).copied().unwrap_or(*trace);
            }
        }
        Ok(())
    }

    /// The duplicates as one more gather of so many axes, for a job that takes traces one by one.
    pub(super) fn gather_duplicates(&mut self, axes: usize) -> Option<Grid> {
        let cells: Vec<u32> = self.duplicates.drain(..).map(|(_, trace)| trace).collect();
        let mut shape = Shape(vec![1; axes]);
        shape.0[axes - 1] = cells.len();
        (!cells.is_empty()).then(|| Grid::in_order("of duplicates".into(), &shape.0, cells))
    }
}
