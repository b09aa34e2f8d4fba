//! What a caller learns while a job runs.

use std::ops::ControlFlow;

use ndarray::ArrayD;
use sparseis_io::Block;

/// Is told, from any thread, how a job is getting on. Each method does nothing by default.
pub trait Observer: Sync {
    /// Takes the share done, from 0 to 1, and says whether to go on.
    fn progress(&self, _share: f64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Takes a line about what was chosen.
    fn note(&self, _text: &str) {}

    /// Takes each of the report's warnings as it arises, except those of the reader.
    fn warn(&self, _text: &str) {}

    /// Takes each block that has a live trace, in any order, with its result before it is muted.
    fn block(&self, _block: &Block, _result: &ArrayD<f32>) {}
}

/// The observer that ignores everything.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl Observer for Silent {}
