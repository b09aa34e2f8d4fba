//! What to remove, and how.

use std::ops::Range;

use serde::Serialize;
use sparseis_core::ndarray::ArrayD;
use sparseis_core::require::{non_negative, positive};
use strum::{Display, EnumString, VariantNames};

use crate::Error;

/// Beyond this strength nothing is left of any data.
const STRONGEST: f64 = 100.0;
/// Fewer samples of a trace show no spectrum.
const LEAST_QUIET: usize = 32;

/// A kind of noise. Whatever order several are given in, they go in this one: hum, common mode, erratic
/// noise, ground roll, random noise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames, Serialize)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Noise {
    /// Spikes, bursts, swell and bad traces.
    Erratic,
    /// Slow, dispersive waves of low frequency on a shot. It needs [`DenoiseOptions::dt`], and
    /// [`offsets`](DenoiseOptions::offsets) or [`dx`](DenoiseOptions::dx).
    GroundRoll,
    /// Noise that differs from trace to trace, of any spectrum.
    Random,
    /// The mains frequency and its harmonics, steady on each trace. It needs [`DenoiseOptions::dt`].
    Hum,
    /// One waveform on all traces, with a gain that varies slowly among them. Flat events go with it.
    CommonMode,
}

/// The algorithm that removes the noise.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames, Serialize,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DenoiseMethod {
    /// The best for each kind. Of erratic noise, it finds the samples that their neighbours cannot
    /// explain, and interpolates them; all other samples keep their exact values.
    #[default]
    Auto,
    /// For erratic noise: robust group-sparse Radon inversion in windows, in 2-D and 3-D: a few plane waves are fitted
    /// in ℓ1, and replace the samples that they cannot explain. All others keep their exact values.
    GroupRadon,
    /// For random noise: hard thresholding of curvelets, in 2-D and 3-D.
    Curvelet,
}

/// Options of [`denoise`](crate::denoise).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DenoiseOptions {
    /// The algorithm.
    pub method: DenoiseMethod,
    /// The positions of the cells, as in [`InterpolateOptions`](crate::InterpolateOptions::positions).
    pub positions: Vec<Vec<f64>>,
    /// The kinds to remove; by default erratic noise.
    pub noise: Vec<Noise>,
    /// A factor on the amplitude up to which random noise and ground roll are taken to reach; 1 by
    /// default. More removes more, and 0 nothing.
    pub strength: f64,
    /// The sample interval in seconds.
    pub dt: Option<f64>,
    /// The time of the first sample after the shot, in seconds.
    pub delay: f64,
    /// The offset of each cell in row-major order, or none. Those of missing traces are not read.
    pub offsets: Vec<f64>,
    /// In place of the offsets, the distance between the traces of a line. The source is then taken to
    /// be where the first arrivals are earliest.
    pub dx: Option<f64>,
    /// The edge of the ground roll's cone, in the offsets' unit per second; by default from the data.
    pub velocity_max: Option<f64>,
    /// The top of its band in hertz; by default from the data.
    pub frequency_max: Option<f64>,
    /// The mains frequency in hertz, to within 1.5%; by default 50 or 60, as the data shows.
    pub hum: Option<f64>,
    /// The lowest and the highest frequency of the signal, in hertz. Whatever lies outside is removed
    /// after the erratic noise, by a filter of zero phase. It needs [`dt`](Self::dt).
    pub band: Option<[f64; 2]>,
    /// The first and the last time of at least 32 samples that hold only noise, in seconds on the axis
    /// of [`dt`](Self::dt) and [`delay`](Self::delay). Random noise is taken to have their spectrum.
    pub noise_window: Option<[f64; 2]>,
    /// In place of that window, traces of at least 32 samples that hold only noise, in the data's units
    /// and at its interval. As many as the data has are its own channels; any others are averaged.
    pub noise_record: Option<ArrayD<f32>>,
}

sparseis_core::setters!(DenoiseOptions {
    with_method(method: DenoiseMethod),
    with_positions(positions: Vec<Vec<f64>>),
    with_noise(noise: Vec<Noise>),
    with_strength(strength: f64),
    with_dt(dt: f64),
    with_delay(delay: f64),
    with_offsets(offsets: Vec<f64>),
    with_dx(dx: f64),
    with_velocity_max(velocity_max: f64),
    with_frequency_max(frequency_max: f64),
    with_hum(hum: f64),
    with_band(band: [f64; 2]),
    with_noise_window(noise_window: [f64; 2]),
    with_noise_record(noise_record: ArrayD<f32>),
});

impl Default for DenoiseOptions {
    fn default() -> Self {
        Self {
            method: DenoiseMethod::default(),
            positions: Vec::new(),
            noise: vec![Noise::Erratic],
            strength: 1.0,
            dt: None,
            delay: 0.0,
            offsets: Vec::new(),
            dx: None,
            velocity_max: None,
            frequency_max: None,
            hum: None,
            band: None,
            noise_window: None,
            noise_record: None,
        }
    }
}

