//! The job of separating shots that overlap.

mod findings;
mod times;

use std::{path::Path, sync::Arc};

use sparseis_io::{Block, Key, Survey, SurveyOptions, Task};
use sparseis_reconstruct::{DeblendOptions, deblend_with_progress};

use self::findings::{Details, Findings};
pub use self::times::Times;
use crate::basis::Basis;
use crate::error::{Error, Result};
use crate::job::{BlockResult, Definition, Job, Opening, Progress, Tally, Work};
use crate::observer::Observer;
use crate::residual::{self, Residual};

/// Separates simultaneous shots, receiver by receiver. Each trace of the input is cut from its
/// receiver's continuous record at the time of its shot. An array is one receiver.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deblend {
    /// When the shots were fired.
    pub times: Times,
    /// The seconds in a unit of those times; 1 by default.
    pub time_unit: f64,
    /// As [`DeblendOptions::iterations`].
    pub iterations: Option<usize>,
    /// Where to put what was removed.
    pub residual: Option<Residual>,
}

sparseis_core::setters!(Deblend {
    with_times(times: Times),
    with_time_unit(time_unit: f64),
    with_iterations(iterations: usize),
    with_residual(residual: Residual),
});

impl Deblend {
    /// The job with these times, and defaults for all else.
    pub fn new(times: Times) -> Self {
        Self { times, time_unit: 1.0, iterations: None, residual: None }
    }

    fn options(&self) -> DeblendOptions {
        let mut options = DeblendOptions::default();
        options.iterations = self.iterations;
        options
    }
}

impl From<Deblend> for Job {
    fn from(job: Deblend) -> Self {
        Self(Arc::new(job))
    }
}

impl Definition for Deblend {
    fn name(&self) -> &'static str {
        "deblend"
    }

    fn arrange(&self, options: &mut SurveyOptions) -> Task {
        // Traces that overlap must keep the same samples.
        options.remove_bias = false;
        Task::Deblend
    }

    /// The time of each trace's first sample.
    fn trace_values(&self, survey: &Survey, warnings: &mut Vec<String>) -> Result<Vec<f64>> {
        self.options().check()?;
        if !(self.time_unit.is_normal() && self.time_unit > 0.0) {
            return Err(Error::Invalid("the unit of the times must be positive".into()));
        }
        survey.reader().dt()?;
        let times = self.times.of_traces(survey, warnings)?;
        let earliest = times.iter().copied().fold(f64::NAN, f64::min);
        let delays = survey.reader().values(&["delrt".parse::<Key>()?], 0..times.len())?.remove(0);
        let start = |(time, delay): (f64, f64)| (time - earliest) * self.time_unit + delay / 1e3;
        Ok(times.into_iter().zip(delays).map(start).collect())
    }

    fn residual(&self) -> Option<&Residual> {
        self.residual.as_ref()
    }

    fn side_inputs(&self) -> Vec<&Path> {
        match &self.times {
            Times::File(path) => vec![path],
            _ => Vec::new(),
        }
    }

    fn open(&self, _: &mut Opening) -> Result<Box<dyn Tally>> {
        Ok(Box::new(Findings::default()))
    }

    fn prepare(&self, _: &Basis, _: &dyn Observer) -> Result<Box<dyn Work>> {
        Ok(Box::new(self.clone()))
    }
}

impl Work for Deblend {
    fn run(&self, survey: &Survey, block: &mut Block, progress: Progress) -> Result<BlockResult> {
        let dt = block.dt.unwrap_or(f64::NAN);
        let found =
            deblend_with_progress(&block.data, &block.values, dt, &self.options(), progress)?;
        let arrays = residual::arrays(self.residual.as_ref(), block, found.data)?;
        BlockResult::new(arrays, &block.name, &found.report, Details::of(&found.report))
            .accounted(survey, block)
    }
}
