//! What the blocks of a denoising found, summed up.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sparseis_io::{Place, Survey};
use sparseis_reconstruct::{DenoiseReport, Noise, TraceChange};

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
    /// The cone's velocity, the band's top, and the share that was removed.
    ground_roll: Option<[f64; 3]>,
}

impl Details {
    pub(super) fn of(report: &DenoiseReport) -> Self {
        let change =
            |change: &TraceChange| (change.cell, change.samples, change.reason.to_string());
        Self {
            changes: report.changes.iter().map(change).collect(),
            random: report.random.map(|found| [found.input_snr_db, found.removed, found.leakage]),
            ground_roll: report
                .ground_roll
                .map(|found| [found.velocity_max, found.frequency_max, found.removed]),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Findings {
    noise: Vec<Noise>,
    /// For each changed trace of the input, the largest change that any tile made: its samples and its
    /// reason.
    changes: BTreeMap<usize, (usize, String)>,
    parts: usize,
    leaky_parts: usize,
    random: Means,
    ground_roll: Means,
}

#[derive(Debug, Default)]
struct Means {
    count: usize,
    sums: [f64; 3],
}

impl Means {
    fn add(&mut self, values: Option<[f64; 3]>) {
        self.count += usize::from(values.is_some());
        self.sums.iter_mut().zip(values.unwrap_or_default()).for_each(|(sum, value)| *sum += value);
    }

    fn get(&self) -> [Option<f64>; 3] {
        self.sums.map(|sum| (self.count > 0).then(|| sum / self.count as f64))
    }
}

impl Findings {
    pub(super) fn new(noise: &[Noise]) -> Self {
        Self { noise: noise.to_vec(), ..Self::default() }
    }

    fn warnings(&self) -> impl Iterator<Item = String> {
        let lacking = |kind, found: &Means| {
            if self.noise.contains(&kind) { self.parts - found.count } else { 0 }
        };
        let warnings = [
            (
                lacking(Noise::GroundRoll, &self.ground_roll),
                "no ground roll was found",
                "--velocity-max and --frequency-max say where it is",
            ),
            (
                lacking(Noise::Random, &self.random),
                "random noise was left",
                "it cannot be measured without eight live traces in a line",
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
}

impl Tally for Findings {
    fn take(&mut self, details: &Message, places: &[Place]) -> Result<()> {
        let Details { changes, random, ground_roll } = details.read()?;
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
        self.ground_roll.add(ground_roll);
        Ok(())
    }

    fn conclude(&mut self, survey: &Survey, _: &Message, report: &mut Report) -> Result<()> {
        let [input_snr_db, random_removed, leakage] = self.random.get();
        let [velocity_max, frequency_max, ground_roll_removed] = self.ground_roll.get();
        report.warnings.extend(self.warnings());
        report.removal = Some(Removal {
            noise: self.noise.clone(),
            input_snr_db,
            random_removed,
            leakage,
            velocity_max,
            frequency_max,
            ground_roll_removed,
        });
        let changed = std::mem::take(&mut self.changes).into_iter();
        changes::add(report, survey, changed.map(|(trace, (_, reason))| (trace, reason)))
    }
}
