//! What neighbouring traces have in common.

use sparseis_core::progress::Progress;

use super::along_dips::first_estimate;
use super::slicewise::Slicewise;
use super::thresholding::{self, Cooling};
use super::window::Window;
use crate::Error;
use crate::volume::Volume;
use crate::volume::pattern::has_regular_gaps;

/// The window's side on a line and on a plane: enough traces to outvote a noisy one.
const TRACES: [f64; 2] = [24.0, 16.0];
/// Its length in periods, which is short so that a burst spoils little of the model.
const PERIODS: f64 = 5.0;
/// The cutoff stays above the mean power, where only events reach.
const COOLING: Cooling = Cooling { steps: 8, first: 0.01, last: 3.0, model_everywhere: true };

/// A quick model of what neighbouring traces have in common, at every sample, known or not.
pub(crate) fn coherent_part(
    observed: &Volume,
    period: f64,
    progress: Progress,
) -> Result<Volume, Error> {
    if observed.grid.len() > 2 {
        return Slicewise::quick(&observed.grid).model(observed, period, progress);
    }
    let window = Window::near(TRACES[observed.grid.len() - 1], PERIODS * period, observed);
    let start = if has_regular_gaps(observed) {
        first_estimate(observed, period, progress.part(0.0, 0.2))?
    } else {
        observed.zero_filled()
    };
    thresholding::fill(observed, &start, &window, period, COOLING, progress.part(0.2, 1.0))
}
