//! The background: its logarithm, and how much of the spectrum it holds.

use std::f64::consts::PI;
use std::ops::Range;

use ndarray::ArrayViewD;

use crate::Error;
use crate::traces::Traces;
use crate::well::{Sampled, overlap};

/// The traces whose smoothness is measured.
const MEASURED: usize = 32;

pub(super) struct Background {
    /// In each live trace, ln Z less that of `reference`, which keeps the digits for the differences.
    pub(super) logarithm: Vec<f32>,
    reference: f32,
}

impl Background {
    pub(super) fn new(values: &ArrayViewD<f32>, traces: &Traces) -> Result<Self, Error> {
        let (shape, len) = ([&traces.grid[..], &[traces.len]].concat(), traces.len);
        if values.shape() != shape {
            let reason = format!("its shape is {:?}, and the data's {shape:?}", values.shape());
            return Err(Error::invalid("background", reason));
        }
        let values = values.as_standard_layout();
        let values = values.as_slice().expect("it is in the standard layout");
        let reference = traces.live.first().map_or(1.0, |trace| values[trace * len + len / 2]);
        let mut logarithm = vec![0.0; values.len()];
        for &trace in &traces.live {
            let own = &values[trace * len..][..len];
            if let Some(sample) = own.iter().position(|value| !(value.is_normal() && *value > 0.0))
            {
                let place = format!("sample {} of trace {}", sample + 1, trace + 1);
                let reason = format!("{place} is {}, and an impedance is positive", own[sample]);
                return Err(Error::invalid("background", reason));
            }
            let pairs = logarithm[trace * len..].iter_mut().zip(own);
            pairs.for_each(|(level, value)| *level = (value / reference).ln());
        }
        Ok(Self { logarithm, reference })
    }

    /// Turns departures of ln Z from the background into impedance.
    pub(super) fn restore(&self, traces: &Traces, values: &mut [f32]) {
        for samples in traces.live.iter().map(|trace| trace * traces.len..(trace + 1) * traces.len)
        {
            for (value, level) in values[samples.clone()].iter_mut().zip(&self.logarithm[samples]) {
                *value = self.reference * (value.clamp(-10.0, 10.0) + level).exp();
            }
        }
    }

    /// Taking it for white contrasts under a Gaussian smoother: the smoother's deviation in samples,
    /// and the RMS of the contrasts. Second and third differences do not see a trend, and those over
    /// `lag` samples do not see rounding. A straight line gives `None`.
    pub(super) fn smoothness(&self, traces: &Traces, lag: usize) -> Option<(f64, f64)> {
        let (mut second, mut third, mut count) = (0.0, 0.0, 0.0);
        for &trace in traces.live.iter().step_by(1 + traces.live.len() / MEASURED) {
            let level = &self.logarithm[trace * traces.len..][..traces.len];
            for window in level.windows(3 * lag + 1) {
                let [a, b, c, d] = [0, 1, 2, 3].map(|step| f64::from(window[step * lag]));
                second += (a - 2.0 * b + c).powi(2);
                third += (a - 3.0 * b + 3.0 * c - d).powi(2);
                count += 1.0;
            }
        }
        let lag = lag as f64;
        let width = lag * (1.5 * second / third).sqrt();
        let contrast = (4.0 * PI.sqrt() * width.powi(3) * second / count).sqrt() / (lag * lag);
        (second > 1e-11 * count && contrast.is_normal()).then_some((width, contrast))
    }
}

/// ln Z is smoothed by a Gaussian whose deviation is `period` samples, which halves a fifth of that
/// frequency. Doing it in two passes rounds the corners at the log's ends.
pub(super) fn of_log(log: Sampled, trace: Sampled, period: f64) -> Result<Vec<f32>, Error> {
    let (covered, len) = (overlap(log, trace)?, trace.samples.len());
    if !log.samples.iter().all(|value| value.is_normal() && *value > 0.0) {
        return Err(Error::invalid("well log", "an impedance must be positive"));
    }
    // The mean of the log's samples that each of the trace's stands for.
    let index = |at: f64| ((trace.start + at * trace.dt - log.start) / log.dt).round() as usize;
    let mean = |at: usize| {
        let at = at.clamp(covered.start, covered.end - 1) as f64;
        let first = index(at - 0.5).min(log.samples.len() - 1);
        let own = &log.samples[first..index(at + 0.5).clamp(first + 1, log.samples.len())];
        own.iter().map(|&value| f64::from(value).ln()).sum::<f64>() / own.len() as f64
    };
    let reach = (3.0 * period) as usize;
    let smoothed = |levels: Vec<f64>, within: Range<usize>| -> Vec<f64> {
        let around = |at: usize| {
            let at = at.clamp(within.start, within.end - 1);
            let near = at.saturating_sub(reach).max(within.start)..(at + reach + 1).min(within.end);
            let weight = |other: usize| (-(other.abs_diff(at) as f64 / period).powi(2)).exp();
            near.clone().map(|other| weight(other) * levels[other]).sum::<f64>()
                / near.map(weight).sum::<f64>()
        };
        (0..len).map(around).collect()
    };
    let levels = smoothed(smoothed((0..len).map(mean).collect(), covered.clone()), 0..len);
    Ok(levels.iter().map(|level| level.exp() as f32).collect())
}
