//! Choosing λ from the noise in the wavelet's band.

use rayon::prelude::*;
use sparseis_core::vector;

use super::{Model, Spike};
use crate::statistics::Statistics;

/// The samples that λ is chosen on.
pub(crate) const WEIGHT_SAMPLES: usize = 16_000;
/// λ over the deviation of the noise that is left in the gradient.
const ABOVE_RESIDUAL: f64 = 3.7;
/// λ over the deviation of white noise at the spectrum's floor.
const ABOVE_FLOOR: f64 = 1.5;

/// Lowers λ until it meets the noise, the average trace has `reflectors`, or it is `least`.
///
/// The noise is the part of the residual's correlation with the wavelet in which the two traces of
/// a pair differ. So it counts noise in the wavelet's own band, which the spectrum cannot show, but
/// not weak reflectors that are still unexplained.
pub(crate) fn choose_weight(
    model: &Model,
    pairs: &[Vec<f64>],
    statistics: &Statistics,
    reflectors: usize,
    least: f64,
) -> f64 {
    let least = least.max(ABOVE_FLOOR * statistics.floor.sqrt());
    let mut weight = least.max(2.0 * statistics.weight_unit());
    let mut spikes = vec![Vec::new(); pairs.len()];
    while weight > least {
        let solve = |(trace, spikes): (&Vec<f64>, &mut Vec<Spike>)| {
            model.elastic_net(trace, weight, spikes);
            // Shrinkage leaves a part of each reflector in the residual, and that is no noise.
            let mut refitted = spikes.clone();
            model.refit(trace, 1e-3, &mut refitted);
            model.correlate(&model.residual(trace, &refitted))
        };
        let gradients: Vec<_> = pairs.par_iter().zip(&mut spikes).map(solve).collect();
        let found = spikes.iter().map(|spikes| count_reflectors(spikes)).sum::<usize>();
        let room = reflectors as f64 * pairs.len() as f64 / found as f64;
        let next = (ABOVE_RESIDUAL * incoherent_deviation(&gradients)).max(weight / room.min(2.0));
        if next > 0.95 * weight {
            break;
        }
        weight = next.max(least);
    }
    weight
}

/// Spikes of one sign on adjacent samples are one reflector.
fn count_reflectors(spikes: &[Spike]) -> usize {
    spikes.chunk_by(|a, b| a.at + 1 == b.at && a.value * b.value > 0.0).count()
}

fn incoherent_deviation(series: &[Vec<f64>]) -> f64 {
    let variance = |pair: &[Vec<f64>]| {
        let mut difference = pair[0].clone();
        pair[1..].iter().for_each(|other| vector::add_scaled(&mut difference, -1.0, other));
        vector::dot(&difference, &difference) / (pair.len() * difference.len()) as f64
    };
    (series.chunks(2).map(variance).sum::<f64>() / series.len().div_ceil(2) as f64).sqrt()
}
