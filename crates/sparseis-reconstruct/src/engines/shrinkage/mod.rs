//! The shrinkage engine: a measurement, a Fourier [`Frame`](sparseis_core::Frame), pooled shrinkage and
//! the `cooled` iteration.
//!
//! For one or two spatial axes the frame is of [`local`] windows. With more, their overlap would cost
//! sixteenfold, so [`slicewise`] takes each tile and frequency alone. There, [`plane_waves`] first
//! bring out what lies too far under the noise for one frequency to show it.

mod local;
mod plane_waves;
mod slicewise;
mod tuning;

use sparseis_core::progress::Progress;

pub(crate) use self::plane_waves::Waves;
pub(crate) use self::slicewise::Slicewise;
use super::Task;
use super::plan::Plan;
use crate::Error;
use crate::volume::{Volume, pattern, positions};

/// A quick model of what neighbouring traces have in common, at every sample, known or not.
pub(crate) fn coherent_part(
    observed: &Volume,
    period: f64,
    progress: Progress,
) -> Result<Volume, Error> {
    let places = positions::in_steps(&[], &observed.grid);
    if observed.grid.len() > 2 {
        let shrinkage = Slicewise::new(observed.samples, period).draft();
        return Ok(shrinkage.run(observed, Task::at(&places), progress)?.model);
    }
    // Shrinkage alone would keep the aliases of regular gaps.
    let start = if pattern::has_regular_gaps(observed) {
        let plan = Plan::new(&places, &observed.live(), observed.samples, period).draft();
        observed.filled_from(&plan.run(observed, Task::at(&places), progress.part(0.0, 0.3))?.model)
    } else {
        observed.zero_filled()
    };
    local::model(observed, &start, period, progress.part(0.3, 1.0))
}
