//! The reflectivities and the wavelet of the synthetic experiments.

use anyhow::Result;
use ndarray::{Array2, ArrayRef2, Ix2, s};
use sparseis_deconv::Wavelet;
use sparseis_synth::{Wavelet as Source, folded_reflectivity};

use super::{Context, field};

pub(super) const DT: f64 = 0.001;
const SAMPLES: usize = 800;
/// The reflectors of the paper's example trace.
const REFLECTORS: usize = 22;

/// The stand-in for the paper's part of Marmousi2, if there is field data.
pub(super) fn marmousi(context: &Context) -> Result<Option<Array2<f32>>> {
    let Some(path) = context.field("marmousi_part.npy") else { return Ok(None) };
    Ok(Some(strong_contrasts(&field::read::<Ix2>(&path)?.slice(s![..;2, ..]))))
}

/// Folded layers that keep their spacing from trace to trace.
pub(super) fn folded(traces: usize, seed: u64) -> Result<Array2<f32>> {
    Ok(folded_reflectivity(traces, SAMPLES, REFLECTORS, seed)?)
}

/// Traces as crowded as the paper's example, each from a model of its own, and `shorter` times
/// shorter than it.
pub(super) fn unrelated(traces: usize, shorter: usize, seed: u64) -> Result<Array2<f32>> {
    let mut block = Array2::zeros((0, SAMPLES / shorter));
    for trace in 0..traces as u64 {
        let seed = seed * traces as u64 + trace;
        block
            .push_row(folded_reflectivity(1, block.ncols(), REFLECTORS / shorter, seed)?.row(0))?;
    }
    Ok(block)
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
