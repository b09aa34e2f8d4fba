//! From the scores of hidden traces to estimates for the filled ones.

use crate::volume::Volume;
use crate::volume::smoothing::across;

/// A trace's SNR counts between these limits, in decibels, so that no one trace sets a mean.
const SNR_LIMITS: [f64; 2] = [-10.0, 40.0];
/// The standard deviation, in cells, over which hidden traces speak for a filled one.
const NEARBY: f32 = 5.0;
/// Damps the trend of the SNR with remoteness, per hidden trace.
const TREND_RIDGE: f32 = 0.01;
/// No range is narrower than this to each side, in decibels.
const LEAST_DOUBT: f64 = 0.3;

pub(super) struct Score {
    pub(super) cell: usize,
    pub(super) remoteness: f32,
    /// What the trace got, and what it would get at the spacing of the real gaps.
    pub(super) measured: f32,
    pub(super) expected: f32,
}

/// The SNR of each wanted cell from the scores around it and, if given, from its remoteness; and how
/// far their mean may be off.
pub(super) fn spread(
    grid: &[usize],
    scores: &[Score],
    wanted: &[usize],
    remoteness: Option<&Vec<f32>>,
) -> (Vec<f32>, f64) {
    let (centre, level) =
        (mean(scores.iter().map(|s| s.remoteness)), mean(scores.iter().map(|s| s.expected)));
    let shared = mean(scores.iter().map(|s| (s.remoteness - centre) * (s.expected - level)));
    let spread = mean(scores.iter().map(|s| (s.remoteness - centre).powi(2)));
    let trend = remoteness.map_or(0.0, |_| (shared / (spread + TREND_RIDGE)).min(0.0));
    let residual = |score: &Score| score.expected - trend * (score.remoteness - centre);

    let mut residuals = Volume::unknown(grid, 1);
    scores.iter().for_each(|score| residuals.values[score.cell] = residual(score));
    let local = across(&residuals, NEARBY).values;
    // However remote a trace is, its fill fades to zeros and not below them.
    let estimate = |&cell: &usize| {
        let trended = local[cell] + remoteness.map_or(0.0, |all| trend * (all[cell] - centre));
        limited(trended.max(local[cell].min(0.0)).into())
    };
    let variance = f64::from(mean(scores.iter().map(|s| (residual(s) - level).powi(2))));
    let chance =
        2.0 * (variance * (1.0 / scores.len() as f64 + 1.0 / wanted.len().max(1) as f64)).sqrt();
    let extrapolated = 0.5 * f64::from(mean(scores.iter().map(|s| s.expected - s.measured)));
    (wanted.iter().map(estimate).collect(), chance.hypot(extrapolated).max(LEAST_DOUBT))
}

pub(super) fn mean(values: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = values.len();
    (values.map(f64::from).sum::<f64>() / count as f64) as f32
}

pub(super) fn limited(snr_db: f64) -> f32 {
    snr_db.clamp(SNR_LIMITS[0], SNR_LIMITS[1]) as f32
}
