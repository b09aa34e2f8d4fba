//! What a job found and did.

use std::collections::BTreeMap;

use ndarray::Array2;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;
use sparseis_deconv::{Settings, Wavelet};
use sparseis_io::{Geometry, Key};
use sparseis_reconstruct::Noise;

use crate::regularize::Regularized;

/// What a job found and did. It serialises as one flat object.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The keys in use.
    pub geometry: Geometry,
    /// The traces in the output.
    pub traces: usize,
    /// The missing traces that were filled, killed ones among them.
    pub filled_traces: usize,
    /// The traces that the input did not have.
    pub created_traces: usize,
    /// The traces that kill rules matched.
    pub killed_traces: usize,
    /// What interpolation expects of its fills.
    #[serde(flatten)]
    pub fills: Option<Fills>,
    /// What regularizing made, and how far to trust it.
    #[serde(flatten)]
    pub regularized: Option<Regularized>,
    /// What denoising, deblending or the removal of multiples took, after gain.
    #[serde(flatten)]
    pub account: Option<Account>,
    /// What denoising removed.
    #[serde(flatten)]
    pub removal: Option<Removal>,
    /// What deconvolution found.
    #[serde(flatten)]
    pub fit: Option<Fit>,
    /// What deblending found.
    #[serde(flatten)]
    pub separation: Option<Separation>,
    /// What was removed as multiples.
    #[serde(flatten)]
    pub multiples: Option<Multiples>,
    /// What the inversion for impedance found.
    #[serde(flatten)]
    pub inversion: Option<Inverted>,
    /// What was odd about the file, its geometry and the result.
    pub warnings: Vec<String>,
    /// Each trace that was killed or that had erratic noise, once, in the order of the input.
    pub changes: Vec<ChangedTrace>,
    /// Each gather or tile that has a live trace, in order.
    pub parts: Vec<Part>,
}

/// A gather or tile: its `name`, and the report of the method. A survey may have very many, so it is
/// kept as compact text.
#[derive(Clone, Debug, PartialEq)]
pub struct Part(pub(crate) Box<str>);

impl Part {
    /// Its fields, as a JSON object.
    pub fn to_value(&self) -> Value {
        serde_json::from_str(&self.0).expect("it was written as JSON")
    }
}

impl Serialize for Part {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_value().serialize(serializer)
    }
}

/// A trace of the input whose samples were not kept.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChangedTrace {
    /// Its number in the input, from 1.
    pub trace: usize,
    /// Its gather and axis keys.
    #[serde(serialize_with = "as_object")]
    pub keys: Vec<(Key, f64)>,
    /// `killed`, or the name of a [`ChangeReason`](sparseis_reconstruct::ChangeReason).
    pub reason: String,
}

/// How far to trust the filled traces. An SNR here is that of one trace after gain, in decibels.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fills {
    /// The mean expected SNR of the filled traces that have an estimate.
    pub expected_trace_snr_db: Option<f64>,
    /// With validation, a likely range of that mean.
    pub expected_trace_snr_range_db: Option<[f64; 2]>,
    /// The live traces that validation hid, in all gathers and tiles.
    pub hidden_traces: usize,
}

/// What a job took from the live traces, after a gain that makes all traces and times alike. A plain share
/// of the energy tells only of the loudest arrivals.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Account {
    /// The share of the energy after gain that was removed.
    pub removed_after_gain: f64,
    /// Each fifth of the traces' length.
    pub by_time: Vec<TimeWindow>,
}

/// One window of an [`Account`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TimeWindow {
    /// Its start and its end in the first gather, if the interval is known.
    pub seconds: Option<[f64; 2]>,
    /// The share of its energy after gain that was removed, unless it is all muted.
    pub removed_after_gain: Option<f64>,
    /// After deblending, the mean of
    /// [`amplitude_kept`](sparseis_reconstruct::DeblendReport::amplitude_kept) over the gathers that
    /// have it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub amplitude_kept: Option<f64>,
}

/// What denoising removed. Each figure is the mean over the gathers or tiles that had such noise; those
/// are a [`RandomNoise`](sparseis_reconstruct::RandomNoise) or a
/// [`GroundRoll`](sparseis_reconstruct::GroundRoll) in each part.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Removal {
    /// The kinds that were sought.
    pub noise: Vec<Noise>,
    /// The estimated ratio of signal to random noise in the input, in decibels.
    pub input_snr_db: Option<f64>,
    /// The share of the energy that was removed as random noise.
    pub random_removed: Option<f64>,
    /// The local correlation of that with what was kept.
    pub leakage: Option<f64>,
    /// The edge of the ground roll's cone, in the offsets' unit per second.
    pub velocity_max: Option<f64>,
    /// The top of its band, in hertz.
    pub frequency_max: Option<f64>,
    /// The share of the energy that was removed as ground roll.
    pub ground_roll_removed: Option<f64>,
    /// The mains frequency of the hum, in hertz.
    pub hum_hz: Option<f64>,
    /// The mean of [`removed_by_kind`](sparseis_reconstruct::DenoiseReport::removed_by_kind) over all
    /// gathers or tiles.
    pub removed_by_kind: BTreeMap<String, f64>,
}

