//! The objective by parts of the data, so that one can see whether the parts agree.

use ndarray::{Array2, Axis};
use rayon::prelude::*;

use crate::reflectivity::{Model, Spike};

const LATERAL_PARTS: usize = 4;
/// The periods from one band of time to the next.
const BAND_PERIODS: f64 = 5.0;

/// Traces in their order across the data, on which wavelets are compared.
#[derive(Clone, Copy)]
pub(super) struct Jury<'a> {
    pub(super) traces: &'a [Vec<f64>],
    /// λ of the logarithmic penalty.
    pub(super) weight: f64,
    pub(super) period: f64,
}

impl Jury<'_> {
    /// Twice the least objective for each lateral part and each band of time, from these spikes on.
    /// Bands overlap as triangles, so that a reflector that moves a little stays in its own.
    pub(super) fn costs(&self, model: &Model, start: &[Vec<Spike>]) -> Array2<f64> {
        let (count, len) = (self.traces.len(), self.traces[0].len());
        let by_sample = |(index, trace): (usize, &Vec<f64>)| {
            model.costs(trace, self.weight, start.get(index).cloned().unwrap_or_default())
        };
        let profiles: Vec<_> = self.traces.par_iter().enumerate().map(by_sample).collect();
        let bands = ((len as f64 / (BAND_PERIODS * self.period)).round() as usize).max(3);
        let mut costs = Array2::zeros((LATERAL_PARTS.min(count), bands));
        for (index, profile) in profiles.iter().enumerate() {
            let mut part = costs.row_mut(index * LATERAL_PARTS.min(count) / count);
            for (sample, cost) in profile.iter().enumerate() {
                let place = (sample * (bands - 1)) as f64 / len as f64;
                let (band, share) = (place as usize, place - (place as usize) as f64);
                part[band] += (1.0 - share) * cost;
                part[band + 1] += share * cost;
            }
        }
        costs
    }
}

/// The standard error of the sum of such a table, from the scatter of its lateral parts and from
/// that of its bands.
pub(super) fn errors(table: &Array2<f64>) -> [f64; 2] {
    // Overlapping triangles hold two thirds of the variance.
    [(Axis(1), 1.0), (Axis(0), 1.5)].map(|(summed, overlap)| {
        let sums = table.sum_axis(summed);
        if sums.len() < 2 { 0.0 } else { (overlap * sums.len() as f64 * sums.var(1.0)).sqrt() }
    })
}
