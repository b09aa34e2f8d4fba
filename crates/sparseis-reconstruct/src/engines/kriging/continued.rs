//! Traces that are ready to be cut anywhere.

use rayon::prelude::*;
use sparseis_core::vector::dot;
use sparseis_operators::fft::Cut;

use crate::volume::Volume;
use crate::volume::short_time::overlap;

/// The length of the filter that continues the traces.
const ORDER: usize = 12;
/// The filter is fitted to about this many traces.
const FITTED_TRACES: usize = 32;
/// White noise, as a share of the power, that keeps the filter stable.
const WHITENING: f64 = 1e-3;

/// Each trace is continued a little beyond its ends by linear prediction. A window that follows a
/// slope meets the end at another place in each trace, and a cut there would look like an event.
pub(super) struct Continued {
    /// Zero where unknown.
    pub(super) continued: Volume,
    pub(super) margin: usize,
}

impl Continued {
    pub(super) fn new(observed: &Volume, period: f64) -> Self {
        let (known, samples) = (observed.zero_filled(), observed.samples);
        let margin = if samples > 4 * ORDER { (2.0 * period) as usize } else { 0 };
        let filter = prediction_filter(&known);
        let mut continued = Volume::zeros(&observed.grid, samples + 2 * margin);
        let traces = continued.values.par_chunks_mut(continued.samples).with_min_len(16);
        traces.enumerate().for_each(|(cell, trace)| {
            trace[margin..][..samples].copy_from_slice(known.trace(cell));
            for step in 0..margin {
                let (early, late) = (margin - 1 - step, margin + samples + step);
                trace[early] = filter.iter().zip(&trace[early + 1..]).map(|(a, b)| a * b).sum();
                trace[late] =
                    filter.iter().zip(trace[..late].iter().rev()).map(|(a, b)| a * b).sum();
            }
        });
        Self { continued, margin }
    }

    /// A trace's mean power.
    pub(super) fn power(&self, cell: usize) -> f32 {
        let trace = self.continued.trace(cell);
        (dot(trace, trace) / trace.len() as f64) as f32
    }

    /// What there is of `len` samples from the start of a cut, and its place among them.
    #[inline(always)]
    pub(super) fn pieces<'a>(&'a self, len: usize) -> impl Fn(&Cut) -> (usize, &'a [f32]) {
        #[inline(always)]
        move |cut| overlap(self.continued.trace(cut.cell), cut.start + self.margin as isize, len)
    }
}

/// The weights of the latest samples that predict the next, by Levinson's recursion.
fn prediction_filter(known: &Volume) -> Vec<f32> {
    let live: Vec<_> = known.traces().filter(|trace| trace.iter().any(|&v| v != 0.0)).collect();
    let mut correlation = [0.0; ORDER + 1];
    for trace in live.iter().step_by(live.len().div_ceil(FITTED_TRACES).max(1)) {
        let energy = dot(trace, trace) + f64::MIN_POSITIVE;
        for (lag, sum) in correlation.iter_mut().enumerate().take(trace.len()) {
            *sum += dot(&trace[..trace.len() - lag], &trace[lag..]) / energy;
        }
    }
    let (mut filter, mut error) = (Vec::<f64>::new(), correlation[0] * (1.0 + WHITENING) + 1e-30);
    for order in 1..=ORDER {
        let earlier = correlation[1..order].iter().rev();
        let predicted: f64 = filter.iter().zip(earlier).map(|(a, b)| a * b).sum();
        let reflection = (correlation[order] - predicted) / error;
        filter = filter.iter().zip(filter.iter().rev()).map(|(a, b)| a - reflection * b).collect();
        filter.push(reflection);
        error *= 1.0 - reflection * reflection;
    }
    filter.into_iter().map(|weight| weight as f32).collect()
}
