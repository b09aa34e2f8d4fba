//! How far to trust filled traces, from live ones that are hidden in the pattern of the gaps.

use serde::Serialize;

use crate::adaptive::{Side, pooled, spectra};
use crate::difference::decibels;
use crate::gaps::Gaps;
use crate::holdout::{Holdout, SNR_LIMITS};
use crate::progress::Progress;
use crate::robust::lower_median;
use crate::smoothing::{across, local_power, per_sample};
use crate::volume::{Volume, cells_with};
use crate::{Error, pattern};

/// Each round hides one of this many live traces. More at once would widen the gaps.
const PARTS: usize = 6;
/// Rounds go on until this many traces were hidden, but there are at least two.
const ENOUGH: usize = 96;
/// The gain follows the power under a Gaussian of 25 samples: five blocks of five.
const GAIN_BLOCK: usize = 5;
/// It takes the median over this many traces, plus this share of the trace's mean.
const GAIN_MEDIAN: (usize, f32) = (5, 0.01);
/// The standard deviation, in cells, over which hidden traces speak for a filled one.
const NEARBY: f32 = 5.0;
/// Damps the trend of the SNR with remoteness, per hidden trace.
const TREND_RIDGE: f32 = 0.01;
/// Halving the distance to live traces scales the odds of error by this power of what the last
/// halving did, since errors fall faster once they no longer alias.
const QUICKENING: f32 = 1.2;
/// It scales them by no less than this, or more where the error's share is under [`CLEAN`]: some
/// noise is always left.
const STEEPEST_FALL: f32 = 0.05;
const CLEAN: f32 = 0.04;
/// A larger share of error says only that the estimate failed, not how badly.
const SATURATED: f32 = 0.8;
/// No range is narrower than this to each side, in decibels.
const LEAST_DOUBT: f64 = 0.3;

/// How well hidden live traces were restored.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// How many live traces were hidden, over all rounds.
    pub hidden_traces: usize,
    /// The SNR on those traces together and without gain, in decibels.
    pub snr_db: f64,
    /// In how many rounds they were hidden.
    pub rounds: usize,
    /// The likely range of the mean SNR of the filled traces after gain, in decibels.
    pub trace_snr_range_db: [f64; 2],
}

/// How far to trust one filled trace.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TraceConfidence {
    /// The trace's place in the result, row-major and from 0.
    pub cell: usize,
    /// Its expected SNR after gain, in decibels. Zeros would have 0.
    pub snr_db: f64,
}

pub(crate) struct Findings {
    pub(crate) validation: Validation,
    /// For each missing trace, in order.
    pub(crate) confidence: Vec<TraceConfidence>,
    /// Their mean or, if no trace is missing, that of the hidden ones.
    pub(crate) mean_snr_db: f64,
}

pub(crate) type Method<'a> = dyn Fn(&Volume, Progress) -> Result<Volume, Error> + 'a;

struct Round {
    /// Which of [`Gaps::wanted`] it stands for.
    group: usize,
    hidden: Vec<usize>,
    /// For regular gaps, the cells of a second run that leaves the hidden ones twice as remote again.
    coarser: Option<Vec<usize>>,
}

struct Score {
    cell: usize,
    remoteness: f32,
    /// What the trace got, and what it would get at the spacing of the real gaps.
    measured: f32,
    expected: f32,
}

