//! The methods that estimate a signal from some of its traces.

pub(crate) mod adaptive;
pub(crate) mod choices;
pub(crate) mod group_radon;
pub(crate) mod solving;
pub(crate) mod sparse;
