//! What the gathers of a deblending found, summed up.

use serde::{Deserialize, Serialize};
use sparseis_io::{Place, Survey};
use sparseis_reconstruct::{DeblendReport, TIME_WINDOWS};

use crate::error::Result;
use crate::job::{Message, Tally, in_gathers};
use crate::report::{Account, Report, Separation};

/// Times that are a tenth of a period out agree less than this.
const AGREEING: f64 = 0.98;
/// A window that keeps less of its amplitude has lost 3 dB.
const WELL_KEPT: f64 = 0.7;

/// What one gather found.
#[derive(Serialize, Deserialize)]
pub(super) struct Details {
    /// The fold, the agreement, and the shares that are explained and removed.
    figures: [f64; 4],
    separated: bool,
    dithered: bool,
    amplitude_kept: [Option<f64>; TIME_WINDOWS],
}

impl Details {
    pub(super) fn of(report: &DeblendReport) -> Self {
        Self {
            figures: [report.fold, report.agreement, report.explained, report.removed],
            separated: report.iterations > 0,
            dithered: report.dithered,
            amplitude_kept: report.amplitude_kept,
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
    /// For each window, how many gathers have a figure for the amplitude kept, and the sum of those.
    kept: [(usize, f64); TIME_WINDOWS],
}

impl Findings {
    /// Enters what each window keeps, and warns of a loss after the one that keeps most. Before that
    /// one there may be no arrivals to lose.
    fn enter_kept(&self, account: &mut Account) -> Option<String> {
        for (window, (count, sum)) in account.by_time.iter_mut().zip(self.kept) {
            window.amplitude_kept = (count > 0).then(|| sum / count as f64);
        }
        let windows = account.by_time.iter().enumerate();
        let kept = windows.filter_map(|(at, window)| Some((at, window.amplitude_kept?)));
        let by_share = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1);
        let (best, _) = kept.clone().rev().max_by(by_share)?;
        let losses = kept.filter(|&(at, share)| at >= best && share < WELL_KEPT);
        let (worst, share) = losses.min_by(by_share)?;
        let [from, to] = account.by_time[worst].seconds?;
        let what = format!(
            "arrivals from {from:.2} to {to:.2} s keep only about {:.0}% of their amplitude, under \
             the louder shots that overlap them: judge the result after gain, and do not trust \
             its late amplitudes",
            100.0 * share
        );
        in_gathers(self.kept[worst].0, self.gathers, &what)
    }
}

impl Tally for Findings {
    fn take(&mut self, details: &Message, _: &[Place]) -> Result<()> {
        let Details { figures, separated, dithered, amplitude_kept } = details.read()?;
        for (all, own) in self.kept.iter_mut().zip(amplitude_kept) {
            *all = own.map_or(*all, |own| (all.0 + 1, all.1 + own));
        }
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
        report.warnings.extend(report.account.as_mut().and_then(|own| self.enter_kept(own)));
        let [fold, agreement, explained, removed] =
            self.sums.map(|sum| sum / self.gathers.max(1) as f64);
        let separated_gathers = self.separated;
        report.separation =
            Some(Separation { separated_gathers, fold, agreement, explained, removed });
        Ok(())
    }
}
