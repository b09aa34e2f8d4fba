//! The unnormalised FFTs of the wedges' boxes, which share a few lengths.

use std::collections::BTreeMap;

use num_complex::Complex;
use rustfft::FftDirection;
use sparseis_core::{Real, scratch};

use crate::fourier::{Columns, Pass};
use crate::plans::ComplexPlan;

#[derive(Clone)]
pub(super) struct BoxFfts<R> {
    columns: BTreeMap<usize, Columns<R>>,
    rows: BTreeMap<usize, ComplexPlan<R>>,
}

impl<R: Real> BoxFfts<R> {
    pub(super) fn new<'a>(shapes: impl Iterator<Item = &'a [usize]>) -> Self {
        let (mut columns, mut rows) = (BTreeMap::new(), BTreeMap::new());
        for (&last, leading) in shapes.filter_map(<[usize]>::split_last) {
            rows.entry(last).or_insert_with(|| ComplexPlan::new(last));
            for &len in leading {
                columns.entry(len).or_insert_with(|| Columns::new(len));
            }
        }
        Self { columns, rows }
    }

    pub(super) fn scratch_len(&self) -> usize {
        let rows = self.rows.values().map(|plan| 2 * plan.scratch_len());
        rows.chain(self.columns.values().map(Columns::scratch_len)).fold(0, usize::max)
    }

    /// Transforms `source` into `cells`, or `cells` in place.
    pub(super) fn apply(
        &self,
        direction: FftDirection,
        shape: &[usize],
        mut source: Option<&[Complex<R>]>,
        cells: &mut [Complex<R>],
        scratch: &mut [R],
    ) {
        let mut slab_len = cells.len();
        for &len in &shape[..shape.len() - 1] {
            let pass = Pass { direction, read: len, write: len };
            for slab in cells.chunks_exact_mut(slab_len) {
                self.columns[&len].apply(pass, source.take(), slab, slab_len / len, scratch, 1);
            }
            slab_len /= len;
        }
        let plan = &self.rows[&slab_len];
        let (scratch, _) = scratch::split(scratch, plan.scratch_len());
        plan.towards(direction).process_with_scratch(cells, scratch);
    }
}
