//! Streaming a survey through a job.

use ndarray::ArrayD;
use rayon::prelude::*;

use super::{Assembler, Block, Outcome, Survey, target::Target};
use crate::{Error, Output};

/// Each thread takes blocks of about this many samples in all between two writes.
const SAMPLES_PER_ROUND: usize = 1 << 22;

impl Survey {
    /// Gives each block to `job`, in parallel on the current rayon pool, and writes the arrays that
    /// it returns: one for each output, in the block's shape. The first output is the result, and
    /// any other, such as a residual, gets the same headers. Blocks with nothing live skip the job.
    /// The bytes written do not depend on the number of threads.
    ///
    /// # Errors
    /// The job's error for the first block that fails, or an error of reading or writing. No output
    /// file appears then.
    pub fn run<E: From<Error> + Send>(
        &self,
        outputs: &[Output],
        job: impl Fn(&Block) -> Result<Vec<ArrayD<f32>>, E> + Sync,
    ) -> Result<Outcome, E> {
        let mut assembler = self.assembler(outputs)?;
        self.feed(&mut assembler, &job)?;
        Ok(assembler.finish()?)
    }

    /// [`Survey::run`] with arrays for outputs: as many as the job returns, each as an NPY would be.
    ///
    /// # Errors
    /// As for [`Survey::run`].
    pub fn run_in_memory<E: From<Error> + Send>(
        &self,
        outputs: usize,
        job: impl Fn(&Block) -> Result<Vec<ArrayD<f32>>, E> + Sync,
    ) -> Result<(Vec<ArrayD<f32>>, Outcome), E> {
        let mut assembler = self.assembler_in_memory(outputs)?;
        self.feed(&mut assembler, &job)?;
        Ok(assembler.finish_with_arrays()?)
    }

    /// Starts outputs for results that are computed elsewhere.
    ///
    /// # Errors
    /// If an output is refused, or no trace is live.
    pub fn assembler(&self, outputs: &[Output]) -> Result<Assembler<'_>, Error> {
        Assembler::new(self, outputs)
    }

    /// [`Survey::assembler`] with this many arrays for outputs, each as an NPY would be.
    ///
    /// # Errors
    /// If no trace is live.
    pub fn assembler_in_memory(&self, outputs: usize) -> Result<Assembler<'_>, Error> {
        Assembler::with_targets(self, (0..outputs).map(|_| Target::array(self)).collect())
    }

    fn feed<E: From<Error> + Send>(
        &self,
        assembler: &mut Assembler,
        job: &Job<E>,
    ) -> Result<(), E> {
        let work = |block: Block| if block.has_live_trace() { job(&block) } else { Ok(Vec::new()) };
        self.stream(work, |arrays| Ok(assembler.push(arrays)?))
    }

    /// Gives every block to `work`, in parallel on the current rayon pool, and each of its results
    /// to `take`, in the order of the blocks. Only a few results are held at a time.
    ///
    /// # Errors
    /// That of the first block for which reading, `work` or `take` fails.
    pub fn stream<T: Send, E: From<Error> + Send>(
        &self,
        work: impl Fn(Block) -> Result<T, E> + Sync,
        mut take: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let largest = self.tilings.iter().map(|(tiling, _)| tiling.ranges(0));
        let largest =
            largest.map(|(cells, time)| cells.iter().fold(time.len(), |n, r| n * r.len()));
        let lanes = rayon::current_num_threads();
        let per_lane = (SAMPLES_PER_ROUND / largest.max().unwrap_or(1)).clamp(1, 16);
        let process = |index: usize| work(self.block(index)?);
        let mut write = |results: Vec<Result<Vec<_>, E>>| -> Result<(), E> {
            for lane in results {
                lane?.into_iter().try_for_each(&mut take)?;
            }
            Ok(())
        };
        let mut finished = Vec::new();
        for first in (0..self.blocks()).step_by(lanes * per_lane) {
            let round: Vec<usize> = (first..self.blocks().min(first + lanes * per_lane)).collect();
            // One task for each thread: with more, a thread that waits inside a job could start a
            // further block, and memory would have no bound.
            let compute = || -> Vec<Result<Vec<_>, E>> {
                (round.par_chunks(round.len().div_ceil(lanes)))
                    .map(|lane| lane.iter().map(|&index| process(index)).collect())
                    .collect()
            };
            // Each round is written while the next is computed.
            let written;
            (written, finished) = rayon::join(|| write(finished), compute);
            written?;
            if finished.iter().any(Result::is_err) {
                break;
            }
        }
        write(finished)
    }
}

type Job<'a, E> = dyn Fn(&Block) -> Result<Vec<ArrayD<f32>>, E> + Sync + 'a;
