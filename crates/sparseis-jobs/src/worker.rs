//! Computing blocks, here or in another process.

use ndarray::ArrayRefD;
use sparseis_io::Block;

use crate::error::Result;
use crate::job::{BlockResult, Job, Work};
use crate::observer::Observer;

/// A job that is ready to compute the blocks of one survey. It writes nothing.
#[derive(Debug)]
pub struct Worker(pub(crate) Box<dyn Work>);

impl Worker {
    /// Prepares a job from its [`Run::sample`](crate::Run::sample) and the survey's sample interval
    /// in seconds. Every worker of a run comes to the same settings.
    ///
    /// # Errors
    /// If the job needs a sample and has none, or cannot estimate its settings from it.
    pub fn new(
        job: &Job,
        sample: Option<&ArrayRefD<f32>>,
        dt: Option<f64>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        job.0.prepare(sample.map(|traces| (traces, dt)), observer).map(Self)
    }

    /// Computes a block. The observer's progress is that of this block alone.
    ///
    /// # Errors
    /// Those of the job's method, with the name of the block.
    pub fn run(&self, mut block: Block, observer: &dyn Observer) -> Result<BlockResult> {
        if !block.has_live_trace() {
            return Ok(BlockResult::default());
        }
        let result = self.0.run(&mut block, &|share| observer.progress(share));
        let result = result.map_err(|error| error.within(&block.name))?;
        observer.block(&block, &result.arrays[0]);
        Ok(result)
    }
}
