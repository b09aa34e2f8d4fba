//! What the gathers of a removal of multiples found, summed up.

use serde::{Deserialize, Serialize};
use sparseis_io::{Place, Survey};
use sparseis_reconstruct::{DemultipleOutcome, DemultipleReport};

use crate::account::NEXT_TO_NOTHING;
use crate::error::Result;
use crate::job::{Message, Tally, in_gathers};
use crate::report::{Multiples, Report};

/// What one gather found.
#[derive(Serialize, Deserialize)]
pub(super) struct Details {
    outcome: DemultipleOutcome,
    corrected: bool,
    cut: Option<f64>,
    removed: f64,
}

impl Details {
    pub(super) fn of(
        &DemultipleReport { outcome, corrected, cut, removed, .. }: &DemultipleReport,
    ) -> Self {
        Self { outcome, corrected, cut, removed }
    }
}

#[derive(Debug, Default)]
pub(super) struct Findings {
    has_velocities: bool,
    gathers: usize,
    narrow: usize,
    /// Of the gathers that are not corrected, those that were left alone and those that were not.
    uncorrected: [usize; 2],
    /// How many gathers had a cut, and the sum of those.
    cuts: (usize, f64),
    removed: f64,
}

impl Findings {
    pub(super) fn new(has_velocities: bool) -> Self {
        Self { has_velocities, ..Self::default() }
    }
}

impl Tally for Findings {
    fn take(&mut self, details: &Message, _: &[Place]) -> Result<()> {
        let Details { outcome, corrected, cut, removed } = details.read()?;
        self.gathers += 1;
        self.narrow += usize::from(outcome == DemultipleOutcome::TooFewOffsets);
        self.uncorrected[usize::from(cut.is_some())] += usize::from(!corrected);
        self.cuts = cut.map_or(self.cuts, |cut| (self.cuts.0 + 1, self.cuts.1 + cut));
        self.removed += removed;
        Ok(())
    }

    fn conclude(&mut self, _: &Survey, _: &Message, report: &mut Report) -> Result<()> {
        let (cause, advice) = match self.has_velocities {
            true => {
                ("--velocity does not make the primaries flat", "check it and the offsets' unit")
            }
            false => ("moveout does not seem to be corrected", "give --velocity"),
        };
        let warnings = [
            (self.uncorrected[0], format!("{cause}, so nothing was removed: {advice}, or --cut")),
            (self.uncorrected[1], format!("{cause}, so --cut may have taken primaries: {advice}")),
            (self.narrow, "there are under six different offsets, so nothing was removed".into()),
        ];
        let told = |(count, what): &(usize, String)| in_gathers(*count, self.gathers, what);
        report.warnings.extend(warnings.iter().filter_map(told));
        let is_explained = self.uncorrected[0] + self.narrow >= self.gathers;
        let removed = report.account.as_ref().map_or(0.0, |account| account.removed_after_gain);
        if removed < NEXT_TO_NOTHING && !is_explained {
            let advice =
                "if there are any, try a smaller --cut, and look at the τ-q panel of --plot";
            report.warnings.push(format!("next to nothing was removed as multiples: {advice}"));
        }
        let (count, sum) = self.cuts;
        report.multiples = Some(Multiples {
            gathers_with_multiples: count,
            cut: (count > 0).then(|| sum / count as f64),
            removed: self.removed / self.gathers.max(1) as f64,
        });
        Ok(())
    }
}
