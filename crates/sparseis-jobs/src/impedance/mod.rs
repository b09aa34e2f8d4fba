//! The job of impedance: one wavelet and one noise level from a sample of the survey, then the
//! inversion of each part.

mod background;
mod findings;

use std::hash::Hasher;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ndarray::{Array1, ArrayD};
use serde::Serialize;
use sparseis_deconv::{ImpedanceOptions, Inversion};
use sparseis_io::{Block, Survey, SurveyOptions, Task, WellLog};

pub use self::background::Background;
use self::background::Volume;
use self::findings::{Findings, Settled};
use crate::basis::Basis;
use crate::error::{Error, Result};
use crate::job::{BlockResult, Definition, Job, Message, Opening, Progress, Tally, Work};
use crate::known::KnownWavelet;
use crate::observer::Observer;
use crate::report::Scaling;
use crate::well::{Site, Well, WellCheck, sampled};

/// The solver holds some forty arrays of a block's size.
const BLOCK_SAMPLES: usize = 1 << 20;
const SAMPLE_SAMPLES: usize = 1 << 19;

/// Inverts a stack for blocky acoustic impedance. With neither a background nor a well, the result
/// is relative: ln Z less its trend.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Impedance {
    /// The weights, and any wavelet at the data's interval.
    pub options: ImpedanceOptions,
    /// A file with the wavelet in the data's units, in place of that of `options`.
    pub wavelet: Option<PathBuf>,
    /// Which sample of that file is at time zero, counting from 1.
    pub wavelet_origin: Option<NonZeroUsize>,
    /// The low frequencies.
    pub background: Option<Background>,
    /// A well. It gives the phase and the scale of an estimated wavelet, and the low frequencies
    /// unless there is a background.
    pub well: Option<Well>,
}

sparseis_core::setters!(Impedance {
    with_options(options: ImpedanceOptions),
    with_wavelet(wavelet: PathBuf),
    with_wavelet_origin(wavelet_origin: NonZeroUsize),
    with_background(background: Background),
    with_well(well: Well),
});

#[derive(Debug)]
struct Defined {
    job: Impedance,
    known: Option<KnownWavelet>,
}

impl From<Impedance> for Job {
    fn from(job: Impedance) -> Self {
        let known = job.wavelet.clone().map(|path| KnownWavelet::new(path, job.wavelet_origin));
        Self(Arc::new(Defined { job, known }))
    }
}

impl Definition for Defined {
    fn name(&self) -> &'static str {
        "impedance"
    }

    fn arrange(&self, options: &mut SurveyOptions) -> Task {
        options.block_samples = options.block_samples.min(BLOCK_SAMPLES);
        Task::Deconvolve
    }

    fn side_inputs(&self) -> Vec<&Path> {
        let background = match &self.job.background {
            Some(Background::File(path)) => Some(path.as_path()),
            _ => None,
        };
        let wavelet = self.job.wavelet.as_deref();
        self.job.well.iter().flat_map(Well::files).chain(wavelet).chain(background).collect()
    }

    fn hash_arrays(&self, hasher: &mut dyn Hasher) {
        if let Some(Background::Array(values)) = &self.job.background {
            values.iter().for_each(|value| hasher.write_u32(value.to_bits()));
        }
    }

    fn open(&self, opening: &mut Opening) -> Result<Box<dyn Tally>> {
        let Impedance { options, background, well, .. } = &self.job;
        options.validate()?;
        self.known.iter().try_for_each(|known| known.check(opening))?;
        if let Some(background) = background {
            Volume::open(background, &opening.basis.files)?
                .check(opening.survey, &mut opening.warnings)?;
        }
        let well = well.as_ref().map(|well| WellCheck::open(well, opening)).transpose()?;
        Ok(Box::new(Findings::new(well, background.is_some())))
    }

    fn sample_size(&self) -> Option<usize> {
        Some(SAMPLE_SAMPLES)
    }

    fn prepare(&self, basis: &Basis, observer: &dyn Observer) -> Result<Box<dyn Work>> {
        let (traces, dt) = (basis.sample(), basis.dt);
        let volume = self.job.background.as_ref().map(|own| Volume::open(own, &basis.files));
        let mut options = self.job.options.clone();
        if let Some(known) = &self.known {
            options.wavelet = Some(known.at_interval(dt, observer)?);
        }
        let mut blocks = Blocks {
            inversion: Inversion::new_with_progress(&traces, &options, &|_| {
                observer.progress(0.0)
            })?,
            scaling: if options.wavelet.is_some() { Scaling::Given } else { Scaling::Assumed },
            volume: volume.transpose()?,
            trend: None,
            well: basis.well.clone(),
        };
        if let Some((well, site)) = self.job.well.as_ref().zip(basis.well.as_ref()) {
            let log = WellLog::read(&well.log, &well.options)?;
            blocks.calibrate(&log, site).map_err(|error| error.within(well.log.display()))?;
        }
        observer.note(&format!("settings: --noise {:.3}", blocks.inversion.noise()));
        Ok(Box::new(blocks))
    }
}

#[derive(Debug)]
struct Blocks {
    inversion: Inversion,
    scaling: Scaling,
    volume: Option<Volume>,
    /// The background of every trace, from the well.
    trend: Option<Array1<f32>>,
    well: Option<Site>,
}

impl Blocks {
    /// A tie that is no better than chance gives only the scale, which needs no correlation.
    fn calibrate(&mut self, log: &WellLog, site: &Site) -> Result<()> {
        let tie = site.tie(log, self.inversion.wavelet())?;
        let is_tied = tie.best_correlation > tie.chance;
        if self.scaling == Scaling::Assumed {
            let wavelet = if is_tied { &tie.wavelet } else { self.inversion.wavelet() };
            self.inversion = self.inversion.recalibrated(wavelet, tie.scale)?;
            self.scaling = Scaling::Well;
        }
        if let Some(impedance) = log.impedance.as_ref().filter(|_| self.volume.is_none()) {
            let log = sampled(impedance, site, if is_tied { tie.shift } else { 0.0 });
            let trace = sparseis_deconv::Sampled::new(&site.samples, site.delay, site.dt);
            self.trend = Some(self.inversion.background_from(log, trace)?.into());
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct Part {
    explained: f64,
}

impl Work for Blocks {
    fn run(&self, _: &Survey, block: &mut Block, progress: Progress) -> Result<BlockResult> {
        let Self { inversion, volume, trend, well, .. } = self;
        let misfit = || Error::Invalid("the block is not of the sample's survey".into());
        let background: Option<ArrayD<f32>> = match (volume, trend) {
            (Some(volume), _) => Some(volume.under(block)?),
            (None, Some(trend)) => {
                Some(trend.broadcast(block.data.raw_dim()).ok_or_else(misfit)?.to_owned())
            }
            (None, None) => None,
        };
        let result = inversion.apply_with_progress(&block.data, background.as_deref(), progress)?;
        let at_well = well.as_ref().and_then(|site| site.trace_in(block, &result.values));
        let (part, details) = (Part { explained: result.explained }, (result.explained, at_well));
        Ok(BlockResult::new(vec![result.values], &block.name, part, details))
    }

    fn settled(&self) -> Message {
        let inversion = &self.inversion;
        Message::new(Settled {
            relative: self.volume.is_none() && self.trend.is_none(),
            wavelet: inversion.wavelet().samples().to_vec(),
            origin: inversion.wavelet().origin(),
            scaling: self.scaling,
            noise: inversion.noise(),
            reflectivity: inversion.reflectivity(),
        })
    }
}
