//! Summing the patches, and writing the traces in their order.

use ndarray::Array2;
use sparseis_io::{Output, Reader, Writer};
use sparseis_reconstruct::Patch;

use super::findings::Regularized;
use super::headers::{Headers, Slot};
use super::layout::Layout;
use super::patch::Findings;
use super::sums::Sums;
use super::views::Views;
use crate::error::{Error, Result};
use crate::job::BlockResult;
use crate::observer::{Observer, tell};
use crate::report::{Part, Report};

/// The bytes of a SEG-Y file's headers, and of a trace's.
const SEGY_HEADERS: [u64; 2] = [3600, 240];

/// What is to be written, and from what.
#[derive(Debug)]
pub(super) struct Plan {
    pub(super) reader: Reader,
    like: Option<Reader>,
    pub(super) layout: Layout,
    pub(super) patches: Vec<Patch>,
    pub(super) slots: Vec<Slot>,
    /// The targets that are recorded or that a patch covers.
    made: Vec<usize>,
    keep_input: bool,
    pub(super) warnings: Vec<String>,
}

impl Plan {
    pub(super) fn new(
        (reader, like): (Reader, Option<Reader>),
        layout: Layout,
        patches: Vec<Patch>,
        keep_input: bool,
        mut warnings: Vec<String>,
    ) -> Result<Self> {
        let mut is_made: Vec<bool> = layout.recorded.iter().map(Option::is_some).collect();
        patches.iter().flat_map(|patch| &patch.targets).for_each(|&target| is_made[target] = true);
        let made = Vec::from_iter((0..is_made.len()).filter(|&target| is_made[target]));
        if made.is_empty() {
            return Err(Error::Invalid(
                "none of the wanted positions lies within the survey: are the coordinates of both in one system?".into(),
            ));
        } else if made.len() < is_made.len() {
            let (far, all) = (is_made.len() - made.len(), is_made.len());
            warnings.push(format!("{far} of {all} positions are too far from the data: their traces are zero, and flagged dead"));
        }
        let slots = layout.slots(keep_input);
        Ok(Self { reader, like, layout, patches, slots, made, keep_input, warnings })
    }

    pub(super) fn outline(&self) -> Regularized {
        let (layout, traces) = (&self.layout, self.slots.len());
        let recorded_traces =
            self.slots.iter().filter(|&&slot| layout.member(slot).is_some()).count();
        let unsupported_traces = layout.targets.len() - self.made.len();
        Regularized {
            grid: layout.grid.as_ref().map(|(grid, _)| grid.binning.clone()),
            spacing: layout.spread.map(|step| step.is_finite().then_some(step)),
            input_traces: layout.positions.len(),
            recorded_traces,
            modelled_traces: traces - recorded_traces - unsupported_traces,
            unsupported_traces,
            patches: self.patches.len(),
            file_bytes: SEGY_HEADERS[0]
                + traces as u64 * (SEGY_HEADERS[1] + 4 * layout.live.samples() as u64),
            ..Regularized::default()
        }
    }
}

pub(super) struct Writing<'a> {
    plan: &'a Plan,
    headers: Headers<'a>,
    /// None for an array.
    writer: Option<Writer>,
    sums: Sums,
    findings: Vec<(Findings, f64)>,
    parts: Vec<Part>,
}

impl<'a> Writing<'a> {
    pub(super) fn new(plan: &'a Plan, output: Option<&Output>) -> Result<Self> {
        let Plan { reader, like, layout, .. } = plan;
        let headers = Headers::new(layout, reader, like.as_ref(), plan.keep_input)?;
        let start = |output: &Output| {
            [reader].into_iter().chain(like).try_for_each(|input| output.check(input))?;
            let (shape, source) =
                ([plan.slots.len(), layout.live.samples()], like.as_ref().unwrap_or(reader));
            Writer::derived(output, &shape, reader.info().dt, source, &headers.text())
        };
        let writer = output.map(start).transpose()?;
        let sums = Sums::new(output, layout.targets.len(), layout.live.samples())?;
        Ok(Self { plan, headers, writer, sums, findings: Vec::new(), parts: Vec::new() })
    }

