//! The job of removing noise.

mod findings;

use std::sync::Arc;

use sparseis_io::{Block, Key, KillRule, Reader, SurveyOptions, Task};
use sparseis_reconstruct::{
    ChangeReason, DenoiseMethod, DenoiseOptions, Noise, TraceChange, denoise_with_progress,
};

use self::findings::{Details, Findings};
use crate::basis::Basis;
use crate::error::{Error, Result};
use crate::job::{BlockResult, Definition, Job, Opening, Progress, Tally, Work};
use crate::observer::Observer;
use crate::residual::{self, Residual};

/// A file has no offsets if so many of its first traces have none.
const TRACES_FOR_OFFSETS: usize = 10_000;

/// Removes erratic noise, ground roll or random noise, and fills missing traces.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Denoise {
    /// The algorithm.
    pub method: DenoiseMethod,
    /// Traces to treat as missing.
    pub kill: Vec<KillRule>,
    /// Where to put what was removed from the live traces.
    pub residual: Option<Residual>,
    /// The kinds to remove; by default erratic noise.
    pub noise: Vec<Noise>,
    /// As [`DenoiseOptions::strength`].
    pub strength: f64,
    /// For ground roll, the offset of each trace of the input, in place of those in its headers.
    pub offsets: Vec<f64>,
    /// As [`DenoiseOptions::dx`].
    pub dx: Option<f64>,
    /// As [`DenoiseOptions::velocity_max`].
    pub velocity_max: Option<f64>,
    /// As [`DenoiseOptions::frequency_max`].
    pub frequency_max: Option<f64>,
}

sparseis_core::setters!(Denoise {
    with_method(method: DenoiseMethod),
    with_kill(kill: Vec<KillRule>),
    with_residual(residual: Residual),
    with_noise(noise: Vec<Noise>),
    with_strength(strength: f64),
    with_offsets(offsets: Vec<f64>),
    with_dx(dx: f64),
    with_velocity_max(velocity_max: f64),
    with_frequency_max(frequency_max: f64),
});

impl Default for Denoise {
    fn default() -> Self {
        let DenoiseOptions {
            method,
            noise,
            strength,
            offsets,
            dx,
            velocity_max,
            frequency_max,
            ..
        } = DenoiseOptions::default();
        Self {
            method,
            kill: Vec::new(),
            residual: None,
            noise,
            strength,
            offsets,
            dx,
            velocity_max,
            frequency_max,
        }
    }
}

impl Denoise {
    /// Checks the options against each other, as a run does first.
    ///
    /// # Errors
    /// As [`DenoiseOptions::check`].
    pub fn check(&self) -> Result<()> {
        Ok(self.options().check()?)
    }

    fn options(&self) -> DenoiseOptions {
        let mut options =
            DenoiseOptions::default().with_method(self.method).with_noise(self.noise.clone());
        (options.strength, options.dx) = (self.strength, self.dx);
        (options.velocity_max, options.frequency_max) = (self.velocity_max, self.frequency_max);
        options
    }

    fn check_geometry(&self, reader: &Reader) -> Result<()> {
        let refuse = |reason: String| Err(Error::Invalid(reason));
        let (traces, given) = (reader.info().traces, self.offsets.len());
        if reader.info().dt.is_none() {
            return refuse(
                "ground roll needs the sample interval, and the input states none: give --dt"
                    .into(),
            );
        }
        if given > 0 && given != traces {
            return refuse(format!("there are {given} offsets for {traces} traces"));
        }
        let mut found = self.dx.is_some() || self.offsets.iter().any(|&offset| offset != 0.0);
        for trace in 0..if given == 0 { traces.min(TRACES_FOR_OFFSETS) } else { 0 } {
            found = found || reader.header(trace)?.scaled(Key::OFFSET) != 0.0;
        }
        if found {
            return Ok(());
        }
        refuse("ground roll needs offsets, and the input has none: give the distance between traces with --dx".into())
    }
}

impl From<Denoise> for Job {
    fn from(job: Denoise) -> Self {
        Self(Arc::new(job))
    }
}

impl Definition for Denoise {
    fn name(&self) -> &'static str {
        "denoise"
    }

    fn arrange(&self, options: &mut SurveyOptions) -> Task {
        options.kill.extend_from_slice(&self.kill);
        Task::Denoise
    }

    fn residual(&self) -> Option<&Residual> {
        self.residual.as_ref()
    }

    fn open(&self, opening: &mut Opening) -> Result<Box<dyn Tally>> {
        self.check()?;
        if self.noise.contains(&Noise::GroundRoll) {
            self.check_geometry(opening.survey.reader())?;
        }
        Ok(Box::new(Findings::new(&self.noise)))
    }

    fn prepare(&self, _: &Basis, _: &dyn Observer) -> Result<Box<dyn Work>> {
        Ok(Box::new(self.clone()))
    }
}

impl Work for Denoise {
    fn run(&self, block: &mut Block, progress: Progress) -> Result<BlockResult> {
        let given =
            |trace: &Option<usize>| trace.and_then(|trace| self.offsets.get(trace).copied());
        let offsets = block
            .traces
            .iter()
            .map(given)
            .zip(&block.offsets)
            .map(|(given, &own)| given.unwrap_or(own));
        let mut options =
            self.options().with_positions(block.positions.clone()).with_offsets(offsets.collect());
        (options.dt, options.delay) =
            (block.dt, block.delay + block.first_sample as f64 * block.dt.unwrap_or(0.0));
        let cleaned = denoise_with_progress(&block.data, &options, progress)?;
        let arrays = residual::arrays(self.residual.as_ref(), block, cleaned.data)?;

        let (report, is_whole) = (&cleaned.report, |change: &&TraceChange| {
            matches!(change.reason, ChangeReason::Noisy | ChangeReason::Weak)
        });
        let mut result = BlockResult::new(arrays, &block.name, report, Details::of(report));
        result.notes.replaced =
            report.changes.iter().filter(is_whole).map(|change| change.cell).collect();
        Ok(result)
    }
}