/// `None` if too few traces are live.
pub(crate) fn validate(
    observed: &Volume,
    method: &Method,
    progress: Progress,
) -> Result<Option<Findings>, Error> {
    let Some(gaps) = Gaps::of(observed) else { return Ok(None) };
    let (rounds, unit) = (rounds(&gaps), observed.peak().max(f32::MIN_POSITIVE));
    let gain = gain(&observed.map(|value| value / unit));
    let gained = |volume: &Volume, cells: &[usize]| {
        volume.pick(cells).zip(&gain.pick(cells), |v, gain| v / unit * gain)
    };
    let (mut scores, mut energies) = ([Vec::new(), Vec::new()], [0.0; 2]);
    for (index, Round { group, hidden, coarser }) in rounds.iter().enumerate() {
        let progress = progress.step(index, rounds.len());
        let share = if coarser.is_some() { 0.5 } else { 1.0 };
        let holdout = Holdout::new(observed, hidden.clone());
        let result = method(&holdout.rest, progress.part(0.0, share))?;
        for (truth, estimate) in hidden.iter().flat_map(|&cell| holdout.pairs(cell, &result)) {
            energies[0] += f64::from(truth).powi(2);
            energies[1] += (f64::from(truth) - f64::from(estimate)).powi(2);
        }

        let (truth, estimate) = (gained(observed, hidden), gained(&result, hidden));
        let snr = |(truth, estimate): (&[f32], &[f32])| {
            limited(decibels(truth.iter().copied().zip(estimate.iter().copied())))
        };
        let measured: Vec<f32> = truth.traces().zip(estimate.traces()).map(snr).collect();
        let expected = match coarser {
            Some(cells) => {
                let result =
                    method(&Holdout::new(observed, cells.clone()).rest, progress.part(share, 1.0))?;
                at_half_the_distance(&truth, [&estimate, &gained(&result, hidden)])
            }
            None => measured.clone(),
        };
        let remoteness = pattern::remoteness(&observed.grid, &holdout.rest.live());
        scores[*group].extend(hidden.iter().zip(measured).zip(expected).map(
            |((&cell, measured), expected)| Score {
                cell,
                remoteness: remoteness[cell],
                measured,
                expected,
            },
        ));
    }
    let hidden_traces = scores.iter().map(Vec::len).sum();
    if hidden_traces == 0 {
        return Ok(None);
    }

    let remoteness = pattern::remoteness(&observed.grid, &observed.live());
    let (mut confidence, mut sums) = (Vec::new(), [0.0; 3]);
    for (wanted, scores) in gaps.wanted.iter().zip(&scores).filter(|(_, scores)| !scores.is_empty())
    {
        let (estimates, doubt) =
            spread(&observed.grid, scores, wanted, (!gaps.regular).then_some(&remoteness));
        let count = wanted.len().max(1) as f64;
        let mean = if wanted.is_empty() {
            mean(scores.iter().map(|s| s.expected))
        } else {
            mean(estimates.iter().copied())
        };
        sums = [sums[0] + count, sums[1] + count * f64::from(mean), sums[2] + count * doubt];
        confidence.extend(
            wanted
                .iter()
                .zip(estimates)
                .map(|(&cell, snr)| TraceConfidence { cell, snr_db: snr.into() }),
        );
    }
    confidence.sort_unstable_by_key(|trace| trace.cell);
    let (mean_snr_db, doubt) = (sums[1] / sums[0], sums[2] / sums[0]);
    let validation = Validation {
        hidden_traces,
        snr_db: if energies[1] == 0.0 {
            f64::INFINITY
        } else {
            10.0 * (energies[0] / energies[1]).log10()
        },
        rounds: rounds.len(),
        trace_snr_range_db: [mean_snr_db - doubt, mean_snr_db + doubt],
    };
    Ok(Some(Findings { validation, confidence, mean_snr_db }))
}

fn rounds(gaps: &Gaps) -> Vec<Round> {
    let count = |parts: usize| (ENOUGH * parts).div_ceil(gaps.candidates()).clamp(2, parts);
    let mut rounds = Vec::new();
    if gaps.regular {
        let round =
            |[hidden, coarser]: [Vec<usize>; 2]| Round { group: 0, hidden, coarser: Some(coarser) };
        rounds.extend([0, 2, 1, 3][..count(4)].iter().map(|&phase| round(gaps.coarser(phase))));
        rounds.retain(|round| !round.hidden.is_empty());
    }
    if rounds.is_empty() && (!gaps.wanted[0].is_empty() || gaps.wanted[1].is_empty()) {
        let round = |index| Round { group: 0, hidden: gaps.scattered(index, PARTS), coarser: None };
        rounds.extend((0..count(PARTS)).map(round).filter(|round| !round.hidden.is_empty()));
    }
    rounds.extend(gaps.copies().map(|copy| Round {
        group: 1,
        hidden: copy.clone(),
        coarser: None,
    }));
    rounds
}

