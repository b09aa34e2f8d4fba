//! How far to trust the fills: from the estimates of each block to those of the survey.

use ndarray::IxDyn;
use serde::{Deserialize, Serialize};
use sparseis_io::{FilledTrace, Place, Survey};
use sparseis_reconstruct::{InterpolateMethod, Interpolation, Transform};

use super::table::Table;
use crate::error::Result;
use crate::job::{Message, Tally, place_of};
use crate::report::{Fills, Report};

/// What one block says of its fills. JSON holds only finite numbers, so these are.
#[derive(Serialize, Deserialize)]
pub(super) struct Estimates {
    /// The cell and the expected SNR of each filled trace.
    traces: Vec<(usize, f64)>,
    hidden_traces: usize,
    /// The low end of validation's range, the block's mean, and the high end.
    range: Option<[f64; 3]>,
    /// `None` if nothing was filled.
    barely_predictable: Option<bool>,
    /// Whether the gaps are regular and the method does not undo their aliasing.
    aliased: bool,
}

impl Estimates {
    pub(super) fn of(Interpolation { confidence, report, .. }: &Interpolation<IxDyn>) -> Self {
        let traces = confidence.iter().map(|trace| (trace.cell, trace.snr_db));
        let range = report.validation.as_ref().map(|validation| {
            let [low, high] = validation.trace_snr_range_db;
            [low, report.expected_trace_snr_db.unwrap_or(low.midpoint(high)), high]
        });
        let default = (InterpolateMethod::default(), Transform::default());
        Self {
            traces: traces.filter(|(_, snr_db)| snr_db.is_finite()).collect(),
            hidden_traces: report.validation.as_ref().map_or(0, |found| found.hidden_traces),
            range: range.filter(|range| range.iter().all(|end| end.is_finite())),
            barely_predictable: (report.filled_traces > 0).then_some(report.barely_predictable),
            aliased: report.regular_gaps && (report.method, report.transform) != default,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    weight: f64,
}

impl Mean {
    fn add(&mut self, value: f64, weight: f64) {
        self.sum += weight * value;
        self.weight += weight;
    }

    fn get(self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.sum / self.weight)
    }
}

/// Counts each trace once, when it is written as filled. It holds the estimates of one gather.
#[derive(Debug, Default)]
pub(super) struct Confidence {
    validates: bool,
    table: Option<Table>,
    gather: usize,
    /// For each cell of that gather, the mean over the tiles that share it.
    cells: Vec<Mean>,
    of_survey: Mean,
    parts_with_fills: usize,
    poor_parts: usize,
    range: [Mean; 3],
    hidden_traces: usize,
    aliased: bool,
}

impl Confidence {
    pub(super) fn new(validates: bool, table: Option<Table>) -> Self {
        Self { validates, table, ..Self::default() }
    }

    /// Gathers of one survey err alike, so their ranges are averaged and do not narrow.
    fn range(&self) -> Option<[f64; 2]> {
        let [low, middle, high] = self.range.map(Mean::get);
        let shift = self.of_survey.get().zip(middle).map_or(0.0, |(mean, middle)| mean - middle);
        Some([low? + shift, high? + shift])
    }

    fn warnings(&self) -> impl Iterator<Item = String> {
        let (poor, parts) = (self.poor_parts, self.parts_with_fills);
        let unpredictable = (poor > 0).then(|| {
            let place = if poor < parts { format!(" in {poor} of {parts} gathers or tiles") } else { String::new() };
            let advice = match self.of_survey.get() {
                Some(snr_db) => format!("over all, a filled trace has an expected SNR of {snr_db:.1} dB"),
                None => "validation tells how far to trust each one".into(),
            };
            format!("the data is barely predictable{place}, so its fills hold little of the missing traces; {advice}")
        });
        let aliased =
            "the gaps are regular, so events alias; the default method and transform undo that";
        let unvalidated = self.validates && self.hidden_traces == 0;
        let others = [
            self.aliased.then_some(aliased),
            unvalidated.then_some("no validation: no gather has enough live traces to hide some"),
        ];
        unpredictable.into_iter().chain(others.into_iter().flatten().map(String::from))
    }
}

impl Tally for Confidence {
    fn take(&mut self, details: &Message, places: &[Place]) -> Result<()> {
        let estimates: Estimates = details.read()?;
        let gather = place_of(0, places)?.gather;
        if gather != std::mem::replace(&mut self.gather, gather) {
            self.cells.clear();
        }
        for &(cell, snr_db) in &estimates.traces {
            let cell = place_of(cell, places)?.cell;
            self.cells.resize(self.cells.len().max(cell + 1), Mean::default());
            self.cells[cell].add(snr_db, 1.0);
        }
        for (mean, &value) in self.range.iter_mut().zip(estimates.range.iter().flatten()) {
            mean.add(value, estimates.traces.len().max(1) as f64);
        }
        self.hidden_traces += estimates.hidden_traces;
        self.parts_with_fills += usize::from(estimates.barely_predictable.is_some());
        self.poor_parts += usize::from(estimates.barely_predictable == Some(true));
        self.aliased |= estimates.aliased;
        Ok(())
    }

    fn filled(&mut self, trace: FilledTrace) -> Result<(), sparseis_io::Error> {
        let snr_db = self.cells.get(trace.cell).and_then(|mean| mean.get());
        if let Some(snr_db) = snr_db {
            self.of_survey.add(snr_db, 1.0);
        }
        self.table.as_mut().map_or(Ok(()), |table| table.add(&trace, snr_db))
    }

    fn conclude(&mut self, _: &Survey, _: &Message, report: &mut Report) -> Result<()> {
        report.fills = Some(Fills {
            expected_trace_snr_db: self.of_survey.get(),
            expected_trace_snr_range_db: self.range(),
            hidden_traces: self.hidden_traces,
        });
        report.warnings.extend(self.warnings());
        Ok(self.table.as_mut().map_or(Ok(()), Table::flush)?)
    }

    fn publish(self: Box<Self>) -> Result<()> {
        Ok(self.table.map_or(Ok(()), Table::commit)?)
    }
}
