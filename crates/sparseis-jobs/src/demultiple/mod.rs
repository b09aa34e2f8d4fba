//! The job of removing multiples.

mod findings;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sparseis_io::{Block, Format, Key, Reader, Survey, SurveyOptions, Task};
use sparseis_reconstruct::{
    DemultipleMethod, DemultipleOptions, Demultipled, RadonPanel, demultiple_with_progress,
};

use self::findings::{Details, Findings};
use crate::basis::Basis;
use crate::error::{Error, Result};
use crate::job::{BlockResult, Definition, Job, Opening, Progress, Tally, Work};
use crate::observer::Observer;
use crate::residual::{self, Residual};
use crate::velocities::Rms;

/// The headers that are searched for an offset at a time.
const HEADERS: usize = 1024;

/// Subtracts multiples from midpoint gathers by their moveout. An array is one gather, or with three
/// axes one for each index of the first.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Demultiple {
    /// The algorithm.
    pub method: DemultipleMethod,
    /// As [`DemultipleOptions::cut`].
    pub cut: Option<f64>,
    /// As [`DemultipleOptions::start`].
    pub start: Option<f64>,
    /// For gathers that are not corrected, a table that [`Velocities`](sparseis_io::Velocities) reads.
    pub velocity: Option<PathBuf>,
    /// In its place, the RMS velocity at each sample of every gather.
    pub velocities: Vec<f64>,
    /// The offset of each trace of the input, in place of those in its headers.
    pub offsets: Vec<f64>,
    /// Where to put the multiples.
    pub residual: Option<Residual>,
}

sparseis_core::setters!(Demultiple {
    with_method(method: DemultipleMethod),
    with_cut(cut: f64),
    with_start(start: f64),
    with_velocity(velocity: PathBuf),
    with_velocities(velocities: Vec<f64>),
    with_offsets(offsets: Vec<f64>),
    with_residual(residual: Residual),
});

impl Demultiple {
    /// Fits a block of this job's run again, for its τ-q panel and its cut. It has none if it has too
    /// few offsets.
    ///
    /// # Errors
    /// As the run has for this block.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn panel(&self, block: &Block) -> Result<Option<RadonPanel>> {
        Ok(self.ready(&mut Vec::new())?.fit(block, &|_| ControlFlow::Continue(()))?.panel)
    }

    fn ready(&self, warnings: &mut Vec<String>) -> Result<Ready> {
        let mut options = DemultipleOptions::default()
            .with_method(self.method)
            .with_velocities(self.velocities.clone());
        (options.cut, options.start) = (self.cut, self.start);
        options.check()?;
        let velocities = Rms::of(self.velocity.as_deref(), &self.velocities, warnings)?;
        Ok(Ready { options, velocities, residual: self.residual.clone() })
    }
}

impl From<Demultiple> for Job {
    fn from(job: Demultiple) -> Self {
        Self(Arc::new(job))
    }
}

impl Definition for Demultiple {
    fn name(&self) -> &'static str {
        "demultiple"
    }

    fn arrange(&self, _: &mut SurveyOptions) -> Task {
        Task::Demultiple
    }

    /// The offsets, if they are not those of the headers.
    fn trace_values(&self, survey: &Survey, _: &mut Vec<String>) -> Result<Vec<f64>> {
        let (traces, given) = (survey.reader().info().traces, self.offsets.len());
        if given > 0 && given != traces {
            return Err(Error::Invalid(format!("there are {given} offsets for {traces} traces")));
        } else if given == 0 && !has_offsets(survey.reader())? {
            return Err(Error::Invalid(
                "multiples are told by their moveout, but the header key offset (bytes 37 to 40) \
                 is absent or the same in every trace"
                    .into(),
            ));
        }
        Ok(self.offsets.clone())
    }

    fn side_inputs(&self) -> Vec<&Path> {
        self.velocity.as_deref().into_iter().collect()
    }

    fn residual(&self) -> Option<&Residual> {
        self.residual.as_ref()
    }

    fn open(&self, opening: &mut Opening) -> Result<Box<dyn Tally>> {
        opening.survey.reader().dt()?;
        let ready = self.ready(&mut opening.warnings)?;
        Ok(Box::new(Findings::new(ready.velocities.is_some())))
    }

    fn prepare(&self, _: &Basis, _: &dyn Observer) -> Result<Box<dyn Work>> {
        Ok(Box::new(self.ready(&mut Vec::new())?))
    }
}

fn has_offsets(reader: &Reader) -> Result<bool> {
    let (info, first) = (reader.info(), reader.header(0)?.scaled(Key::OFFSET));
    // The headers of an array only number its traces.
    for start in (0..info.traces).step_by(HEADERS).filter(|_| info.format != Format::Npy) {
        let offsets = reader.values(&[Key::OFFSET], start..info.traces.min(start + HEADERS))?;
        if offsets[0].iter().any(|&offset| offset != first) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The job with its velocities read.
#[derive(Debug)]
struct Ready {
    options: DemultipleOptions,
    velocities: Option<Rms>,
    residual: Option<Residual>,
}

impl Ready {
    fn fit(&self, block: &Block, progress: Progress) -> Result<Demultipled> {
        let Ok(gather) = block.data.view().into_dimensionality::<ndarray::Ix2>() else {
            return Err(Error::Invalid(
                "a midpoint gather has one spatial axis: name the other keys with --gather".into(),
            ));
        };
        let dt = block.dt.unwrap_or(f64::NAN);
        let mut options = self.options.clone().with_delay(block.delay);
        if let Some(velocities) = &self.velocities {
            let times: Vec<f64> =
                (0..gather.ncols()).map(|t| block.delay + t as f64 * dt).collect();
            options.velocities = velocities.at(&block.header, &times)?;
        }
        let offsets = if block.values.is_empty() { &block.offsets } else { &block.values };
        Ok(demultiple_with_progress(&gather, offsets, dt, &options, progress)?)
    }
}

impl Work for Ready {
    fn run(&self, survey: &Survey, block: &mut Block, progress: Progress) -> Result<BlockResult> {
        let Demultipled { data, report, .. } = self.fit(block, progress)?;
        let arrays = residual::arrays(self.residual.as_ref(), block, data.into_dyn())?;
        BlockResult::new(arrays, &block.name, &report, Details::of(&report))
            .accounted(survey, block)
    }
}
