//! The job of removing noise.

mod findings;
mod record;
mod work;

use std::hash::Hasher;
use std::path::Path;
use std::sync::Arc;

use ndarray::ArrayD;
use sparseis_io::{Key, KillRule, Reader, Survey, SurveyOptions, Task};
use sparseis_reconstruct::{DenoiseMethod, DenoiseOptions, Noise};

use self::findings::Findings;
pub use self::record::NoiseRecord;
use self::record::Opened;
use self::work::Ready;
use crate::basis::Basis;
use crate::error::{Error, Result};
use crate::job::{Definition, Job, Opening, Tally, Work};
use crate::observer::Observer;
use crate::residual::Residual;

/// A file has no offsets if so many of its first traces have none.
const TRACES_FOR_OFFSETS: usize = 10_000;
/// A noise record that is not yet open counts as having this many samples, which are enough.
const NOTIONAL_SAMPLES: usize = 1000;

/// Removes the kinds of [`Noise`], and fills missing traces.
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
    /// As [`DenoiseOptions::hum`].
    pub hum: Option<f64>,
    /// As [`DenoiseOptions::band`].
    pub band: Option<[f64; 2]>,
    /// As [`DenoiseOptions::noise_window`], in the record's own time, which includes its delay.
    pub noise_window: Option<[f64; 2]>,
    /// In place of that window, other traces that hold only noise.
    pub noise_record: Option<NoiseRecord>,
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
    with_hum(hum: f64),
    with_band(band: [f64; 2]),
    with_noise_window(noise_window: [f64; 2]),
    with_noise_record(noise_record: NoiseRecord),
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
            hum: None,
            band: None,
            noise_window: None,
            noise_record: None,
        }
    }
}

impl Denoise {
    /// Checks the options against each other, as a run does first.
    ///
    /// # Errors
    /// As [`DenoiseOptions::check`].
    pub fn check(&self) -> Result<()> {
        Ok(self.options_with_record(NOTIONAL_SAMPLES).check()?)
    }

    fn options(&self) -> DenoiseOptions {
        let mut options =
            DenoiseOptions::default().with_method(self.method).with_noise(self.noise.clone());
        (options.strength, options.dx) = (self.strength, self.dx);
        (options.velocity_max, options.frequency_max) = (self.velocity_max, self.frequency_max);
        (options.hum, options.band, options.noise_window) =
            (self.hum, self.band, self.noise_window);
        options
    }

    /// For checks, with no traces of so many samples in place of any noise record.
    fn options_with_record(&self, samples: usize) -> DenoiseOptions {
        let mut options = self.options();
        options.noise_record = self.noise_record.as_ref().map(|_| ArrayD::zeros(vec![0, samples]));
        options
    }

    /// Refuses times and frequencies that some gather does not have, and a noise record that does not
    /// suit the data.
    fn check_sampling(&self, survey: &Survey, record: Option<&Opened>) -> Result<()> {
        let dt = survey.reader().info().dt;
        let in_seconds = [
            (self.noise.contains(&Noise::GroundRoll), "ground roll"),
            (self.noise.contains(&Noise::Hum), "hum"),
            (self.band.is_some(), "a band"),
            (self.noise_window.is_some(), "a noise window"),
        ];
        if let Some((_, what)) = in_seconds.iter().find(|(is_asked, _)| *is_asked && dt.is_none()) {
            return Err(Error::Invalid(format!(
                "{what} needs the sample interval, and the input states none: give --dt"
            )));
        }
        record.iter().try_for_each(|record| record.check_interval(dt))?;
        let unsuited = |error: sparseis_reconstruct::Error| Error::Unsuited(error.to_string());
        let mut options = self.options_with_record(record.map_or(0, Opened::samples));
        options.dt = dt;
        options.check().map_err(unsuited)?;
        for block in 0..survey.blocks() {
            let (delay, samples) = survey.time_axis(block)?;
            options.delay = delay;
            options.noise_samples(samples).map_err(unsuited)?;
        }
        Ok(())
    }

    fn record(&self, basis: &Basis, warnings: &mut Vec<String>) -> Result<Option<Opened>> {
        self.noise_record.as_ref().map(|own| Opened::new(own, &basis.files, warnings)).transpose()
    }

    fn check_geometry(&self, reader: &Reader) -> Result<()> {
        let refuse = |reason: String| Err(Error::Invalid(reason));
        let (traces, given) = (reader.info().traces, self.offsets.len());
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
        // A bias that is taken out for the job is put back afterwards, and a low cut must remove it.
        options.remove_bias = self.band.is_none_or(|[low, _]| low == 0.0);
        Task::Denoise
    }

    fn side_inputs(&self) -> Vec<&Path> {
        match &self.noise_record {
            Some(NoiseRecord::File(path)) => vec![path],
            _ => Vec::new(),
        }
    }

    fn hash_arrays(&self, hasher: &mut dyn Hasher) {
        if let Some(NoiseRecord::Array(values)) = &self.noise_record {
            values.iter().for_each(|value| hasher.write_u32(value.to_bits()));
        }
    }

    fn residual(&self) -> Option<&Residual> {
        self.residual.as_ref()
    }

    fn open(&self, opening: &mut Opening) -> Result<Box<dyn Tally>> {
        self.check()?;
        let record = self.record(&opening.basis, &mut opening.warnings)?;
        self.check_sampling(opening.survey, record.as_ref())?;
        if self.noise.contains(&Noise::GroundRoll) {
            self.check_geometry(opening.survey.reader())?;
        }
        Ok(Box::new(Findings::new(self)))
    }

    fn prepare(&self, basis: &Basis, _: &dyn Observer) -> Result<Box<dyn Work>> {
        Ok(Box::new(Ready { job: self.clone(), record: self.record(basis, &mut Vec::new())? }))
    }
}