impl DenoiseOptions {
    /// Checks the options against each other, as [`denoise`](crate::denoise) does first.
    ///
    /// # Errors
    /// If one is out of range, or is for a kind of noise that is not to be removed.
    pub fn check(&self) -> Result<(), Error> {
        if self.noise.is_empty() {
            return Err(Error::invalid("noise", "no kind is named"));
        }
        if non_negative("strength", self.strength)? > STRONGEST {
            return Err(Error::invalid(
                "strength",
                format!("{} is over {STRONGEST}", self.strength),
            ));
        }
        if !self.delay.is_finite() {
            return Err(Error::invalid("delay", "it is not finite"));
        }
        self.dt.map(|dt| positive("dt", dt)).transpose()?;
        let for_ground_roll = [
            ("dx", self.dx),
            ("velocity_max", self.velocity_max),
            ("frequency_max", self.frequency_max),
        ];
        for (name, value) in for_ground_roll {
            if let Some(value) = value {
                positive(name, value)?;
                self.require(name, "it", &[Noise::GroundRoll])?;
            }
        }
        if let Some(hum) = self.hum {
            positive("hum", hum)?;
            self.require("hum", "it", &[Noise::Hum])?;
        }
        self.check_band()?;
        self.check_quiet()?;
        if self.strength != 1.0 {
            self.require("strength", "it", &[Noise::Random, Noise::GroundRoll])?;
        }
        match self.method {
            DenoiseMethod::Auto => Ok(()),
            DenoiseMethod::GroupRadon => self.require("method", "group-radon", &[Noise::Erratic]),
            DenoiseMethod::Curvelet => self.require("method", "curvelet", &[Noise::Random]),
        }
    }

    /// The samples of [`noise_window`](Self::noise_window), in traces of so many.
    ///
    /// # Errors
    /// If it reaches outside them, has too few, or there is no interval.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn noise_samples(&self, samples: usize) -> Result<Option<Range<usize>>, Error> {
        let Some([from, to]) = self.noise_window else { return Ok(None) };
        let (dt, delay) = (self.interval("a noise window")?, self.delay);
        let [first, last] = [from, to].map(|time| ((time - delay) / dt).round());
        // One sample of grace lets round times name either end of the record.
        if first < -1.0 || last > samples as f64 {
            let end = delay + dt * (samples - 1) as f64;
            let [delay, end] = [delay, end].map(|time| time as f32);
            let reason =
                format!("{from} to {to} s reaches outside the record's {delay} to {end} s");
            return Err(Error::invalid("noise window", reason));
        }
        let window = first as usize..samples.min(last as usize + 1);
        enough_quiet("noise window", window.len()).map(|()| Some(window))
    }

    pub(super) fn removes(&self, kind: Noise) -> bool {
        self.noise.contains(&kind)
    }

    /// The sample interval, which `what` needs.
    pub(super) fn interval(&self, what: &str) -> Result<f64, Error> {
        self.dt.ok_or_else(|| Error::invalid("dt", format!("{what} needs the sample interval")))
    }

    fn check_band(&self) -> Result<(), Error> {
        let Some([low, high]) = self.band else { return Ok(()) };
        if !(0.0 <= low && low < high && high.is_finite()) {
            let reason = format!("{low},{high} are not two rising frequencies from 0 up");
            return Err(Error::invalid("band", reason));
        }
        match self.dt.map(|dt| (0.5 / dt) as f32) {
            Some(nyquist) if high as f32 > nyquist => {
                let reason = format!("{high} Hz is past the Nyquist frequency of {nyquist} Hz");
                Err(Error::invalid("band", reason))
            }
            _ => Ok(()),
        }
    }

    fn check_quiet(&self) -> Result<(), Error> {
        if let Some([from, to]) = self.noise_window {
            self.require("noise window", "it", &[Noise::Random])?;
            if !(from.is_finite() && to.is_finite() && from < to) {
                let reason = format!("{from},{to} are not two rising times");
                return Err(Error::invalid("noise window", reason));
            }
        }
        let Some(record) = &self.noise_record else { return Ok(()) };
        self.require("noise record", "it", &[Noise::Random])?;
        if self.noise_window.is_some() {
            return Err(Error::invalid("noise record", "give it or a noise window, not both"));
        }
        enough_quiet("noise record", record.shape().last().copied().unwrap_or(0))
    }

    fn require(&self, name: &'static str, subject: &str, any_of: &[Noise]) -> Result<(), Error> {
        if any_of.iter().any(|kind| self.removes(*kind)) {
            return Ok(());
        }
        let kinds = Vec::from_iter(any_of.iter().map(Noise::to_string)).join(" or ");
        Err(Error::invalid(
            name,
            format!("{subject} serves only where the noise to remove is {kinds}"),
        ))
    }
}

fn enough_quiet(name: &'static str, samples: usize) -> Result<(), Error> {
    if samples >= LEAST_QUIET {
        return Ok(());
    }
    let reason = format!("it has {samples} samples a trace, and a spectrum needs {LEAST_QUIET}");
    Err(Error::invalid(name, reason))
}
