//! Streaming a survey through a job.

use ndarray::ArrayD;

use super::{Assembler, Block, Outcome, Rounds, Survey, target::Target};
use crate::{Error, Output};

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
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn assembler_in_memory(&self, outputs: usize) -> Result<Assembler<'_>, Error> {
        Assembler::with_targets(self, (0..outputs).map(|_| Target::array(self)).collect())
    }

    fn feed<E: From<Error> + Send>(
        &self,
        assembler: &mut Assembler,
        job: &Job<E>,
    ) -> Result<(), E> {
        let work = |index| {
            let block = self.block(index)?;
            if block.has_live_trace() { job(&block) } else { Ok(Vec::new()) }
        };
        self.rounds().run(0..self.blocks(), &work, &mut |arrays| Ok(assembler.push(arrays)?))
    }

    /// The rounds that suit its largest block.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn rounds(&self) -> Rounds {
        let largest = self.tilings.iter().filter_map(|&(_, first)| self.block_shape(first).ok());
        Rounds::of(largest.map(|shape| shape.iter().product()).max().unwrap_or(1))
    }
}

type Job<'a, E> = dyn Fn(&Block) -> Result<Vec<ArrayD<f32>>, E> + Sync + 'a;
