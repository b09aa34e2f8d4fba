//! The default interpolation, which takes all its settings from the data.
//!
//! - Regular gaps are filled by [`kriging`] along the local [`dips`].
//! - Other gaps in 2-D and 3-D start from that estimate and go through [`pocs`], with the window
//!   and the last cutoff that [`tuning`] finds.
//! - With more spatial axes, [`slicewise`] inversion takes the place of that.

mod bends;
mod cholesky;
mod dips;
mod fft;
mod kriging;
mod lanes;
mod patches;
mod pattern;
mod pocs;
mod scratch;
mod slicewise;
mod stft;
mod tiles;
mod tuning;
mod window;

use rayon::prelude::*;

use self::fft::nearest_fast_len;
use self::kriging::Kriging;
use self::pocs::Cooling;
use self::slicewise::Slicewise;
use self::tuning::Tuning;
use self::window::{Side, Window};
use crate::Error;
use crate::interpolate::Choices;
use crate::progress::Progress;
use crate::volume::Volume;

/// The time window of slicewise inversion, in periods. It is long, as events cross a tile's axes.
const SLICEWISE_PERIODS: f64 = 20.0;

/// Fills the unknown samples of a volume whose peak is about one.
pub(crate) fn fill(observed: &Volume, progress: Progress) -> Result<(Volume, Choices), Error> {
    let period = dominant_period(observed);
    let (filled, window) = if has_regular_gaps(observed) {
        let window = kriging_window(observed, period);
        (krige(observed, &window, period, 2, progress)?, window)
    } else if observed.grid.len() > 2 {
        let solver = Slicewise::new(&observed.grid, 30, 3e-4);
        let time = Side::in_time(SLICEWISE_PERIODS * period, observed.samples);
        let model = solver.model(observed, time, progress)?;
        (observed.filled_from(&model), Window { space: solver.sides, time })
    } else {
        threshold(observed, period, progress)?
    };
    Ok((filled, Choices { window: Some(window.shape()) }))
}

pub(crate) fn has_regular_gaps(volume: &Volume) -> bool {
    pattern::is_regular(&volume.grid, &volume.live())
}

fn threshold(
    observed: &Volume,
    period: f64,
    progress: Progress,
) -> Result<(Volume, Window), Error> {
    let (tuning, start) = rayon::join(
        || tuning::tune(observed, period, progress.part(0.0, 0.5)),
        || first_estimate(observed, period, progress.part(0.0, 0.0)),
    );
    let (Tuning { window, misfit }, start) = (tuning?, start?);
    // A line has fewer traces around a gap than a cube, and takes longer to bridge it.
    let steps = if observed.grid.len() == 1 { 40 } else { 30 };
    // What hidden traces could not be told from the others is noise, and is not fitted.
    let cooling = Cooling { steps, first: 0.0025, last: 0.3 * misfit, model_everywhere: false };
    Ok((pocs::fill(observed, &start, &window, period, cooling, progress.part(0.5, 1.0))?, window))
}

/// A quick model of what neighbouring traces have in common, at every sample, known or not.
pub(crate) fn coherent_part(
    observed: &Volume,
    period: f64,
    progress: Progress,
) -> Result<Volume, Error> {
    if observed.grid.len() > 2 {
        let time = Side::in_time(SLICEWISE_PERIODS * period, observed.samples);
        return Slicewise::new(&observed.grid, 15, 3e-3).model(observed, time, progress);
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

/// A start for thresholding that already bridges locally regular gaps, where it would fail alone.
fn first_estimate(observed: &Volume, period: f64, progress: Progress) -> Result<Volume, Error> {
    krige(observed, &kriging_window(observed, period), period, 1, progress)
}

fn krige(
    observed: &Volume,
    window: &Window,
    period: f64,
    refinements: usize,
    progress: Progress,
) -> Result<Volume, Error> {
    let mut kriging = Kriging::new(observed, window);
    let mut estimate = kriging.along_dips(period, progress.step(0, refinements + 1))?;
    for pass in 1..=refinements {
        let shift = pass as f64 / (refinements + 1) as f64;
        estimate = kriging.refine(&estimate, shift, progress.step(pass, refinements + 1))?;
    }
    Ok(estimate)
}

/// Tiles that hold a few live traces along each axis, and fewer the more axes there are.
fn kriging_window(observed: &Volume, period: f64) -> Window {
    let (base, per_spacing, longest) = match observed.grid.len() {
        1 => (8.0, 3.0, 64),
        2 => (4.0, 2.5, 24),
        _ => (1.0, 2.25, 12),
    };
    let live = observed.live();
    let side = |(axis, &len): (usize, &usize)| {
        let spacing = pattern::spacing(&observed.grid, &live, axis);
        nearest_fast_len(base + per_spacing * spacing).min(longest).min(len)
    };
    Window {
        space: observed.grid.iter().enumerate().map(side).collect(),
        time: Side::in_time(7.0 * period, observed.samples),
    }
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
                    fill(&volume, Progress::new(&|_| ControlFlow::Continue(()))).unwrap().0.values
                })
            });
            assert_eq!(scalar, vector);
        }
    }
}
