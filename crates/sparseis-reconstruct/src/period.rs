//! The dominant period, from which the methods size their windows.

use rayon::prelude::*;

use crate::volume::Volume;

/// In samples. White noise has the shortest, and windows for a longer one would cost too much.
const LIMITS: [f64; 2] = [4.0, 100.0];

/// The period, in samples, of the sine whose neighbouring samples correlate as those of the data.
pub(crate) fn dominant_period(volume: &Volume) -> f64 {
    let of_trace = |trace: &[f32]| {
        let known = || trace.iter().filter(|value| !value.is_nan()).map(|&value| f64::from(value));
        let mean = known().sum::<f64>() / known().count().max(1) as f64;
        let energy = known().map(|value| (value - mean).powi(2)).sum::<f64>();
        [energy, known().zip(known().skip(1)).map(|(a, b)| (b - a).powi(2)).sum::<f64>()]
    };
    let sums: Vec<_> = volume.values.par_chunks(volume.samples).map(of_trace).collect();
    let [energy, change] = [0, 1].map(|which| sums.iter().map(|sums| sums[which]).sum::<f64>());
    let half_angle = ((change / (4.0 * energy + f64::MIN_POSITIVE)).sqrt()).min(1.0).asin();
    (std::f64::consts::PI / half_angle).clamp(LIMITS[0], LIMITS[1])
}
