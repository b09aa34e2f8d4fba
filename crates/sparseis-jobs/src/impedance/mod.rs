//! The job of impedance: one wavelet and one noise level from a sample of the survey, then the
//! inversion of each part.

mod background;
mod findings;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayD, ArrayRefD, ArrayView2, Axis, Ix2, s};
use serde::Serialize;
use sparseis_deconv::{ImpedanceOptions, Inversion};
use sparseis_io::{Block, Survey, SurveyOptions, Task, WellLog};

pub use self::background::Background;
use self::background::Volume;
use self::findings::{Details, Findings};
use crate::error::{Error, Result};
use crate::job::{BlockResult, Definition, Job, Opening, Progress, Sample, Tally, Work};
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

    fn open(&self, opening: &mut Opening) -> Result<Box<dyn Tally>> {
        let Impedance { options, wavelet, background, well, .. } = &self.job;
        options.validate()?;
        if let Some(path) = wavelet {
            opening.names.protect(path);
        }
        if let Some(Background::File(path)) = background {
            opening.names.protect(path);
        }
        self.known.iter().try_for_each(|known| known.check(opening))?;
        if let Some(background) = background {
            Volume::open(background)?.check(opening.survey, &mut opening.warnings)?;
        }
        let well = well.as_ref().map(|well| WellCheck::open(well, opening)).transpose()?;
        Ok(Box::new(Findings::new(well, background.is_some())))
    }

    /// With a well, two rows follow the survey's traces: the well's trace, and its delay throughout.
    fn sample(&self, survey: &Survey) -> Result<Option<Array2<f32>>> {
        let mut traces = survey.sample(SAMPLE_SAMPLES)?;
        if let Some(well) = &self.job.well {
            let (_, Site { samples, delay, .. }) = Site::find(well, survey.reader())?;
            for row in [Array1::from_elem(samples.len(), delay as f32), samples.into()] {
                traces.push_row(row.view()).expect("all traces have one length");
            }
        }
        Ok(Some(traces))
    }

    fn prepare(&self, sample: Option<Sample>, observer: &dyn Observer) -> Result<Box<dyn Work>> {
        let no_sample = || Error::Invalid("the inversion needs the sample of its run".into());
        let (traces, dt) = sample.ok_or_else(no_sample)?;
        let (traces, site) = self.unpacked(traces, dt).ok_or_else(no_sample)?;
        let mut options = self.job.options.clone();
        if let Some(known) = &self.known {
            options.wavelet = Some(known.at_interval(dt, observer)?);
        }
        let mut blocks = Blocks {
            inversion: Inversion::new_with_progress(&traces, &options, &|_| {
                observer.progress(0.0)
            })?,
            scaling: if options.wavelet.is_some() { Scaling::Given } else { Scaling::Assumed },
            volume: self.job.background.as_ref().map(Volume::open).transpose()?,
            trend: None,
        };
        if let Some((well, site)) = self.job.well.as_ref().zip(site) {
            let log = WellLog::read(&well.log, &well.options)?;
            blocks.calibrate(&log, &site).map_err(|error| error.within(well.log.display()))?;
        }
        observer.note(&format!("settings: --noise {:.3}", blocks.inversion.noise()));
        Ok(Box::new(blocks))
    }
}

impl Defined {
    fn unpacked<'a>(
        &self,
        sample: &'a ArrayRefD<f32>,
        dt: Option<f64>,
    ) -> Option<(ArrayView2<'a, f32>, Option<Site>)> {
        let rows = sample.view().into_dimensionality::<Ix2>().ok()?;
        if self.job.well.is_none() {
            return Some((rows, None));
        }
        let (traces, well) = rows.split_at(Axis(0), rows.nrows().checked_sub(2)?);
        let (delay, samples) = (f64::from(*well.first()?), well.slice(s![1, ..]).to_vec());
        Some((traces, Some(Site { samples, delay, dt: dt? })))
    }
}

#[derive(Debug)]
struct Blocks {
    inversion: Inversion,
    scaling: Scaling,
    volume: Option<Volume>,
    /// The background of every trace, from the well.
    trend: Option<Array1<f32>>,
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
    fn run(&self, block: &mut Block, progress: Progress) -> Result<BlockResult> {
        let Self { inversion, scaling, volume, trend } = self;
        let misfit = || Error::Invalid("the block is not of the sample's survey".into());
        let background: Option<ArrayD<f32>> = match (volume, trend) {
            (Some(volume), _) => Some(volume.under(block)?),
            (None, Some(trend)) => {
                Some(trend.broadcast(block.data.raw_dim()).ok_or_else(misfit)?.to_owned())
            }
            (None, None) => None,
        };
        let result = inversion.apply_with_progress(&block.data, background.as_deref(), progress)?;
        let details = Details {
            relative: background.is_none(),
            wavelet: inversion.wavelet().samples().to_vec(),
            origin: inversion.wavelet().origin(),
            scaling: *scaling,
            noise: inversion.noise(),
            reflectivity: inversion.reflectivity(),
            explained: result.explained,
        };
        Ok(BlockResult::new(
            vec![result.values],
            &block.name,
            Part { explained: result.explained },
            details,
        ))
    }
}
