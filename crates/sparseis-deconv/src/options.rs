//! What the caller may choose.

use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, VariantNames};

use crate::continuity::WIDEST;
use crate::error::require_positive;
use crate::{Error, Wavelet};

/// How the spikes `r` of a trace `y` are found, given the matrix `A` of the wavelet.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Display,
    EnumString,
    VariantNames,
    Serialize,
    Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DeconvolveMethod {
    /// Minimises `½‖Ar − y‖² + λ‖r‖₁ + ½ρ‖r‖²` with `ρ = 0.03λ`, by an active set. The ridge shares
    /// a reflector between neighbouring samples where the data cannot tell them apart.
    #[default]
    ElasticNet,
    /// FISTA that keeps the `K` largest samples: Algorithm 2 of the paper.
    KSparse,
    /// FISTA on `½‖Ar − y‖² + λ‖r‖₁`: the paper's λ form.
    Lasso,
}

/// The sign of an estimated wavelet, which data alone cannot tell.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames, Serialize,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Polarity {
    /// The wavelet's largest lobe is a peak.
    #[default]
    Normal,
    /// The wavelet's largest lobe is a trough.
    Reversed,
}

/// The phase of an estimated wavelet. It parses from `auto`, `free` or a number of degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum WaveletPhase {
    /// Free where the data fixes it firmly, and held near zero where it does not.
    #[default]
    Auto,
    /// Whatever fits best, however weakly the data fixes it.
    Free,
    /// Held at this many degrees, as [`Phase`](crate::Phase) counts them.
    Fixed(f64),
}

impl FromStr for WaveletPhase {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match (text, text.parse()) {
            ("auto", _) => Ok(Self::Auto),
            ("free", _) => Ok(Self::Free),
            (_, Ok(degrees)) => Self::Fixed(degrees).checked(),
            _ => Err(Error::invalid("phase", format!("{text:?} is not auto, free or a number"))),
        }
    }
}

impl WaveletPhase {
    fn checked(self) -> Result<Self, Error> {
        match self {
            Self::Fixed(degrees) if !(-360.0..=360.0).contains(&degrees) => {
                Err(Error::invalid("phase", format!("{degrees} is not from -360 to 360 degrees")))
            }
            _ => Ok(self),
        }
    }
}

/// The quality factor Q of the rock. It parses from `auto` or a number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Quality {
    /// From the data. There is no attenuation unless the data clearly shows some.
    Auto,
    /// This Q, which is at least 5.
    Fixed(f64),
}

impl FromStr for Quality {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match (text, text.parse()) {
            ("auto", _) => Ok(Self::Auto),
            (_, Ok(q)) => Self::Fixed(q).checked(),
            _ => Err(Error::invalid("Q", format!("{text:?} is not auto or a number"))),
        }
    }
}

impl Quality {
    pub(crate) fn given(self) -> Option<f64> {
        if let Self::Fixed(q) = self { Some(q) } else { None }
    }

    fn checked(self) -> Result<Self, Error> {
        match self.given() {
            Some(q) if !(q.is_finite() && q >= 5.0) => {
                Err(Error::invalid("Q", format!("{q} is not a number from 5 up")))
            }
            _ => Ok(self),
        }
    }
}

