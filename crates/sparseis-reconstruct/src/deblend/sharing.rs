//! The last steps, which share what does not line up among the shots by their loudness.
//!
//! The projection gives equal parts to all shots that overlap. But a loud arrival differs more from
//! shot to shot than the faint tail of an earlier shot does, and so should get more.

use sparseis_core::ndarray::ArrayD;
use sparseis_core::{Cutoff, Frame, LinearOperator, OperatorExt};
use sparseis_operators::Blending;
use sparseis_solvers::sparseis_prox::PooledWiener;

use super::one_level::OneLevel;
use crate::Error;
use crate::volume::Volume;
use crate::volume::smoothing::{across, local_power, per_sample};

/// The cut-off of each step. What lies under it is shared anew.
const CUTOFFS: [f64; 2] = [0.18, 0.1];
/// Loudness is smoothed over this many periods and shots.
const SMOOTHING: (f64, f32) = (0.2, 6.0);
/// No sample's power counts as less than this share of the mean.
const QUIETEST: f32 = 0.0025;
/// What differs between shots grows as this power of their power, so less than their amplitude does.
const EXPONENT: f32 = 0.4;

/// Improves `shots` that explain the `record`, and still do so afterwards.
pub(super) fn by_loudness(
    shots: &mut ArrayD<f32>,
    (blending, record): (&Blending<f32>, &ArrayD<f32>),
    frame: &mut OneLevel,
    period: f64,
) -> Result<(), Error> {
    let loudness = loudness(shots, period);
    let totals =
        blending.forward(&loudness)?.mapv(|total| total.max(0.5 * QUIETEST.powf(EXPONENT)));
    let mut work = vec![0.0; frame.work_len().max(blending.scratch_len())];
    for (step, cutoff) in CUTOFFS.into_iter().enumerate() {
        let model = shots.as_slice_mut().expect("row-major");
        frame.advance(step, model, &mut work);
        frame.shrink(model, &PooledWiener::new(0), Cutoff::Relative(cutoff), &mut work);
        let rest = (record - blending.forward(shots)?) / &totals;
        *shots += &(blending.adjoint(&rest)? * &loudness);
    }
    // Between samples, the weighted steps meet the record only nearly.
    let (record, shots) = record.as_slice().zip(shots.as_slice_mut()).expect("row-major");
    blending.project_onto(record, shots, &mut work);
    Ok(())
}

/// The weight of each sample, from the smooth power there.
fn loudness(shots: &ArrayD<f32>, period: f64) -> ArrayD<f32> {
    let (&samples, grid) = shots.shape().split_last().expect("there is a time axis");
    let volume = Volume { grid: grid.to_vec(), samples, values: shots.iter().copied().collect() };
    let block = (SMOOTHING.0 * period).round() as usize;
    let powers = across(&local_power(&volume, block, 1.0), SMOOTHING.1);
    let total: f64 = powers.values.iter().map(|&power| f64::from(power)).sum();
    let mean = ((total / powers.values.len() as f64) as f32).max(f32::MIN_POSITIVE);
    let weights = powers.map(|power| (power / mean + QUIETEST).powf(EXPONENT));
    let values = per_sample(&weights, block, &volume).values;
    ArrayD::from_shape_vec(shots.shape(), values).expect("the shape of the shots")
}
