//! What a caller may choose, and what is reported.

use serde::{Deserialize, Serialize};
use sparseis_core::ndarray::Array2;
use sparseis_core::require::positive;
use strum::{Display, EnumString, VariantNames};

use crate::Error;

/// How [`demultiple`](crate::demultiple) fits a gather.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames, Serialize,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DemultipleMethod {
    /// The sparse parabolic Radon fit of all live samples.
    #[default]
    Auto,
    /// For gathers with bursts. The robust group-sparse Radon fit of
    /// [`DenoiseMethod::GroupRadon`](crate::DenoiseMethod::GroupRadon) comes first, and the samples
    /// that it cannot explain take no part in the model of the multiples. The bursts stay in the result.
    GroupRadon,
}

/// Options of [`demultiple`](crate::demultiple). Times are in seconds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DemultipleOptions {
    /// The algorithm.
    pub method: DemultipleMethod,
    /// Events with more moveout than this, at the largest offset of a live trace, are multiples. By
    /// default the cut follows time and data.
    pub cut: Option<f64>,
    /// Nothing is removed before this time.
    pub start: Option<f64>,
    /// The time of the first sample.
    pub delay: f64,
    /// For a gather that is not corrected, the RMS velocity at each sample, in the offsets' unit per
    /// second.
    pub velocities: Vec<f64>,
}

sparseis_core::setters!(DemultipleOptions {
    with_method(method: DemultipleMethod),
    with_cut(cut: f64),
    with_start(start: f64),
    with_delay(delay: f64),
    with_velocities(velocities: Vec<f64>),
});

impl DemultipleOptions {
    /// Checks the options, as [`demultiple`](crate::demultiple) does first.
    ///
    /// # Errors
    /// If the cut or a velocity is not positive, or a time is not finite.
    pub fn check(&self) -> Result<(), Error> {
        self.cut.map(|cut| positive("cut", cut)).transpose()?;
        self.velocities.iter().try_for_each(|&speed| positive("velocity", speed).map(drop))?;
        let times = [("start", self.start.unwrap_or(0.0)), ("delay", self.delay)];
        match times.into_iter().find(|(_, time)| !time.is_finite()) {
            Some((name, _)) => Err(Error::invalid(name, "it is not finite")),
            None => Ok(()),
        }
    }
}

/// The result of [`demultiple`](crate::demultiple).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Demultipled {
    /// The gather less the model of its multiples.
    pub data: Array2<f32>,
    /// The fit, if there were offsets enough for one.
    pub panel: Option<RadonPanel>,
    /// What was found.
    pub report: DemultipleReport,
}

/// The τ-q panel of a corrected gather, after a gain that evens out its amplitudes over time. All is
/// in seconds, and moveout is that at the far offset.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RadonPanel {
    /// By moveout and time. The first time is that of the gather.
    pub values: Array2<f32>,
    /// The moveout of the first row.
    pub first_moveout: f64,
    /// The step from row to row.
    pub moveout_step: f64,
    /// The sample interval, which may be longer than the gather's.
    pub dt: f64,
    /// At each time, the moveout beyond which events are multiples; infinite where none is removed.
    pub cut: Vec<f64>,
}

/// What became of a gather. In all cases but the first it is unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DemultipleOutcome {
    /// The model of its multiples was subtracted.
    Subtracted,
    /// Next to nothing has more moveout than primaries may have.
    NoMultiples,
    /// Its primaries are not flat, so they would go with the multiples.
    NotCorrected,
    /// It has under six different offsets, which cannot tell curves apart.
    TooFewOffsets,
}

/// What [`demultiple`](crate::demultiple) found. Moveouts are in seconds at the far offset.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DemultipleReport {
    /// What became of the gather.
    pub outcome: DemultipleOutcome,
    /// Whether its early events are about flat. With a given cut, it is processed even if not.
    pub corrected: bool,
    /// The largest offset of a live trace.
    pub far_offset: f64,
    /// The least and the greatest moveout that were fitted.
    pub moveouts: Option<[f64; 2]>,
    /// The narrowest that the cut is at any time.
    pub cut: Option<f64>,
    /// The share of the gained energy that the whole panel models.
    pub explained: Option<f64>,
    /// The share of the input's energy that was removed.
    pub removed: f64,
}