    pub(super) fn push(&mut self, result: &BlockResult) -> Result<()> {
        let (index, samples) = (self.findings.len(), self.plan.layout.live.samples());
        let misfit = || Error::Foreign(format!("it is not that of patch {}", index + 1));
        let patch = self.plan.patches.get(index).ok_or_else(misfit)?;
        let traces =
            result.arrays.first().filter(|own| own.shape() == [patch.targets.len(), samples]);
        let traces = traces.ok_or_else(misfit)?.as_standard_layout();
        let rows = traces.as_slice().expect("it is standard").chunks_exact(samples);
        for ((&target, &weight), trace) in patch.targets.iter().zip(&patch.weights).zip(rows) {
            self.sums.add(target, weight, trace)?;
        }
        self.findings.push((result.details()?, patch.weights.iter().copied().map(f64::from).sum()));
        self.parts.push(Part::new(&result.notes.part));
        Ok(())
    }

    /// Gives the samples too, if there is no file.
    pub(super) fn finish(mut self, observer: &dyn Observer) -> Result<(Vec<f32>, Report)> {
        let Plan { reader, layout, patches, slots, made, .. } = self.plan;
        if self.findings.len() != patches.len() {
            return Err(Error::Foreign(format!(
                "{} of {} patches came",
                self.findings.len(),
                patches.len()
            )));
        }
        let mut found = Regularized { views: Some(self.views()?), ..self.plan.outline() };
        let mut samples = Vec::new();
        for (number, &slot) in (1..).zip(slots) {
            if number % 1024 == 0 {
                tell(observer, 1.0)?;
            }
            let trace = self.trace(slot)?;
            let is_live =
                !matches!(slot, Slot::Target(target) if made.binary_search(&target).is_err());
            match &mut self.writer {
                Some(writer) => writer.write(&self.headers.of(slot, number, is_live)?, &trace)?,
                None => samples.extend(trace),
            }
        }
        tell(observer, 1.0)?;
        self.writer.map(Writer::finish).transpose()?;

        let doubt = found.conclude(&self.findings).inspect(|warning| observer.warn(warning));
        let report = Report {
            traces: slots.len(),
            filled_traces: found.modelled_traces,
            created_traces: layout.recorded.iter().filter(|recorded| recorded.is_none()).count(),
            regularized: Some(found),
            warnings: [reader.warnings(), &self.plan.warnings, doubt.as_slice()].concat(),
            parts: self.parts,
            ..Report::default()
        };
        Ok((samples, report))
    }

    fn trace(&mut self, slot: Slot) -> Result<Vec<f32>> {
        let Plan { reader, layout, .. } = self.plan;
        match (layout.member(slot), slot) {
            (None, Slot::Target(target)) => Ok(self.sums.get(target)?.to_vec()),
            (Some(member), _) | (_, Slot::Input(member)) => {
                Ok(layout.live.select(&[member]).read(reader)?.into_raw_vec_and_offset().0)
            }
        }
    }

    fn views(&mut self) -> Result<Views> {
        let Plan { reader, layout, made, .. } = self.plan;
        let ((folds, bin), gather) = (layout.folds(made), layout.gather(made));
        let mut gathers =
            [0, 1].map(|_| Array2::zeros((gather.targets.len(), layout.live.samples())));
        for (row, (&target, member)) in gather.targets.iter().zip(&gather.members).enumerate() {
            for (side, slot) in
                [member.map(Slot::Input), Some(Slot::Target(target))].into_iter().enumerate()
            {
                if let Some(slot) = slot {
                    gathers[side].row_mut(row).assign(&ndarray::aview1(&self.trace(slot)?));
                }
            }
        }
        Ok(Views {
            folds,
            bin,
            gathers,
            gather: gather.name,
            dt: reader.info().dt,
            delay: layout.live.delay(),
        })
    }
}