/// What deblending found. Each figure is the mean over the gathers of that in their
/// [`DeblendReport`](sparseis_reconstruct::DeblendReport).
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Separation {
    /// The gathers that were changed.
    pub separated_gathers: usize,
    /// The number of shots in a sample of the record.
    pub fold: f64,
    /// How well the traces agree where they overlap, from 0 to 1.
    pub agreement: f64,
    /// The share of the input's energy that the result gives back when it is blended again.
    pub explained: f64,
    /// The share of the input's energy that was removed.
    pub removed: f64,
}

/// What was removed as multiples. Each part has the
/// [`DemultipleReport`](sparseis_reconstruct::DemultipleReport) of its gather.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Multiples {
    /// The gathers that were changed.
    pub gathers_with_multiples: usize,
    /// The mean of their narrowest cuts, in seconds of moveout at the far offset.
    pub cut: Option<f64>,
    /// The share of a gather's energy that was removed, as a mean over all.
    pub removed: f64,
}

/// The wavelet of a deconvolution, and how well the result fits.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The values that were given or chosen.
    pub settings: Settings,
    /// The survey's wavelet.
    #[serde(serialize_with = "as_samples")]
    pub wavelet: Wavelet,
    /// The first and last time of [`Settings::window`], if the interval is known.
    pub window_seconds: Option<[f64; 2]>,
    /// With attenuation, the frequency that is not delayed, if the interval is known.
    pub q_reference_hz: Option<f64>,
    /// The mean number of non-zero samples of a live trace.
    pub spikes_per_trace: f64,
    /// The mean share of a live trace's energy that wavelet and reflectivity model.
    pub explained: f64,
    /// The check against a well.
    pub well: Option<Tie>,
}

/// The wavelet of an inversion for impedance, and how well the result fits.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Inverted {
    /// Whether the result is ln Z less its trend, for want of a background.
    pub relative: bool,
    /// The wavelet, in the data's units.
    #[serde(serialize_with = "as_samples")]
    pub wavelet: Wavelet,
    /// The index of its time zero.
    pub wavelet_origin: usize,
    /// Where its scale comes from.
    pub scaling: Scaling,
    /// The RMS of the noise over that of the data, in the wavelet's band.
    pub noise: f64,
    /// The RMS reflection coefficient that data and wavelet imply.
    pub reflectivity: f64,
    /// The share of the data's energy that wavelet and impedance model.
    pub explained: f64,
    /// The tie of the well.
    pub well: Option<Tie>,
}

/// Where the scale of an inversion's wavelet comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scaling {
    /// The wavelet was given in the data's units.
    Given,
    /// It was estimated, and scaled at the well.
    Well,
    /// It was estimated, and scaled to give usual reflection coefficients.
    Assumed,
}

/// How a well's log compares with the trace at the well: its reflectivity after a band-pass filter,
/// and its synthetic, as in a [`WellTie`](sparseis_deconv::WellTie).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tie {
    /// The trace, counted from 1.
    pub trace: usize,
    /// The corners of the filter.
    pub band_hz: [f64; 2],
    /// With the result.
    pub correlation: f64,
    /// With the input.
    pub correlation_of_input: f64,
    /// With the result, after the shift.
    pub correlation_after_shift: f64,
    /// Of the synthetic with the input.
    pub synthetic_correlation: f64,
    /// That after the shift and the rotation.
    pub best_correlation: f64,
    /// What an unrelated log would pass one time in twenty.
    pub chance_correlation: f64,
    /// What to add to the log's times.
    pub shift_seconds: f64,
    /// The constant phase of the wavelet that ties best.
    pub phase_degrees: f64,
    /// What to add to the phase of the job's wavelet to get that.
    pub rotation_degrees: f64,
    /// The standard error of both.
    pub phase_error_degrees: f64,
    /// The factor that would put the job's wavelet in the data's units.
    pub scale: f64,
    /// The first and the last time that were compared.
    pub window_seconds: [f64; 2],
    /// What a picture of the tie shows.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    #[serde(skip)]
    pub picture: TiePicture,
}

/// The traces of a [`Tie`], within its window.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TiePicture {
    /// The input around the well, in the order of the file.
    pub traces: Array2<f32>,
    /// Which of them is the well's.
    pub well: usize,
    /// The synthetic after shift, rotation and scaling.
    pub synthetic: Vec<f32>,
}

fn as_object<S: Serializer>(keys: &[(Key, f64)], serializer: S) -> Result<S::Ok, S::Error> {
    let number = |value: f64| match value as i64 {
        whole if whole as f64 == value => Value::from(whole),
        _ => Value::from(value),
    };
    serializer.collect_map(keys.iter().map(|&(key, value)| (key, number(value))))
}

fn as_samples<S: Serializer>(wavelet: &Wavelet, serializer: S) -> Result<S::Ok, S::Error> {
    wavelet.samples().serialize(serializer)
}