/// The options of [`deconvolve`](crate::deconvolve). `None` means "from the data".
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeconvolveOptions {
    /// A known wavelet at the data's sample interval. Only the reflectivity is then solved for, and
    /// the options from [`wavelet_len`](Self::wavelet_len) on have no effect.
    pub wavelet: Option<Wavelet>,
    /// How the spikes are found.
    pub method: DeconvolveMethod,
    /// The weight λ, for a trace of unit RMS and a wavelet of unit norm. More gives fewer spikes.
    /// [`DeconvolveMethod::KSparse`] does not use it.
    pub weight: Option<f64>,
    /// `K`, the reflectors of a trace. [`DeconvolveMethod::KSparse`] keeps at most this many samples in each
    /// trace; the other methods stop lowering λ when the average trace has about this many.
    pub spikes: Option<usize>,
    /// Do only what the paper does: one zero-phase start, blocks of 30 traces, no constraint on the
    /// wavelet but the fused lasso, no extrapolation and no refit of the amplitudes. There is no
    /// window and no continuity unless they are given.
    pub as_published: bool,
    /// The samples from which the wavelet and Q are estimated; whole traces are deconvolved. By
    /// default it leaves out the water column, mutes and dead ends.
    pub window: Option<Range<usize>>,
    /// Let the wavelet lose high frequencies and disperse with time. `None` keeps it constant.
    ///
    /// The wavelet is that of the window's start. A known one is that of the first sample, unless a
    /// window is given.
    pub q: Option<Quality>,
    /// The frequency that dispersion does not delay, in cycles per sample. By default it is the top
    /// of the wavelet's band, where the amplitude is a fifth of its peak.
    pub q_reference: Option<f64>,
    /// The spikes of a trace also fit this many neighbours to either side, along the local dip: up
    /// to 16, and half as many along each axis of a cube. Zero solves each trace alone.
    pub continuity: Option<usize>,
    /// The samples of the estimated wavelet. An even number is raised by one.
    pub wavelet_len: Option<usize>,
    /// β, the weight of the wavelet's ℓ1 norm, as a share of the weight that would zero the wavelet.
    /// More gives a more compact wavelet.
    pub beta: Option<f64>,
    /// β₁, the weight of the wavelet's total variation, in the unit of β. More gives a smoother one.
    pub beta1: Option<f64>,
    /// The sign of the estimated wavelet.
    pub polarity: Polarity,
    /// Its phase.
    pub phase: WaveletPhase,
    /// Start from this wavelet, with its length, origin and sign, instead of searching for a start.
    pub initial_wavelet: Option<Wavelet>,
    /// Estimate a wavelet in each block of about this many neighbouring traces, and average them.
    /// By default one wavelet is fitted to traces taken from all over the data.
    pub block_traces: Option<usize>,
    /// Let the wavelet vary laterally: each block is deconvolved with the average of the wavelets of
    /// the blocks at most this many blocks away. `None` keeps one wavelet for all.
    pub lateral_radius: Option<usize>,
}

sparseis_core::setters!(DeconvolveOptions {
    with_wavelet(wavelet: Wavelet),
    with_method(method: DeconvolveMethod),
    with_weight(weight: f64),
    with_spikes(spikes: usize),
    with_as_published(as_published: bool),
    with_window(window: Range<usize>),
    with_q(q: Quality),
    with_q_reference(q_reference: f64),
    with_continuity(continuity: usize),
    with_wavelet_len(wavelet_len: usize),
    with_beta(beta: f64),
    with_beta1(beta1: f64),
    with_polarity(polarity: Polarity),
    with_phase(phase: WaveletPhase),
    with_initial_wavelet(initial_wavelet: Wavelet),
    with_block_traces(block_traces: usize),
    with_lateral_radius(lateral_radius: usize),
});

impl DeconvolveOptions {
    /// Checks each option against its range, as every job does first.
    ///
    /// # Errors
    /// [`Error::Invalid`], which names the option.
    pub fn validate(&self) -> Result<(), Error> {
        self.weight.map_or(Ok(()), |weight| require_positive("weight", weight))?;
        for (name, count) in [("spikes", self.spikes), ("block size", self.block_traces)] {
            if count == Some(0) {
                return Err(Error::invalid(name, "it must be at least 1"));
            }
        }
        for (name, share) in [("beta", self.beta), ("beta1", self.beta1)] {
            if let Some(share) = share.filter(|share| !(0.0..1.0).contains(share)) {
                return Err(Error::invalid(name, format!("{share} is not from 0 to below 1")));
            }
        }
        self.phase.checked()?;
        self.q.map(Quality::checked).transpose()?;
        if let Some(reference) = self.q_reference {
            require_positive("reference frequency", reference)?;
        }
        if let Some(radius) = self.continuity.filter(|&radius| radius > WIDEST) {
            return Err(Error::invalid(
                "continuity",
                format!("{radius} is not from 0 to {WIDEST}"),
            ));
        }
        match self.wavelet_len {
            Some(len) if !(3..=Wavelet::MAX_LEN).contains(&len) => {
                let reason = format!("{len} is not from 3 to {} samples", Wavelet::MAX_LEN);
                Err(Error::invalid("wavelet length", reason))
            }
            _ => Ok(()),
        }
    }

    /// The size of the blocks, if the wavelet is estimated in blocks.
    pub(crate) fn blocks(&self) -> Option<usize> {
        const PAPERS_BLOCK: usize = 30;
        let needed = self.as_published || self.lateral_radius.is_some();
        self.block_traces.or(needed.then_some(PAPERS_BLOCK))
    }
}
