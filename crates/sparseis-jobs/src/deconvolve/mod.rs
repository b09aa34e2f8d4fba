//! The job of deconvolution: one wavelet from a sample of the survey, then the spikes of each part.

mod window;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;
use sparseis_deconv::{
    DeconvolveOptions, DeconvolveReport, Deconvolver, Phase, Quality, Settings, Wavelet,
    WaveletPhase,
};
use sparseis_io::{Block, Format, Place, Series, Survey, SurveyOptions, Task};

use crate::basis::Basis;
use crate::error::Result;
use crate::job::{BlockResult, Definition, Job, Message, Opening, Progress, Tally, Work};
use crate::known::KnownWavelet;
use crate::observer::Observer;
use crate::report::{Fit, Report};
use crate::well::{Site, Well, WellCheck};

/// Recovers the reflectivity of a stack, and its wavelet unless that is known.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Deconvolve {
    /// The method and its settings.
    pub options: DeconvolveOptions,
    /// A file with a known wavelet, in place of that of `options`. It is resampled if need be.
    pub wavelet: Option<PathBuf>,
    /// Which sample of that file is at time zero, counting from 1. Otherwise its times or its shape
    /// decide.
    pub wavelet_origin: Option<NonZeroUsize>,
    /// The first and last time of the window in seconds, in place of that of `options`.
    pub window: Option<[f64; 2]>,
    /// The frequency that dispersion does not delay in hertz, in place of that of `options`.
    pub q_reference: Option<f64>,
    /// A file for the wavelet, in the format of its extension.
    pub wavelet_out: Option<PathBuf>,
    /// A well to check the result against.
    pub well: Option<Well>,
}

sparseis_core::setters!(Deconvolve {
    with_options(options: DeconvolveOptions),
    with_wavelet(wavelet: PathBuf),
    with_wavelet_origin(wavelet_origin: NonZeroUsize),
    with_window(window: [f64; 2]),
    with_q_reference(q_reference: f64),
    with_wavelet_out(wavelet_out: PathBuf),
    with_well(well: Well),
});

#[derive(Debug)]
struct Defined {
    job: Deconvolve,
    known: Option<KnownWavelet>,
}

impl From<Deconvolve> for Job {
    fn from(job: Deconvolve) -> Self {
        let known = job.wavelet.clone().map(|path| KnownWavelet::new(path, job.wavelet_origin));
        Self(Arc::new(Defined { job, known }))
    }
}

impl Definition for Defined {
    fn name(&self) -> &'static str {
        "deconvolve"
    }

    fn arrange(&self, _: &mut SurveyOptions) -> Task {
        Task::Deconvolve
    }

    fn side_inputs(&self) -> Vec<&Path> {
        let wavelet = self.job.wavelet.as_deref();
        self.job.well.iter().flat_map(Well::files).chain(wavelet).collect()
    }

    fn open(&self, opening: &mut Opening) -> Result<Box<dyn Tally>> {
        let Deconvolve { options, wavelet_out, well, .. } = &self.job;
        options.validate()?;
        let reader = opening.survey.reader();
        opening.basis.window =
            self.job.window.map(|times| window::samples(times, reader)).transpose()?;
        self.job.q_reference.map(|_| reader.dt()).transpose()?;
        wavelet_out.iter().try_for_each(|path| claim_wavelet_out(path, opening))?;
        self.known.iter().try_for_each(|known| known.check(opening))?;
        Ok(Box::new(Fitting {
            wavelet_out: wavelet_out.clone().map(|path| (path, opening.names.overwrites())),
            well: well.as_ref().map(|well| WellCheck::open(well, opening)).transpose()?,
            dt: opening.survey.reader().info().dt,
            sought_q: options.q == Some(Quality::Auto),
            phase: options.phase,
            wavelet: None,
            total: DeconvolveReport::default(),
        }))
    }

    fn sample_size(&self) -> Option<usize> {
        Some(Deconvolver::SAMPLES)
    }

    fn prepare(&self, basis: &Basis, observer: &dyn Observer) -> Result<Box<dyn Work>> {
        let (mut options, traces, dt) = (self.job.options.clone(), basis.sample(), basis.dt);
        options.window = basis.window.clone().or(options.window);
        if let Some((hertz, dt)) = self.job.q_reference.zip(dt) {
            options.q_reference = Some(hertz * dt);
        }
        if let Some(known) = &self.known {
            options.wavelet = Some(known.at_interval(dt, observer)?);
        }
        let deconvolver =
            Deconvolver::new_with_progress(&traces, &options, &|_| observer.progress(0.0))?;
        observer.note(&as_flags(deconvolver.estimate().settings()));
        let (varies, well) = (options.lateral_radius.is_some(), basis.well.clone());
        Ok(Box::new(Spikes { deconvolver, varies, well }))
    }
}

/// Refuses before the work what would fail after it.
fn claim_wavelet_out(path: &Path, opening: &mut Opening) -> Result<()> {
    opening.names.document(path)?;
    Series::check_name(path, opening.names.overwrites())?;
    if Format::from_extension(path).is_ok_and(|format| format != Format::Npy) {
        opening.survey.reader().dt()?;
    }
    Ok(())
}

