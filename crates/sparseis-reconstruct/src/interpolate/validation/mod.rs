//! How far to trust filled traces, from live ones that are hidden in the pattern of the gaps.

mod gain;
mod gaps;
mod regular;
mod scores;

use serde::Serialize;
use sparseis_core::progress::Progress;

use self::gain::gain;
use self::gaps::Gaps;
use self::regular::at_half_the_distance;
use self::scores::{Score, limited, mean, spread};
use crate::Error;
use crate::difference::{Energies, decibels};
use crate::volume::{Volume, pattern};

/// Each round hides one of this many live traces. More at once would widen the gaps.
const PARTS: usize = 6;
/// Rounds go on until this many traces were hidden, but there are at least two.
const ENOUGH: usize = 96;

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
    let (mut scores, mut energies) = ([Vec::new(), Vec::new()], Energies::default());
    for (index, Round { group, hidden, coarser }) in rounds.iter().enumerate() {
        let progress = progress.step(index, rounds.len());
        let share = if coarser.is_some() { 0.5 } else { 1.0 };
        let rest = without(observed, hidden);
        let result = method(&rest, progress.part(0.0, share))?;
        energies =
            energies.with(observed.pick(hidden).values.into_iter().zip(result.pick(hidden).values));

        let (truth, estimate) = (gained(observed, hidden), gained(&result, hidden));
        let snr = |(truth, estimate): (&[f32], &[f32])| {
            limited(decibels(truth.iter().copied().zip(estimate.iter().copied())))
        };
        let measured: Vec<f32> = truth.traces().zip(estimate.traces()).map(snr).collect();
        let expected = match coarser {
            Some(cells) => {
                let result = method(&without(observed, cells), progress.part(share, 1.0))?;
                at_half_the_distance(&truth, [&estimate, &gained(&result, hidden)])
            }
            None => measured.clone(),
        };
        let remoteness = pattern::remoteness(&observed.grid, &rest.live());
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
        snr_db: energies.decibels(),
        rounds: rounds.len(),
        trace_snr_range_db: [mean_snr_db - doubt, mean_snr_db + doubt],
    };
    Ok(Some(Findings { validation, confidence, mean_snr_db }))
}

/// A copy in which these cells are unknown.
fn without(observed: &Volume, hidden: &[usize]) -> Volume {
    let mut rest = observed.clone();
    hidden.iter().for_each(|&cell| rest.trace_mut(cell).fill(f32::NAN));
    rest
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
