//! The methods that estimate a signal from some of its traces.
//!
//! The default is a [`plan`] for two engines: [`kriging`] and [`shrinkage`]. [`sparse`] and
//! [`group_radon`] are the methods of the literature.

pub(crate) mod choices;
pub(crate) mod group_radon;
pub(crate) mod kriging;
pub(crate) mod plan;
pub(crate) mod shrinkage;
pub(crate) mod solving;
pub(crate) mod sparse;
mod windows;

use crate::volume::Volume;

/// What an engine is given beside the traces.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    /// Per axis, where each cell lies, in steps.
    pub(crate) places: &'a [Vec<f64>],
    /// A similar gather without unknown samples.
    pub(crate) guide: Option<&'a Volume>,
    /// Whether what is mostly unpredictable is shrunk further.
    pub(crate) cautious: bool,
    /// Whether random noise is known to be there, however faint it looks.
    pub(crate) noisy: bool,
}

impl<'a> Task<'a> {
    pub(crate) fn at(places: &'a [Vec<f64>]) -> Self {
        Self { places, guide: None, cautious: false, noisy: false }
    }
}

/// What an engine gives.
pub(crate) struct Estimate {
    /// A prediction of the unknown samples. Of kriging, only those are of use.
    pub(crate) model: Volume,
    /// The usual sides of a tile, and the length of a window.
    pub(crate) window: Vec<usize>,
    /// The share of a missing trace's energy that is not expected to be predicted. It is hopeful, since
    /// it comes from the traces that the model was fitted to.
    pub(crate) misfit: f32,
    /// The share of what the gather alone would miss that the guide explains.
    pub(crate) guided: f32,
}
