//! The job of filling missing traces.

mod confidence;
mod table;

use std::{path::PathBuf, sync::Arc};

use sparseis_io::{Block, KillRule, Survey, SurveyOptions, Task};
use sparseis_reconstruct::{
    InterpolateMethod, InterpolateOptions, Transform, interpolate_with_progress,
};

use self::confidence::{Confidence, Estimates};
use self::table::Table;
use crate::basis::Basis;
use crate::error::Result;
use crate::job::{BlockResult, Definition, Job, Opening, Progress, Tally, Work};
use crate::observer::Observer;

/// Fills missing traces, and copies live ones bit for bit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interpolate {
    /// The algorithm.
    pub method: InterpolateMethod,
    /// The sparse domain.
    pub transform: Transform,
    /// Makes the grid this many times finer along every axis, from 1 to 4.
    pub upsample: usize,
    /// The most gathers to each side that may help: see [`SurveyOptions::neighbours`].
    pub neighbours: usize,
    /// Do not shrink the fills where little can be predicted. It suits migration, and costs SNR.
    pub full_amplitude: bool,
    /// Hide live traces to find the expected SNR of the filled ones, and its range.
    pub validate: bool,
    /// Traces to treat as missing.
    pub kill: Vec<KillRule>,
    /// A CSV file for the expected SNR of each filled trace. It implies `validate`.
    pub confidence: Option<PathBuf>,
}

impl Default for Interpolate {
    fn default() -> Self {
        Self {
            method: InterpolateMethod::default(),
            transform: Transform::default(),
            upsample: 1,
            neighbours: 2,
            full_amplitude: false,
            validate: false,
            kill: Vec::new(),
            confidence: None,
        }
    }
}

sparseis_core::setters!(Interpolate {
    with_method(method: InterpolateMethod),
    with_transform(transform: Transform),
    with_upsample(upsample: usize),
    with_neighbours(neighbours: usize),
    with_full_amplitude(full_amplitude: bool),
    with_validate(validate: bool),
    with_kill(kill: Vec<KillRule>),
    with_confidence(confidence: PathBuf),
});

impl Interpolate {
    fn validates(&self) -> bool {
        self.validate || self.confidence.is_some()
    }
}

impl From<Interpolate> for Job {
    fn from(job: Interpolate) -> Self {
        Self(Arc::new(job))
    }
}

impl Definition for Interpolate {
    fn name(&self) -> &'static str {
        "interpolate"
    }

    fn arrange(&self, options: &mut SurveyOptions) -> Task {
        (options.upsample, options.neighbours) = (self.upsample, self.neighbours);
        options.kill.extend_from_slice(&self.kill);
        Task::Interpolate
    }

    fn open(&self, opening: &mut Opening) -> Result<Box<dyn Tally>> {
        let table = self.confidence.as_ref().map(|path| Table::create(path, opening));
        Ok(Box::new(Confidence::new(self.validates(), table.transpose()?)))
    }

    fn prepare(&self, _: &Basis, _: &dyn Observer) -> Result<Box<dyn Work>> {
        Ok(Box::new(self.clone()))
    }
}

impl Work for Interpolate {
    fn run(&self, _: &Survey, block: &mut Block, progress: Progress) -> Result<BlockResult> {
        let mut options = InterpolateOptions::default();
        (options.method, options.transform) = (self.method, self.transform);
        (options.validate, options.full_amplitude) = (self.validates(), self.full_amplitude);
        options.positions.clone_from(&block.positions);
        options.neighbours = std::mem::take(&mut block.neighbours);
        let filled = interpolate_with_progress(&block.data, &options, progress)?;
        let estimates = Estimates::of(&filled);
        Ok(BlockResult::new(vec![filled.data], &block.name, filled.report, estimates))
    }
}
