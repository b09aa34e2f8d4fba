//! What the blocks of a denoising found, summed up.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sparseis_io::{Place, Survey};
use sparseis_reconstruct::{DenoiseReport, Noise, NoiseSource, TraceChange};

use super::Denoise;
use crate::account::NEXT_TO_NOTHING;
use crate::changes;
use crate::error::Result;
use crate::job::{Message, Tally, place_of};
use crate::report::{Removal, Report};

/// Random noise alone gives a leakage under this, whatever its level.
const LEAKAGE: f64 = 0.3;
/// Leakage matters if this share of the energy was removed.
const NOTICEABLE: f64 = 0.01;

/// What one block found.
#[derive(Serialize, Deserialize)]
pub(super) struct Details {
    /// Each changed cell, how many of its samples changed, and why.
    changes: Vec<(usize, usize, String)>,
    /// The input's SNR, the share that was removed, and the leakage.
    random: Option<[f64; 3]>,
    /// Whether that noise seems shared by neighbours, and whether it was measured where none was named.
    random_doubts: [bool; 2],
    /// The cone's velocity, the band's top, and the share that was removed.
    ground_roll: Option<[f64; 3]>,
    /// The mains frequency.
    hum: Option<[f64; 1]>,
    removed_by_kind: BTreeMap<String, f64>,
}

