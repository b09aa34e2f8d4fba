//! Gains by place, time and frequency, fitted to hidden traces.

use rayon::prelude::*;
use sparseis_core::num_complex::Complex32;

use crate::volume::Volume;
use crate::volume::robust::lower_median;
use crate::volume::short_time::{pooled, scaled, spectra};
use crate::volume::smoothing::across;

/// The standard deviations over which evidence is pooled: in cells, windows and frequencies.
const POOLING: (f32, f32, f32) = (12.0, 3.0, 1.7);
/// The weights of all evidence at a frequency, and of all evidence, beside the local.
const PRIORS: (f32, f32) = (0.6, 0.3);
/// No window counts as quieter than this share of the mean.
const QUIET: f32 = 0.05;
/// A hidden trace that is restored this many times worse than most counts half: it may be a bad one.
const OUTLIER: f32 = 2.0;

/// Per cell, window and frequency, the least-squares factor from the `estimate` of the hidden `cells`
/// to their truth, or zero if that is negative.
pub(super) fn gains(full: &Volume, estimate: &Volume, cells: &[usize], window: usize) -> Volume {
    let truth = full.pick(cells);
    let estimate =
        estimate.pick(cells).zip(&truth, |value, truth| if truth.is_nan() { 0.0 } else { value });
    let (truth, estimate, bins) =
        (spectra(&truth.zero_filled(), window), spectra(&estimate, window), window / 2);
    let evidence = |(truth, estimate): (&Vec<Complex32>, &Vec<Complex32>)| {
        let dot = |a: &Complex32, b: &Complex32| a.re * b.re + a.im * b.im;
        let mut products: Vec<_> =
            truth.iter().zip(estimate).map(|(y, a)| [dot(y, a), dot(a, a)]).collect();
        let energy = |(y, own): (&[Complex32], &[[f32; 2]])| {
            y.iter().zip(own).map(|(y, own)| dot(y, y) + own[1]).sum()
        };
        let energies: Vec<f32> =
            truth.chunks(bins).zip(products.chunks(bins)).map(energy).collect();
        let quiet = QUIET * energies.iter().sum::<f32>() / energies.len() as f32 + 1e-30;
        for (products, energy) in products.chunks_mut(bins).zip(&energies) {
            products.as_flattened_mut().iter_mut().for_each(|product| *product /= energy + quiet);
        }
        let total: f32 = energies.iter().map(|energy| energy / (energy + quiet)).sum();
        let misfit =
            1.0 - 2.0 * products.iter().map(|product| product[0]).sum::<f32>() / (total + 1e-30);
        (pooled(&products, bins, [POOLING.1, POOLING.2]), misfit)
    };
    let (evidence, misfits): (Vec<_>, Vec<_>) =
        truth.par_iter().zip(&estimate).map(evidence).unzip();
    let usual = lower_median(misfits.iter().copied()).unwrap_or(0.0).max(1e-4);

    let len = evidence[0].len();
    let [shared, own] = [0, 1].map(|which| {
        let (mut local, mut by_bin) = (Volume::unknown(&full.grid, len), vec![0.0; bins]);
        for ((&cell, evidence), misfit) in cells.iter().zip(&evidence).zip(&misfits) {
            let weight = 1.0 / (1.0 + (misfit / (OUTLIER * usual)).powi(2));
            for (slots, window) in local.trace_mut(cell).chunks_mut(bins).zip(evidence.chunks(bins))
            {
                for ((slot, sum), value) in slots.iter_mut().zip(&mut by_bin).zip(window) {
                    *slot = weight * value[which];
                    *sum += *slot * bins as f32 / (len * cells.len()) as f32;
                }
            }
        }
        let overall = by_bin.iter().sum::<f32>() / bins as f32;
        let mut local = across(&local, POOLING.0);
        for window in local.values.chunks_mut(bins) {
            window
                .iter_mut()
                .zip(&by_bin)
                .for_each(|(value, at_bin)| *value += PRIORS.0 * at_bin + PRIORS.1 * overall);
        }
        local
    });
    shared.zip(&own, |shared, own| ((shared + 1e-12) / (own + 1e-12)).max(0.0))
}

pub(super) fn shrink(volume: &mut Volume, cells: &[usize], gains: &Volume, window: usize) {
    let shrunk = scaled(&volume.pick(cells), window, &|trace, at| gains.trace(cells[trace])[at]);
    for (trace, &cell) in shrunk.traces().zip(cells) {
        volume.trace_mut(cell).copy_from_slice(trace);
    }
}
