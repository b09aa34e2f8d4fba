//! The amplitude at which a section's colours saturate.

use ndarray::ArrayRef2;

/// The percentile of the magnitudes at which [`Image::section`](crate::Image::section) clips.
pub const USUAL_CLIP: f64 = 99.0;

/// A percentile of the magnitudes that are finite and not zero, or zero if there are none.
pub(crate) fn of_magnitudes(data: &ArrayRef2<f32>, percent: f64) -> f64 {
    let mut magnitudes: Vec<f32> =
        data.iter().filter(|v| v.is_finite() && **v != 0.0).map(|v| v.abs()).collect();
    let Some(last) = magnitudes.len().checked_sub(1) else { return 0.0 };
    let rank = last.min((magnitudes.len() as f64 * percent / 100.0) as usize);
    f64::from(*magnitudes.select_nth_unstable_by(rank, f32::total_cmp).1)
}
