//! What the gathers of a deblending found, summed up.

use serde::{Deserialize, Serialize};
use sparseis_io::{Place, Survey};
use sparseis_reconstruct::DeblendReport;

use crate::error::Result;
use crate::job::{Message, Tally, in_gathers};
use crate::report::{Report, Separation};

/// Times that are a tenth of a period out agree less than this.
const AGREEING: f64 = 0.98;

/// What one gather found.
#[derive(Serialize, Deserialize)]
pub(super) struct Details {
    /// The fold, the agreement, and the shares that are explained and removed.
    figures: [f64; 4],
    separated: bool,
    dithered: bool,
}

impl Details {
    pub(super) fn of(report: &DeblendReport) -> Self {
        Self {
            figures: [report.fold, report.agreement, report.explained, report.removed],
            separated: report.iterations > 0,
            dithered: report.dithered,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Findings {
    gathers: usize,
    sums: [f64; 4],
    separated: usize,
    undithered: usize,
    /// Of the gathers whose traces disagree, those that were left alone and those that were not.
    disagreeing: [usize; 2],
}

impl Tally for Findings {
    fn take(&mut self, details: &Message, _: &[Place]) -> Result<()> {
        let Details { figures, separated, dithered } = details.read()?;
        self.sums.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure);
        self.gathers += 1;
        self.separated += usize::from(separated);
        self.undithered += usize::from(!dithered);
        self.disagreeing[usize::from(separated)] += usize::from(figures[1] < AGREEING);
        Ok(())
    }

    fn conclude(&mut self, _: &Survey, _: &Message, report: &mut Report) -> Result<()> {
        let warnings = [
            (
                self.undithered,
                "the firing times have no dither, so the shots cannot be separated: what overlaps \
                 them lines up as they do",
            ),
            (
                self.disagreeing[0],
                "the traces do not agree where the firing times make them overlap, and are \
                 unchanged: check --times, its unit, and that --gather names the receivers",
            ),
            (
                self.disagreeing[1],
                "the traces agree only in part where they overlap: the firing times may be \
                 inexact, or the traces were processed after they were cut",
            ),
        ];
        let told = |(count, what)| in_gathers(count, self.gathers, what);
        report.warnings.extend(warnings.into_iter().filter_map(told));
        let [fold, agreement, explained, removed] =
            self.sums.map(|sum| sum / self.gathers.max(1) as f64);
        let separated_gathers = self.separated;
        report.separation =
            Some(Separation { separated_gathers, fold, agreement, explained, removed });
        Ok(())
    }
}
