//! One job on one survey.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use ndarray::ArrayD;
use sparseis_io::{Block, Outcome, Output, Outputs, Reader, Survey, SurveyOptions, Task};

use crate::account::Entry;
use crate::basis::{Basis, Files};
use crate::error::{Error, Result};
use crate::job::{BlockResult, Job, Message, Notes, Opening, Tally, Work};
use crate::observer::{Observer, Share, tell};
use crate::report::{Part, Report};
use crate::{changes, residual};

/// A job whose survey is arranged and whose outputs are checked. No output appears unless it ends
/// well.
#[derive(Debug)]
pub struct Run {
    job: Job,
    /// The file, or else memory, for each array of a block.
    outputs: Vec<Option<Output>>,
    basis: Basis,
    ledger: Ledger,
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
        let outputs = job.claim(output, names)?;
        let (survey, warnings) = job.scan(reader, arrangement)?;
        let (ledger, basis) = Ledger::open(job, Arc::new(survey), warnings, names, Files(None))?;
        ledger.report.warnings.iter().for_each(|warning| observer.warn(warning));
        Ok(Self { job: job.clone(), outputs, basis, ledger })
    }

    /// The survey, which has the geometry and the blocks.
    pub fn survey(&self) -> &Arc<Survey> {
        &self.ledger.survey
    }

    /// Computes the blocks on the current rayon pool, and writes the outputs. Their bytes do not
    /// depend on the number of threads.
    ///
    /// # Errors
    /// That of the first block that fails, or one of reading or writing.
    pub fn complete(self, observer: &dyn Observer) -> Result<Report> {
        Ok(self.compute(observer)?.1)
    }

    /// [`Run::complete`], which also gives the outputs that are in memory.
    pub(crate) fn compute(self, observer: &dyn Observer) -> Result<(Vec<ArrayD<f32>>, Report)> {
        let Self { job, outputs, basis, mut ledger } = self;
        let survey = Arc::clone(&ledger.survey);
        let basis = job.with_sample(basis, &survey)?;
        let files: Vec<Output> = outputs.iter().flatten().cloned().collect();
        let mut assembler = match files.len() {
            0 => survey.assembler_in_memory(outputs.len())?,
            _ => survey.assembler(&files)?,
        };
        let work = job.0.prepare(&basis, observer)?;
        drop(basis);
        compute(&*work, &survey, 0..survey.blocks(), observer, &mut |result| {
            let (arrays, mut notes) = result.map(|own| (own.arrays, own.notes)).unzip();
            let replaced = notes.as_mut().map(|notes| std::mem::take(&mut notes.replaced));
            ledger.take(notes)?;
            let (arrays, replaced) = (arrays.unwrap_or_default(), replaced.unwrap_or_default());
            Ok(assembler.push_with(arrays, &replaced, &mut |trace| ledger.tally.filled(trace))?)
        })?;
        ledger.close(&work.settled(), observer, || Ok(assembler.finish_with_arrays()?))
    }
}

impl Job {
    /// Protects its side inputs, and gives the file, or else memory, for each array of a block.
    pub(crate) fn claim(
        &self,
        output: Option<Output>,
        names: &mut Outputs,
    ) -> Result<Vec<Option<Output>>> {
        self.0.side_inputs().into_iter().try_for_each(|input| names.protect(input).check())?;
        let second = self.0.residual().map(|own| residual::claim(own, output.as_ref(), names));
        Ok([output].into_iter().chain(second.transpose()?).collect())
    }

    pub(crate) fn arranged(&self, arrangement: &SurveyOptions) -> (Task, SurveyOptions) {
        let mut options = arrangement.clone();
        (options.upsample, options.neighbours, options.remove_bias) = (1, 0, true);
        (self.0.arrange(&mut options), options)
    }

    /// Its survey of a file, and the warnings so far.
    pub(crate) fn scan(
        &self,
        reader: Reader,
        arrangement: &SurveyOptions,
    ) -> Result<(Survey, Vec<String>)> {
        let (task, options) = self.arranged(arrangement);
        let mut survey = Survey::new(reader, task, &options)?;
        let mut warnings = survey.warnings().to_vec();
        survey.set_values(self.0.trace_values(&survey, &mut warnings)?)?;
        Ok((survey, warnings))
    }

