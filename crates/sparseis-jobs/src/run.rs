//! One job on one survey.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use ndarray::{Array2, ArrayD};
use sparseis_io::{Assembler, Output, Outputs, Reader, Survey, SurveyOptions};

use crate::changes;
use crate::error::{Error, Result};
use crate::job::{BlockResult, Job, Opening, Tally};
use crate::observer::{Observer, Share, tell};
use crate::report::{Part, Report};
use crate::worker::Worker;

/// A job whose survey is arranged and whose outputs are checked. No output appears unless it ends
/// well.
#[derive(Debug)]
pub struct Run {
    job: Job,
    survey: Arc<Survey>,
    /// The file, or else memory, for each array of a block.
    outputs: Vec<Option<Output>>,
    tally: Box<dyn Tally>,
    warnings: Vec<String>,
}

impl Run {
    /// Scans the headers, and claims the job's side outputs from `names`. Of `arrangement`, the job
    /// sets the upsampling, the neighbours and the removal of bias.
    ///
    /// # Errors
    /// If an option is out of range or does not fit the file, the keys give no usable grid, or a
    /// side input or output is refused.
    pub fn new(
        job: &Job,
        reader: Reader,
        arrangement: &SurveyOptions,
        output: Output,
        names: &mut Outputs,
        observer: &dyn Observer,
    ) -> Result<Self> {
        Self::open(job, reader, arrangement, Some(output), names, observer)
    }

    pub(crate) fn open(
        job: &Job,
        reader: Reader,
        arrangement: &SurveyOptions,
        output: Option<Output>,
        names: &mut Outputs,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let mut options = arrangement.clone();
        (options.upsample, options.neighbours, options.remove_bias) = (1, 0, true);
        let task = job.0.arrange(&mut options);
        let mut survey = Survey::new(reader, task, &options)?;
        let (outputs, mut warnings) = (vec![output], survey.warnings().to_vec());
        survey.set_values(job.0.trace_values(&survey, &mut warnings)?)?;
        let mut opening = Opening { survey: &survey, names, outputs, warnings };
        let tally = job.0.open(&mut opening)?;
        let Opening { outputs, warnings, .. } = opening;
        names.check()?;
        warnings.iter().for_each(|warning| observer.warn(warning));
        Ok(Self { job: job.clone(), survey: Arc::new(survey), outputs, tally, warnings })
    }

    /// The survey, which has the plan of each block.
    pub fn survey(&self) -> &Arc<Survey> {
        &self.survey
    }

    /// The traces that [`Worker::new`] needs, if it needs any.
    ///
    /// # Errors
    /// If they cannot be read, or none is live.
    pub fn sample(&self) -> Result<Option<Array2<f32>>> {
        self.job.0.sample(&self.survey)
    }

    /// Computes the blocks on the current rayon pool, and writes the outputs. Their bytes do not
    /// depend on the number of threads.
    ///
    /// # Errors
    /// That of the first block that fails, or one of reading or writing.
    pub fn complete(self, observer: &dyn Observer) -> Result<Report> {
        Ok(self.compute(observer)?.1)
    }

    /// Writes the outputs from the result of each block in turn, wherever it was computed.
    ///
    /// # Errors
    /// The first among the results; if they do not fit the blocks; or if writing fails.
    pub fn assemble<E: From<Error>>(
        self,
        results: impl IntoIterator<Item = Result<BlockResult, E>>,
        observer: &dyn Observer,
    ) -> Result<Report, E> {
        let survey = Arc::clone(&self.survey);
        let mut writing = self.start_writing(&survey)?;
        for result in results {
            writing.push(result?)?;
        }
        Ok(writing.finish(observer)?.1)
    }

    /// [`Run::complete`], which also gives the outputs that are in memory.
    pub(crate) fn compute(self, observer: &dyn Observer) -> Result<(Vec<ArrayD<f32>>, Report)> {
        let (job, survey) = (self.job.clone(), Arc::clone(&self.survey));
        let sample = self.sample()?.map(Array2::into_dyn);
        let mut writing = self.start_writing(&survey)?;
        let worker = Worker::new(&job, sample.as_deref(), survey.reader().info().dt, observer)?;
        let (blocks, total) = (survey.blocks(), AtomicU64::new(0));
        let work = |block| {
            let share = Share::new(observer, blocks, &total);
            worker.run(block, &share).map_err(|error| match error {
                Error::Within { cause, .. } if blocks == 1 => *cause,
                named => named,
            })
        };
        survey.stream(work, |result| writing.push(result))?;
        writing.finish(observer)
    }

    fn start_writing(self, survey: &Survey) -> Result<Writing<'_>> {
        let files: Vec<Output> = self.outputs.iter().flatten().cloned().collect();
        let assembler = match files.len() {
            0 => survey.assembler_in_memory(self.outputs.len())?,
            all if all == self.outputs.len() => survey.assembler(&files)?,
            _ => {
                return Err(Error::Invalid(
                    "result and residual must both be files or arrays".into(),
                ));
            }
        };
        let report = Report { warnings: self.warnings, ..Report::default() };
        Ok(Writing { survey, assembler, tally: self.tally, next_block: 0, report })
    }
}

/// The outputs and the report, which grow block by block.
struct Writing<'a> {
    survey: &'a Survey,
    assembler: Assembler<'a>,
    tally: Box<dyn Tally>,
    next_block: usize,
    report: Report,
}

impl Writing<'_> {
    fn push(&mut self, result: BlockResult) -> Result<()> {
        let is_live = !result.arrays.is_empty();
        if is_live {
            self.tally.take(&result, &self.survey.places(self.next_block)?)?;
        }
        self.next_block += 1;
        let BlockResult { arrays, notes } = result;
        self.report.parts.extend(is_live.then(|| Part::new(&notes.part)));
        Ok(self.assembler.push_with(arrays, &notes.replaced, &mut |t| self.tally.filled(t))?)
    }

    fn finish(self, observer: &dyn Observer) -> Result<(Vec<ArrayD<f32>>, Report)> {
        let Self { survey, assembler, mut tally, mut report, .. } = self;
        let told = report.warnings.len();
        tally.conclude(survey, &mut report)?;
        let killed = survey.killed().iter().map(|&trace| (trace, "killed".into()));
        changes::add(&mut report, survey, killed)?;

        tell(observer, 1.0)?;
        let (arrays, outcome) = assembler.finish_with_arrays()?;
        tally.publish()?;
        report.geometry = survey.geometry().clone();
        (report.traces, report.filled_traces) = (outcome.traces, outcome.filled);
        (report.created_traces, report.killed_traces) = (outcome.created, survey.killed().len());
        report.warnings.extend(outcome.warnings);
        report.warnings[told..].iter().for_each(|warning| observer.warn(warning));
        report.warnings.splice(..0, survey.reader().warnings().iter().cloned());
        Ok((arrays, report))
    }
}
