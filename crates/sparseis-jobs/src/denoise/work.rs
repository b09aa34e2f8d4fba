//! One block of a denoising.

use sparseis_io::{Block, Survey};
use sparseis_reconstruct::{ChangeReason, DenoiseOptions, TraceChange, denoise_with_progress};

use super::Denoise;
use super::findings::Details;
use super::record::{Opened, most_samples};
use crate::error::Result;
use crate::job::{BlockResult, Progress, Work};
use crate::residual;

/// The job with its noise record open.
#[derive(Debug)]
pub(super) struct Ready {
    pub(super) job: Denoise,
    pub(super) record: Option<Opened>,
}

impl Ready {
    fn options(&self, survey: &Survey, block: &Block) -> Result<DenoiseOptions> {
        let offset = |(trace, &own): (&Option<usize>, &f64)| {
            trace.and_then(|trace| self.job.offsets.get(trace).copied()).unwrap_or(own)
        };
        let offsets = block.traces.iter().zip(&block.offsets).map(offset).collect();
        let mut options =
            self.job.options().with_positions(block.positions.clone()).with_offsets(offsets);
        (options.dt, options.delay) = (block.dt, block.delay);

        let own = block.first_sample..block.first_sample + block.data.len() / block.traces.len();
        let window = options.noise_samples(survey.time_axis(block.index)?.1)?;
        // To a tile that lacks some of the window's times, those are a record of its own channels.
        if let Some(window) = window.filter(|times| times.start < own.start || times.end > own.end)
        {
            let end = window.end.min(window.start + most_samples(block, block.traces.len()));
            options.noise_window = None;
            options.noise_record = Some(survey.samples_of(block.index, window.start..end)?);
        } else if let Some(record) = &self.record {
            options.noise_record = Some(record.of(survey, block)?);
        }
        options.noise_record.take_if(|noise| noise.iter().all(|&value| value == 0.0));
        options.delay += own.start as f64 * block.dt.unwrap_or(0.0);
        Ok(options)
    }
}

impl Work for Ready {
    fn run(&self, survey: &Survey, block: &mut Block, progress: Progress) -> Result<BlockResult> {
        let cleaned = denoise_with_progress(&block.data, &self.options(survey, block)?, progress)?;
        let arrays = residual::arrays(self.job.residual.as_ref(), block, cleaned.data)?;

        let (report, is_whole) = (&cleaned.report, |change: &&TraceChange| {
            matches!(change.reason, ChangeReason::Noisy | ChangeReason::Weak)
        });
        let mut result = BlockResult::new(arrays, &block.name, report, Details::of(report));
        result.notes.replaced =
            report.changes.iter().filter(is_whole).map(|change| change.cell).collect();
        result.accounted(survey, block)
    }
}
