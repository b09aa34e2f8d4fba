//! What to remove, and how.

use serde::Serialize;
use sparseis_core::require::{non_negative, positive};
use strum::{Display, EnumString, VariantNames};

use crate::Error;

/// Beyond this strength nothing is left of any data.
const STRONGEST: f64 = 100.0;

/// A kind of noise. Several are removed in the order of this list, whatever order they are given in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames, Serialize)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Noise {
    /// Spikes, bursts and bad traces.
    Erratic,
    /// Slow, dispersive waves of low frequency on a shot. It needs [`DenoiseOptions::dt`], and
    /// [`offsets`](DenoiseOptions::offsets) or [`dx`](DenoiseOptions::dx).
    GroundRoll,
    /// Noise that differs from trace to trace, of any spectrum.
    Random,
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
    /// be where the traces are loudest.
    pub dx: Option<f64>,
    /// The edge of the ground roll's cone, in the offsets' unit per second; by default from the data.
    pub velocity_max: Option<f64>,
    /// The top of its band in hertz; by default from the data.
    pub frequency_max: Option<f64>,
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
        if self.strength != 1.0 {
            self.require("strength", "it", &[Noise::Random, Noise::GroundRoll])?;
        }
        match self.method {
            DenoiseMethod::Auto => Ok(()),
            DenoiseMethod::GroupRadon => self.require("method", "group-radon", &[Noise::Erratic]),
            DenoiseMethod::Curvelet => self.require("method", "curvelet", &[Noise::Random]),
        }
    }

    fn require(&self, name: &'static str, subject: &str, any_of: &[Noise]) -> Result<(), Error> {
        if any_of.iter().any(|kind| self.noise.contains(kind)) {
            return Ok(());
        }
        let kinds = Vec::from_iter(any_of.iter().map(Noise::to_string)).join(" or ");
        Err(Error::invalid(
            name,
            format!("{subject} serves only where the noise to remove is {kinds}"),
        ))
    }
}