impl Details {
    pub(super) fn of(report: &DenoiseReport) -> Self {
        let change =
            |change: &TraceChange| (change.cell, change.samples, change.reason.to_string());
        Self {
            changes: report.changes.iter().map(change).collect(),
            random: report.random.map(|found| [found.input_snr_db, found.removed, found.leakage]),
            random_doubts: report.random.map_or([false; 2], |found| {
                [found.looks_shared, found.source != NoiseSource::Quiet]
            }),
            ground_roll: report
                .ground_roll
                .map(|found| [found.velocity_max, found.frequency_max, found.removed]),
            hum: report.hum.as_ref().map(|found| [found.frequency]),
            removed_by_kind: report.removed_by_kind.clone(),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Findings {
    job: Denoise,
    /// For each changed trace of the input, the largest change that any tile made: its samples and its
    /// reason.
    changes: BTreeMap<usize, (usize, String)>,
    parts: usize,
    leaky_parts: usize,
    /// The parts with each of [`Details::random_doubts`].
    random_doubts: [usize; 2],
    random: Means<3>,
    ground_roll: Means<3>,
    hum: Means<1>,
    /// Sums over the parts.
    removed_by_kind: BTreeMap<String, f64>,
}

#[derive(Debug)]
struct Means<const N: usize> {
    count: usize,
    sums: [f64; N],
}

impl<const N: usize> Default for Means<N> {
    fn default() -> Self {
        Self { count: 0, sums: [0.0; N] }
    }
}

impl<const N: usize> Means<N> {
    fn add(&mut self, values: Option<[f64; N]>) {
        self.count += usize::from(values.is_some());
        self.sums
            .iter_mut()
            .zip(values.into_iter().flatten())
            .for_each(|(sum, value)| *sum += value);
    }

    fn get(&self) -> [Option<f64>; N] {
        self.sums.map(|sum| (self.count > 0).then(|| sum / self.count as f64))
    }
}

impl Findings {
    pub(super) fn new(job: &Denoise) -> Self {
        Self { job: job.clone(), ..Self::default() }
    }

    fn warnings(&self) -> impl Iterator<Item = String> {
        let lacking = |kind, found: usize| {
            if self.job.noise.contains(&kind) { self.parts - found } else { 0 }
        };
        let is_quiet_named = self.job.noise_window.is_some() || self.job.noise_record.is_some();
        let warnings = [
            (
                lacking(Noise::Hum, self.hum.count),
                "no hum was found",
                match self.job.hum {
                    Some(_) => "check --hum and the sample interval",
                    None => "--hum gives a frequency other than 50 or 60 Hz",
                },
            ),
            (
                lacking(Noise::GroundRoll, self.ground_roll.count),
                "no ground roll was found",
                "--velocity-max and --frequency-max say where it is",
            ),
            (
                lacking(Noise::Random, self.random.count),
                "random noise was left",
                "it cannot be measured without eight live traces in a line",
            ),
            (
                if is_quiet_named { self.random_doubts[1] } else { 0 },
                "the noise window or record is all dead or muted",
                "the noise was measured among the signal instead",
            ),
            (
                if is_quiet_named { 0 } else { self.random_doubts[0] },
                "the noise seems to be shared by neighbouring traces, and much of it stays",
                "name times that hold nothing else with --noise-window, or give --noise-record",
            ),
            (
                self.leaky_parts,
                "what was removed as random noise resembles the signal",
                "look at --residual, and lower --strength",
            ),
        ];
        let told = |(count, what, advice)| match self.parts {
            1 => format!("{what}: {advice}"),
            all => format!("in {count} of {all} gathers or tiles, {what}: {advice}"),
        };
        warnings.into_iter().filter(|warning| warning.0 > 0).map(told)
    }

    /// A warning for a kind that removed next to nothing, unless another says why.
    fn idle(&self, kind: Noise) -> Option<String> {
        let share = self.removed_by_kind.get(&kind.to_string())? / self.parts as f64;
        let is_idle = share < NEXT_TO_NOTHING;
        let is_weak = |found: usize| is_idle && found > 0 && self.job.strength > 0.0;
        let (name, advice) = match kind {
            // One spike is well worth removing, and the default call may well find none.
            Noise::Erratic if self.changes.is_empty() && self.job.noise.len() > 1 => {
                ("erratic noise", "if bad traces remain, name them with --kill")
            }
            Noise::CommonMode if is_idle => (
                "common mode",
                "it must be on most of a gather's traces at once, of at least eight; for noise that \
                 only neighbours share, try --noise random with --noise-window",
            ),
            Noise::GroundRoll if is_weak(self.ground_roll.count) => {
                ("ground roll", "raise --velocity-max, --frequency-max or --strength")
            }
            Noise::Random if is_weak(self.random.count) && self.random_doubts[0] == 0 => (
                "random noise",
                "if noise remains, name times that hold nothing else with --noise-window, or \
                 raise --strength",
            ),
            _ => return None,
        };
        Some(format!("next to nothing was removed as {name}: {advice}"))
    }
}

impl Tally for Findings {
    fn take(&mut self, details: &Message, places: &[Place]) -> Result<()> {
        let Details { changes, random, random_doubts, ground_roll, hum, removed_by_kind } =
            details.read()?;
        for (cell, samples, reason) in changes {
            if let Some(trace) = place_of(cell, places)?.trace
                && self.changes.get(&trace).is_none_or(|(most, _)| samples > *most)
            {
                self.changes.insert(trace, (samples, reason));
            }
        }
        let is_leaky =
            random.is_some_and(|[_, removed, leakage]| removed > NOTICEABLE && leakage > LEAKAGE);
        (self.parts, self.leaky_parts) = (self.parts + 1, self.leaky_parts + usize::from(is_leaky));
        self.random.add(random);
        for (count, doubt) in self.random_doubts.iter_mut().zip(random_doubts) {
            *count += usize::from(doubt);
        }
        self.ground_roll.add(ground_roll);
        self.hum.add(hum);
        for (kind, share) in removed_by_kind {
            *self.removed_by_kind.entry(kind).or_default() += share;
        }
        Ok(())
    }

    fn conclude(&mut self, survey: &Survey, _: &Message, report: &mut Report) -> Result<()> {
        let [input_snr_db, random_removed, leakage] = self.random.get();
        let [velocity_max, frequency_max, ground_roll_removed] = self.ground_roll.get();
        report.warnings.extend(self.warnings());
        let kinds = &self.job.noise;
        let once = kinds.iter().enumerate().filter(|(at, kind)| !kinds[..*at].contains(kind));
        report.warnings.extend(once.filter_map(|(_, &kind)| self.idle(kind)));
        let mean = |(kind, sum): (&String, &f64)| (kind.clone(), sum / self.parts as f64);
        report.removal = Some(Removal {
            noise: self.job.noise.clone(),
            input_snr_db,
            random_removed,
            leakage,
            velocity_max,
            frequency_max,
            ground_roll_removed,
            hum_hz: self.hum.get()[0],
            removed_by_kind: self.removed_by_kind.iter().map(mean).collect(),
        });
        let changed = std::mem::take(&mut self.changes).into_iter();
        changes::add(report, survey, changed.map(|(trace, (_, reason))| (trace, reason)))
    }
}
