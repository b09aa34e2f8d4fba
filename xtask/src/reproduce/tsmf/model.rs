//! The reflectivity of the synthetic experiments, and how a result is held against it.

use std::fmt::{self, Display};

use anyhow::Result;
use ndarray::{Array2, ArrayRef2, Ix2, s};
use sparseis_deconv::{Deconvolution, DeconvolveOptions, Wavelet, deconvolve};
use sparseis_synth::{Wavelet as Source, folded_reflectivity};

use super::{Context, field};

pub(super) const DT: f64 = 0.001;
const SAMPLES: usize = 800;

pub(super) struct Model {
    pub(super) name: &'static str,
    pub(super) reflectivity: Array2<f32>,
}

/// One deconvolution of the model.
pub(super) struct Trial {
    pub(super) result: Deconvolution<Ix2>,
    /// The correlations of the two factors with the truth.
    pub(super) wavelet: f64,
    pub(super) reflectivity: f64,
}

impl Model {
    pub(super) fn new(context: &Context) -> Result<Self> {
        let model = match context.field("marmousi_part.npy") {
            Some(path) => Self {
                name: "the strong contrasts of `marmousi_part.npy`, a stand-in for the paper's part \
                       of Marmousi2",
                reflectivity: strong_contrasts(&field::read::<Ix2>(&path)?.slice(s![..;2, ..])),
            },
            None => Self {
                name: "our folded and faulted model of 22 reflectors",
                reflectivity: folded_reflectivity(200, SAMPLES, 22, 1)?,
            },
        };
        Ok(model.thinned(context.pick(1, 10)))
    }

    /// Every `step`-th trace.
    pub(super) fn thinned(&self, step: usize) -> Self {
        Self { name: self.name, reflectivity: self.reflectivity.slice(s![..;step, ..]).to_owned() }
    }

    pub(super) fn trial(
        &self,
        data: &ArrayRef2<f32>,
        source: &Source,
        options: &DeconvolveOptions,
    ) -> Result<Trial> {
        let result = deconvolve(data, options)?;
        let wavelet = result.estimate.wavelet().correlation(&wavelet_of(source)?);
        // A reversed polarity shows in the wavelet's sign, and is not counted twice.
        let signed = &result.reflectivity * wavelet.signum() as f32;
        Ok(Trial { result, wavelet, reflectivity: correlation(&self.reflectivity, &signed) })
    }
}

impl Trial {
    /// Our reading of the paper's "works well", for which it gives no figure.
    pub(super) fn works_well(&self) -> bool {
        self.wavelet.abs() >= 0.98 && self.reflectivity >= 0.9
    }
}

impl Display for Trial {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:.3} / {:.3}", self.wavelet, self.reflectivity)
    }
}

/// The paper's 30 Hz Ricker wavelet at some phase.
pub(super) fn source(degrees: f64) -> Result<Source> {
    Ok(Source::ricker(30.0, DT)?.rotated(degrees))
}

pub(super) fn wavelet_of(source: &Source) -> Result<Wavelet> {
    Ok(Wavelet::new(source.samples(), source.origin())?)
}

/// The reflection coefficients above 0.025 of an impedance model, spread over 800 samples.
fn strong_contrasts(impedance: &ArrayRef2<f32>) -> Array2<f32> {
    const MARGIN: usize = 30;
    let logarithm = impedance.ln();
    let contrasts = (&logarithm.slice(s![.., 1..]) - &logarithm.slice(s![.., ..-1])) / 2.0;
    let stretch = (SAMPLES - 2 * MARGIN) as f64 / contrasts.ncols() as f64;
    let mut spikes = Array2::zeros((contrasts.nrows(), SAMPLES));
    for ((trace, depth), &contrast) in contrasts.indexed_iter().filter(|(_, c)| c.abs() > 0.025) {
        spikes[[trace, MARGIN + (depth as f64 * stretch).round() as usize]] = contrast;
    }
    spikes
}

/// The correlation at the best common time shift, which blind deconvolution cannot know, after a
/// Gaussian blur of one sample that gives part marks to a spike that is one sample off.
fn correlation(truth: &ArrayRef2<f32>, result: &ArrayRef2<f32>) -> f64 {
    let [truth, result] = [truth, result].map(|section| {
        let samples: Vec<_> = section.iter().map(|&sample| f64::from(sample)).collect();
        let bell: Vec<_> = (-4..=4).map(|lag| (-0.5 * f64::from(lag * lag)).exp()).collect();
        samples.windows(bell.len()).map(|window| dot(window, &bell)).collect::<Vec<_>>()
    });
    let at_shift = |shift| dot(&truth[shift..], &result).max(dot(&truth, &result[shift..]));
    (0..=20).map(at_shift).fold(f64::MIN, f64::max)
        / (dot(&truth, &truth) * dot(&result, &result)).sqrt()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
