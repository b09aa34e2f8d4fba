//! What a caller learns while a job runs.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use ndarray::ArrayD;
use sparseis_io::Block;

use crate::error::Result;

/// Progress is summed over blocks in whole numbers, this many to a block.
const STEPS_PER_BLOCK: f64 = 1e6;

/// Is told, from any thread, how a job is getting on. Each method does nothing by default.
pub trait Observer: Sync {
    /// Takes the share done, from 0 to 1, and says whether to go on. A run tells 1 before any output
    /// takes its name.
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

/// Tells the share that is done, and fails if the observer says to stop.
pub(crate) fn tell(observer: &dyn Observer, share: f64) -> Result<()> {
    let cancelled = || sparseis_reconstruct::Error::Cancelled.into();
    observer.progress(share).continue_value().ok_or_else(cancelled)
}

/// Turns the progress of one block into that of the survey.
pub(crate) struct Share<'a> {
    observer: &'a dyn Observer,
    blocks: usize,
    total: &'a AtomicU64,
    own: AtomicU64,
}

impl<'a> Share<'a> {
    /// `total` is the sum over all of the survey's `blocks`.
    pub(crate) fn new(observer: &'a dyn Observer, blocks: usize, total: &'a AtomicU64) -> Self {
        Self { observer, blocks, total, own: AtomicU64::new(0) }
    }

    /// Takes the share of this block that is done, and says whether to go on.
    pub(crate) fn tell(&self, share: f64) -> ControlFlow<()> {
        let now = (share * STEPS_PER_BLOCK) as u64;
        let gain = now.saturating_sub(self.own.fetch_max(now, Ordering::Relaxed));
        let sum = gain + self.total.fetch_add(gain, Ordering::Relaxed);
        self.observer.progress(sum as f64 / STEPS_PER_BLOCK / self.blocks as f64)
    }
}