    pub(crate) fn with_sample(&self, mut basis: Basis, survey: &Survey) -> Result<Basis> {
        if let Some(samples) = self.0.sample_size() {
            basis.set_sample(&survey.sample(samples)?);
        }
        Ok(basis)
    }
}

/// Computes `blocks` on the current rayon pool, and gives their results to `take` in order. A block
/// with nothing live has none.
pub(crate) fn compute(
    work: &dyn Work,
    survey: &Survey,
    blocks: Range<usize>,
    observer: &dyn Observer,
    take: &mut (dyn FnMut(Option<BlockResult>) -> Result<()> + Send),
) -> Result<()> {
    let (count, total) = (blocks.len(), AtomicU64::new(0));
    let run = |index| {
        let Some(mut block) = Some(survey.block(index)?).filter(Block::has_live_trace) else {
            return Ok(None);
        };
        let share = Share::new(observer, count, &total);
        let named = |error: Error, name: &str| match survey.blocks() {
            1 => error,
            _ => error.within(name),
        };
        let result = work.run(survey, &mut block, &|done| share.tell(done));
        let result = result.map_err(|error| named(error, &block.name))?;
        observer.block(&block, &result.arrays[0]);
        Ok(Some(result))
    };
    survey.rounds().run(blocks, &run, take)
}

/// The report and the job's own files, which grow block by block.
#[derive(Debug)]
pub(crate) struct Ledger {
    survey: Arc<Survey>,
    pub(crate) tally: Box<dyn Tally>,
    next_block: usize,
    account: Option<Entry>,
    report: Report,
}

impl Ledger {
    /// Checks the job against its survey. It also gives the basis, as yet without a sample.
    pub(crate) fn open(
        job: &Job,
        survey: Arc<Survey>,
        warnings: Vec<String>,
        names: &mut Outputs,
        files: Files,
    ) -> Result<(Self, Basis)> {
        let basis = Basis::new(survey.reader().info().dt, files);
        let mut opening = Opening { survey: &survey, names, basis, warnings };
        let tally = job.0.open(&mut opening)?;
        let Opening { basis, warnings, .. } = opening;
        let report = Report { warnings, ..Report::default() };
        Ok((Self { survey, tally, next_block: 0, account: None, report }, basis))
    }

    /// Takes the notes of the next block, if anything in it was live.
    pub(crate) fn take(&mut self, notes: Option<Notes>) -> Result<()> {
        if let Some(Notes { part, details, account, .. }) = notes {
            self.tally.take(&details, &self.survey.places(self.next_block)?)?;
            self.account = self.account.take().into_iter().chain(account).reduce(Entry::plus);
            self.report.parts.push(Part(part));
        }
        self.next_block += 1;
        Ok(())
    }

    /// Makes the report. Unless that fails, `publish` gives the outputs of traces their names.
    pub(crate) fn close<T>(
        self,
        settled: &Message,
        observer: &dyn Observer,
        publish: impl FnOnce() -> Result<(T, Outcome)>,
    ) -> Result<(T, Report)> {
        let Self { survey, mut tally, mut report, account, .. } = self;
        report.account = account.map(Entry::close);
        let told = report.warnings.len();
        tally.conclude(&survey, settled, &mut report)?;
        let killed = survey.killed().iter().map(|&trace| (trace, "killed".into()));
        changes::add(&mut report, &survey, killed)?;

        tell(observer, 1.0)?;
        let (published, outcome) = publish()?;
        tally.publish()?;
        report.geometry = survey.geometry().clone();
        (report.traces, report.filled_traces) = (outcome.traces, outcome.filled);
        (report.created_traces, report.killed_traces) = (outcome.created, survey.killed().len());
        report.warnings.extend(outcome.warnings);
        report.warnings[told..].iter().for_each(|warning| observer.warn(warning));
        report.warnings.splice(..0, survey.reader().warnings().iter().cloned());
        Ok((published, report))
    }
}
