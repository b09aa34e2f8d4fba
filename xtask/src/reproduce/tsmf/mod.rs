//! Wang, Zhao, Gao, Xu, Fehler and Jiang (2016): Toeplitz-sparse matrix factorisation.

mod field;
mod model;
mod section;
mod sweeps;
mod trial;

use anyhow::Result;
use sparseis_deconv::{DeconvolveMethod, DeconvolveOptions, Wavelet};

use super::{Context, Table};

pub(super) fn run(context: &Context) -> Result<Vec<Table>> {
    let mut tables = section::run(context)?;
    tables.push(sweeps::run(context)?);
    tables.extend(field::run(context)?);
    Ok(tables)
}

/// The paper's method with this `K`, or with `K` from the envelope.
fn published(spikes: Option<usize>) -> DeconvolveOptions {
    let mut options = DeconvolveOptions::default();
    (options.as_published, options.method, options.spikes) =
        (true, DeconvolveMethod::KSparse, spikes);
    options
}

/// A wavelet against time in milliseconds, with its largest magnitude at 1.
fn waveform(wavelet: &Wavelet, dt: f64) -> impl Iterator<Item = (f64, f64)> {
    let peak = wavelet.samples().iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    let time = move |index: usize| 1000.0 * dt * (index as f64 - wavelet.origin() as f64);
    wavelet.samples().iter().enumerate().map(move |(i, sample)| (time(i), f64::from(sample / peak)))
}
