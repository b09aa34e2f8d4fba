//! The default interpolation, which takes all its settings from the data.
//!
//! A [`line`] and a [`cube`] of more spatial axes each have their own methods. Both hide some live
//! traces to choose among those, and for the [`calibration`] of the result.

mod aligned;
mod along_dips;
mod calibration;
mod cholesky;
mod coherent;
mod cube;
mod dips;
mod fused;
mod kriging;
mod line;
mod per_thread;
mod relearning;
mod slicewise;
mod steered;
mod thresholding;
mod tiles;
mod tuning;
mod window;

use sparseis_core::progress::Progress;

pub(crate) use self::coherent::coherent_part;
use crate::Error;
use crate::engines::choices::Choices;
use crate::filling::neighbours::Neighbour;
use crate::volume::Volume;
use crate::volume::period::dominant_period;

/// Fills the unknown samples of a balanced volume. The `neighbours` have their own gaps.
/// Unless the fills are `calibrated`, they keep what hidden traces show to be unpredictable.
pub(crate) fn fill(
    observed: &Volume,
    neighbours: &[Neighbour],
    calibrated: bool,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    let fill = if observed.grid.len() == 1 { line::fill } else { cube::fill };
    let (model, choices) =
        fill(observed, neighbours, dominant_period(observed), calibrated, progress)?;
    Ok((observed.filled_from(&model), choices))
}