fn as_flags(settings: &Settings) -> String {
    let Settings { wavelet_len, spikes, weight, beta, beta1, continuity, .. } = *settings;
    let mut text = format!("settings: a wavelet of {wavelet_len} samples, --spikes {spikes}");
    for (flag, value) in [("weight", weight), ("beta", beta), ("beta1", beta1)] {
        text.extend(value.map(|value| format!(" --{flag} {value:.3}")));
    }
    text + &format!(" --continuity {continuity}")
}

/// What the user must know of a phase that the data does not fix, unless they gave it.
fn weak_phase(phase: &Phase, asked: WaveletPhase) -> Option<String> {
    let [low, high] = phase.range;
    let outcome = match asked {
        _ if phase.firm => return None,
        WaveletPhase::Auto => "so the wavelet is kept near zero phase",
        WaveletPhase::Free => "so the wavelet's own may be far off",
        _ => return None,
    };
    let range = if high - low < 179.0 {
        format!("fixes the phase only weakly ({low:.0}° to {high:.0}°)")
    } else {
        "does not fix the phase".into()
    };
    Some(format!("the data {range}, {outcome}; a well can tell it"))
}

#[derive(Debug)]
struct Spikes {
    deconvolver: Deconvolver,
    /// Whether the wavelet varies laterally.
    varies: bool,
    well: Option<Site>,
}

#[derive(Serialize)]
struct Part<'a> {
    #[serde(flatten)]
    fit: &'a DeconvolveReport,
    /// With a laterally varying wavelet, that of each block.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    wavelets: Vec<&'a [f32]>,
}

/// What one block found: its fit, and the well's trace if that is in it.
type Details = (DeconvolveReport, Option<Vec<f32>>);

impl Work for Spikes {
    fn run(&self, _: &Survey, block: &mut Block, progress: Progress) -> Result<BlockResult> {
        let result = self.deconvolver.apply_with_progress(&block.data, progress)?;
        let local = result.estimate.block_wavelets().iter().filter(|_| self.varies);
        let part = Part { fit: &result.report, wavelets: local.map(Wavelet::samples).collect() };
        let at_well =
            self.well.as_ref().and_then(|site| site.trace_in(block, &result.reflectivity));
        let details: Details = (result.report.clone(), at_well);
        Ok(BlockResult::new(vec![result.reflectivity], &block.name, part, details))
    }

    fn settled(&self) -> Message {
        let estimate = self.deconvolver.estimate();
        Message::new((estimate.settings(), estimate.wavelet().samples()))
    }
}

#[derive(Debug)]
struct Fitting {
    /// The file, and whether it may be replaced.
    wavelet_out: Option<(PathBuf, bool)>,
    well: Option<WellCheck>,
    dt: Option<f64>,
    sought_q: bool,
    phase: WaveletPhase,
    wavelet: Option<Wavelet>,
    total: DeconvolveReport,
}

impl Tally for Fitting {
    fn take(&mut self, details: &Message, _: &[Place]) -> Result<()> {
        let (fit, at_well): Details = details.read()?;
        self.total.merge(&fit);
        if let Some(well) = &mut self.well {
            well.keep(at_well);
        }
        Ok(())
    }

    fn conclude(&mut self, survey: &Survey, settled: &Message, report: &mut Report) -> Result<()> {
        let DeconvolveReport { spikes_per_trace, explained, .. } = self.total;
        let (settings, samples): (Settings, Vec<f32>) = settled.read()?;
        let wavelet = Wavelet::new(&samples, settings.wavelet_origin)?;
        self.wavelet = Some(wavelet.clone());
        report.warnings.extend(settings.phase.as_ref().and_then(|p| weak_phase(p, self.phase)));
        let well = self.well.as_ref().and_then(|well| {
            let there =
                settings.absorption.as_ref().map(|law| law.wavelet_at(&wavelet, well.middle()));
            well.tie(
                there.and_then(|found| found.ok()).as_ref().unwrap_or(&wavelet),
                &mut report.warnings,
            )
        });
        if self.sought_q && settings.absorption.is_none() {
            report.warnings.push("the data shows no clear attenuation, so none is modelled".into());
        }
        let (delay, samples) = (survey.reader().info().delay, &settings.window);
        let times = |dt: f64| [samples.start, samples.end - 1].map(|at| delay + dt * at as f64);
        let reference = settings.absorption.as_ref().map(|absorption| absorption.reference);
        report.fit = Some(Fit {
            window_seconds: self.dt.map(times),
            q_reference_hz: reference.zip(self.dt).map(|(cycles, dt)| cycles / dt),
            settings,
            wavelet,
            spikes_per_trace,
            explained,
            well,
        });
        Ok(())
    }

    fn publish(self: Box<Self>) -> Result<()> {
        if let Some(((path, overwrite), wavelet)) = self.wavelet_out.zip(self.wavelet) {
            let start = self.dt.map(|dt| -dt * wavelet.origin() as f64);
            Series::new(wavelet.samples().to_vec(), self.dt, start).write(path, overwrite)?;
        }
        Ok(())
    }
}
