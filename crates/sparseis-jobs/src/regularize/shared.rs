//! A run that several processes share, each of which writes a stretch of the output.

use sparseis_io::{Extent, Output, Reader, Results, Shelf, Stretch};

use super::headers::Slot;
use super::moveout::Moveout;
use super::options::Regularize;
use super::plan::Plan;
use super::run::{RegularizeRun, open_like};
use super::sums::add_weighted;
use crate::basis::Files;
use crate::error::Result;
use crate::observer::Silent;
use crate::velocities::Rms;

const PLAN: &str = "patches";

impl RegularizeRun {
    pub(crate) fn save(&self, shelf: &Shelf) -> Result<()> {
        Ok(shelf.save(PLAN, &self.plan)?)
    }

    /// The run of this job and file that another process has saved.
    pub(crate) fn load(job: &Regularize, reader: Reader, shelf: &Shelf) -> Result<Self> {
        let (plan, like): (Plan, _) =
            (shelf.load(PLAN)?, open_like(job, &Files(Some(shelf.clone())))?);
        let velocities = Rms::of(job.velocity.as_deref(), &job.velocities, &mut Vec::new())?;
        let moveout = velocities.map(|own| Moveout::new(own, &reader, &plan.layout)).transpose()?;
        Ok(Self { plan, reader, like, moveout, validates: job.validate, has_views: false })
    }

    /// It fails if the format cannot hold the traces.
    pub(crate) fn extent(&self, output: &Output) -> Result<Extent> {
        Ok(self.writing()?.start(&output.clone().with_stretch(Stretch::default()))?.extent())
    }

    /// Writes the stretch of `output`, with the bytes that [`complete`](Self::complete) gives it.
    pub(crate) fn write_stretch(&self, output: &Output, results: &mut dyn Results) -> Result<()> {
        let (Plan { layout, patches, slots, .. }, writing) = (&self.plan, self.writing()?);
        let writer = writing.start(output)?;
        let targets = slots[writer.wanted()].iter().filter_map(|slot| match slot {
            Slot::Target(target) => Some(*target),
            Slot::Input(_) => None,
        });
        let (first, last) = (targets.clone().min().unwrap_or(0), targets.max().unwrap_or(0));
        // For each of those targets, its patches in order, and its row in each.
        let mut terms = vec![Vec::new(); last + 1 - first];
        for (index, patch) in patches.iter().enumerate() {
            let [from, to] =
                [first, last + 1].map(|at| patch.targets.partition_point(|&own| own < at));
            (from..to).for_each(|row| terms[patch.targets[row] - first].push((index, row)));
        }
        let mut trace = vec![0.0; layout.live.samples()];
        let mut sum = |target: usize| {
            let mut sums = vec![0.0; trace.len()];
            for &(patch, row) in &terms[target - first] {
                results.read(patch, 0, row, &mut trace)?;
                add_weighted(&mut sums, patches[patch].weights[row], &trace);
            }
            Ok(sums)
        };
        writing.write(writer, &mut sum, &Silent)
    }
}