/// For each live trace, the gain under which a processor would look at it.
fn gain(observed: &Volume) -> Volume {
    let (live, powers) =
        (cells_with(&observed.live()), local_power(observed, GAIN_BLOCK, GAIN_BLOCK as f32));
    let mut gains = Volume::zeros(&powers.grid, powers.samples);
    let (count, least) = (GAIN_MEDIAN.0.min(live.len()), 1e-12 * powers.peak() + 1e-30);
    for (index, &cell) in live.iter().enumerate() {
        let near = &live[index.saturating_sub(count / 2).min(live.len() - count)..][..count];
        let gains = gains.trace_mut(cell);
        for (block, power) in gains.iter_mut().enumerate() {
            *power =
                lower_median(near.iter().map(|&cell| powers.trace(cell)[block])).unwrap_or(0.0);
        }
        let floor = GAIN_MEDIAN.1 * mean(gains.iter().copied()) + least;
        gains.iter_mut().for_each(|power| *power = 1.0 / (*power + floor).sqrt());
    }
    per_sample(&gains, GAIN_BLOCK, observed)
}

/// The SNR of each trace at half the distance of the first of two estimates, of which the second
/// is from twice that distance. At each time and frequency the odds of error fall as they did from
/// the second to the first: not at all in noise, and fast where only the distance limits them.
fn at_half_the_distance(truth: &Volume, estimates: [&Volume; 2]) -> Vec<f32> {
    const POOLED_TRACES: f32 = 4.0;
    let side = Side::tapered_near(0.0);
    let errors = estimates.map(|estimate| truth.zip(estimate, |truth, estimate| truth - estimate));
    let powers = [truth, &errors[0], &errors[1]].map(|traces| {
        let powers =
            |spectra: Vec<[f32; 2]>| spectra.iter().map(|[re, im]| [re * re + im * im]).collect();
        spectra(traces, side).into_iter().map(powers).collect::<Vec<Vec<_>>>()
    });
    let [signal, near, far] = powers.each_ref().map(|traces| {
        let values =
            traces.iter().flat_map(|trace| pooled(trace, side.hop(), [1.0, 1.0]).into_flattened());
        let volume =
            Volume { grid: vec![traces.len()], samples: traces[0].len(), values: values.collect() };
        across(&volume, POOLED_TRACES).map(|power| power + 1e-20)
    });
    let snr = |trace: usize| {
        let error = |(at, [error]): (usize, &[f32; 1])| {
            let [signal, near, far] = [&signal, &near, &far].map(|powers| powers.trace(trace)[at]);
            let share = (near / signal).clamp(1e-5, 0.95);
            let far_share = (far / signal).clamp(1e-5, SATURATED);
            let [odds, far_odds] = [share, far_share].map(|share| share / (1.0 - share));
            let least = (STEEPEST_FALL * (CLEAN / share).cbrt().max(1.0)).min(0.25);
            let odds = odds * (odds / far_odds).powf(QUICKENING).clamp(least, 1.0);
            error * (signal / near).min(1.0) * odds / (1.0 + odds) / share
        };
        let error: f32 = powers[1][trace].iter().enumerate().map(error).sum();
        let signal: f32 = powers[0][trace].as_flattened().iter().sum();
        limited(10.0 * f64::from((signal + 1e-30) / (error + 1e-30)).log10())
    };
    (0..truth.cells()).map(snr).collect()
}

/// The SNR of each wanted cell from the scores around it and, if given, from its remoteness; and how
/// far their mean may be off.
fn spread(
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

fn mean(values: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = values.len();
    (values.map(f64::from).sum::<f64>() / count as f64) as f32
}

fn limited(snr_db: f64) -> f32 {
    snr_db.clamp(SNR_LIMITS[0], SNR_LIMITS[1]) as f32
}
