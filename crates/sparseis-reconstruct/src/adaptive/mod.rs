//! The default interpolation, which takes all its settings from the data.
//!
//! A [`line`] and a [`cube`] of more spatial axes each have their own methods. Both hide some live
//! traces to choose among those, and for the [`calibration`] of the result.

mod bends;
mod calibration;
mod cholesky;
mod cube;
mod dips;
mod fft;
mod kriging;
mod lanes;
mod line;
mod patches;
mod pocs;
mod scratch;
mod slicewise;
mod steered;
mod stft;
mod tiles;
mod tuning;
mod window;

use rayon::prelude::*;

pub(crate) use self::calibration::{pooled, spectra};
use self::kriging::first_estimate;
use self::pocs::Cooling;
use self::slicewise::Slicewise;
pub(crate) use self::window::Side;
use self::window::Window;
use crate::choices::Choices;
use crate::neighbours::Neighbour;
use crate::progress::Progress;
use crate::volume::Volume;
use crate::{Error, pattern};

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

pub(crate) fn has_regular_gaps(volume: &Volume) -> bool {
    pattern::is_regular(&volume.grid, &volume.live())
}

/// A quick model of what neighbouring traces have in common, at every sample, known or not.
pub(crate) fn coherent_part(
    observed: &Volume,
    period: f64,
    progress: Progress,
) -> Result<Volume, Error> {
    if observed.grid.len() > 2 {
        return Slicewise::quick(&observed.grid).model(observed, period, progress);
    }
    let traces = if observed.grid.len() == 1 { 24.0 } else { 16.0 };
    let window = Window::near(traces, 5.0 * period, &observed.grid, observed.samples);
    let start = if has_regular_gaps(observed) {
        first_estimate(observed, period, progress.part(0.0, 0.2))?
    } else {
        observed.zero_filled()
    };
    let cooling = Cooling { steps: 8, first: 0.01, last: 3.0, model_everywhere: true };
    pocs::fill(observed, &start, &window, period, cooling, progress.part(0.2, 1.0))
}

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
    (std::f64::consts::PI / half_angle).clamp(4.0, 100.0)
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;

    #[test]
    fn vector_code_gives_the_bits_of_scalar_code() {
        for grid in [vec![30], vec![6, 7], vec![4, 3, 5]] {
            let mut volume = Volume::unknown(&grid, 50);
            for cell in (0..volume.cells()).filter(|cell| cell * cell % 7 != 2) {
                let trace = volume.trace_mut(cell).iter_mut().enumerate();
                trace.for_each(|(t, value)| *value = (0.6 * t as f32 - 0.4 * cell as f32).sin());
            }
            let [scalar, vector] = [true, false].map(|scalar| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
                pool.install(|| {
                    lanes::FORCE_SCALAR.set(scalar);
                    fill(&volume, &[], true, Progress::new(&|_| ControlFlow::Continue(())))
                        .unwrap()
                        .0
                        .values
                })
            });
            assert_eq!(scalar, vector);
        }
    }
}
