//! The sparse fit: parabolic Radon, the mute, a pooled Wiener shrinkage, and FISTA with a falling weight.

use std::f64::consts::PI;

use sparseis_core::ndarray::{Array2, ArrayD, ArrayRef2, Ix2, s};
use sparseis_core::progress::Progress;
use sparseis_core::{Diagonal, OperatorExt};
use sparseis_operators::fft::fast_len;
use sparseis_operators::{Convolution, Fourier, FrequencyRadon, RadonTime, TauPRadon};
use sparseis_solvers::{Problem, Step, ThresholdingOptions, Weight, fista};

use super::gather::Gather;
use super::shrinkage::AboveNoise;
use crate::Error;
use crate::engines::solving::solve;

/// The step of the moveouts, in periods of the top frequency.
const STEP: f64 = 0.85;
/// The step grows where more curves than this would be needed.
const MOST_CURVES: f64 = 400.0;
/// The first cut-off, as a share of the largest stack.
const FIRST: f64 = 0.2;
/// Its power rises about as the frequency does, by which the stacks of events overlap less.
const WHITENING: [f32; 2] = [1.0, -0.5];
/// Traces count as close by this many times the dominant frequency.
const CROWDING: f64 = 2.5;

/// What to fit. Time counts in the gather's samples.
pub(super) struct Plan {
    /// The least and the greatest moveout at the far offset.
    pub(super) moveouts: [f64; 2],
    /// The top frequency.
    pub(super) top: f64,
    pub(super) iterations: usize,
    /// The last cut-off, as a share of the largest stack.
    pub(super) last: f64,
    /// The least cut-off, over the median magnitude at its time.
    pub(super) above_median: f32,
}

/// A τ-q panel, sampled as coarsely as its band allows. Time counts in the gather's samples.
pub(super) struct Fit {
    /// By moveout and time.
    pub(super) panel: Array2<f32>,
    pub(super) moveouts: Vec<f64>,
    pub(super) moveout_step: f64,
    pub(super) interval: f64,
    radon: TauPRadon<f32>,
    /// The samples of the gather and of the panel, each with the length of its Fourier series.
    axes: [(usize, usize); 2],
}

impl Fit {
    pub(super) fn new(gather: &Gather, plan: &Plan, progress: Progress) -> Result<Self, Error> {
        let (traces, samples) = gather.traces.dim();
        let long = 16 * fast_len((samples + (4.0 * gather.period) as usize).div_ceil(16));
        let short = long.min(16 * fast_len((plan.top * long as f64 / 8.0).ceil() as usize));
        let (interval, times) = (long as f64 / short as f64, (samples * short).div_ceil(long));
        let axes = [(samples, long), (times, short)];

        let [least, most] = plan.moveouts;
        let moveout_step = (STEP / plan.top).max((most - least) / MOST_CURVES);
        let curves = (least / moveout_step).floor() as i32..=(most / moveout_step).ceil() as i32;
        let moveouts: Vec<f64> = curves.map(|curve| f64::from(curve) * moveout_step).collect();
        let time = RadonTime::new(times, interval);
        let radon = FrequencyRadon::linear(&gather.squares, &moveouts, time)?.into_tau_p();

        let weights = trace_weights(&gather.squares, CROWDING * (most - least) / gather.period);
        let weight = |(trace, t): (usize, usize)| {
            let nearest = ((t as f64 * interval).round() as usize).min(samples - 1);
            if gather.known[[trace, nearest]] { weights[trace] } else { 0.0 }
        };
        let weighting = Diagonal::new(&Array2::from_shape_fn((traces, times), weight))?
            .then(Convolution::new(&[traces, times], &WHITENING, 0)?)?;
        let data = weighting.forward(&resampled(&gather.traces, axes[0], axes[1])?)?;
        let operator = (&radon).then(&weighting)?;

        let options = ThresholdingOptions::default()
            .with_iterations(plan.iterations)
            .with_weight(Weight::Geometric { first: FIRST, last: plan.last })
            .with_step(Step::Backtracking)
            .with_restart(false);
        let shrinkage = AboveNoise::new(times, gather.period / interval, plan.above_median);
        let solver = |problem| fista(problem, &shrinkage, &options);
        let panel =
            matrix(solve(Problem::new(&operator, &data)?, plan.iterations, progress, solver)?);
        Ok(Self { panel, moveouts, moveout_step, interval, radon, axes })
    }

    /// The gained gather of the events with more moveout than `cut` gives for their time.
    pub(super) fn beyond(&self, cut: &[f64]) -> Result<Array2<f32>, Error> {
        let mut part = self.panel.clone();
        for (mut curve, moveout) in part.rows_mut().into_iter().zip(&self.moveouts) {
            for (value, cut) in curve.iter_mut().zip(cut) {
                *value *= ((moveout - cut) / self.moveout_step + 0.5).clamp(0.0, 1.0) as f32;
            }
        }
        resampled(&matrix(self.radon.forward(&part)?), self.axes[1], self.axes[0])
    }
}

/// Traces whose squared offsets are too close for `cycles` of moveout to tell apart share one weight.
/// The near ones would otherwise decide the step, and the far ones take many iterations.
fn trace_weights(squares: &[f64], cycles: f64) -> Vec<f32> {
    let likeness = |lag: f64| if lag.abs() < 1e-6 { 1.0 } else { (lag.sin() / lag).powi(2) };
    let crowd = |own: &f64| squares.iter().map(|x| likeness(PI * cycles * (x - own))).sum::<f64>();
    squares.iter().map(|own| crowd(own).powf(-0.5) as f32).collect()
}

/// The frequencies that two axes share, from the one to the other.
fn resampled(
    traces: &ArrayRef2<f32>,
    from: (usize, usize),
    to: (usize, usize),
) -> Result<Array2<f32>, Error> {
    let fourier = |(samples, len)| Fourier::<f32>::padded(&[traces.nrows(), samples], &[len]);
    let (given, shared) = (fourier(from)?.forward(traces)?, s![.., ..from.1.min(to.1) / 2]);
    let mut spectra = Array2::zeros((traces.nrows(), to.1 / 2 + 1));
    spectra.slice_mut(shared).assign(&given.slice(shared));
    Ok(matrix(fourier(to)?.adjoint(&spectra)?))
}

pub(super) fn matrix<T>(array: ArrayD<T>) -> Array2<T> {
    array.into_dimensionality::<Ix2>().expect("it has two axes")
}
