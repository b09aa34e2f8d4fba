//! Powers by trace, time window and frequency.

use sparseis_core::ndarray::{Array3, Axis, Slice};

use crate::volume::Volume;
use crate::volume::short_time::spectra;

/// The powers of a volume without unknown samples, in windows of `len` samples. The middle of window
/// `w` is at sample `w·len/2`.
pub(super) fn powers(volume: &Volume, len: usize) -> Array3<f32> {
    let powers: Vec<_> =
        spectra(volume, len).iter().flatten().map(|value| value.norm_sqr()).collect();
    let windows = powers.len() / (volume.cells() * len / 2);
    Array3::from_shape_vec((volume.cells(), windows, len / 2), powers).expect("whole windows")
}

/// Along each axis, each value trades this share of itself with each neighbour.
pub(super) fn smoothed(mut values: Array3<f32>, shares: [f32; 3]) -> Array3<f32> {
    let (earlier, later) = (Slice::from(..-1), Slice::from(1..));
    for (axis, share) in (0..).map(Axis).zip(shares).filter(|&(_, share)| share > 0.0) {
        let steps = &values.slice_axis(axis, later) - &values.slice_axis(axis, earlier);
        values.slice_axis_mut(axis, earlier).scaled_add(share, &steps);
        values.slice_axis_mut(axis, later).scaled_add(-share, &steps);
    }
    values
}
