//! Finding erratic noise: samples that their lateral neighbours cannot explain.
//!
//! Samples far louder than their neighbours are suspected first. A sparse model of the rest then
//! gives a residual. Noise is where that residual is large beside both the neighbours' residuals and
//! their signal, and no adjacent trace shows the same waveform. The last two conditions spare faults,
//! mute edges and steep arrivals. Last, the [`verdict`] spares what could be loud signal.

mod contrast;
mod detector;
mod neighbours;
mod running;
mod source;
mod verdict;

use rayon::prelude::*;
use sparseis_core::progress::Progress;

use self::detector::{Detector, Model, power, without};
use crate::Error;
use crate::engines::shrinkage;
use crate::volume::Volume;

/// With fewer live traces, no majority can tell noise from signal.
const FEWEST_LIVE: usize = 4;
/// The second model is fitted without the noise that the first one showed.
const ROUNDS: usize = 2;

/// A copy of the volume in which the noisy samples are unknown.
pub(crate) fn remove(observed: &Volume, progress: Progress) -> Result<Volume, Error> {
    remove_with(observed, ROUNDS, &shrinkage::coherent_part, progress)
}

/// [`remove`], with `rounds` fits of another model.
pub(crate) fn remove_with(
    observed: &Volume,
    rounds: usize,
    model: &Model,
    progress: Progress,
) -> Result<Volume, Error> {
    let live = observed.live();
    if live.iter().filter(|&&live| live).count() < FEWEST_LIVE {
        return Ok(observed.clone());
    }
    let detector = Detector::new(observed, &live);
    let mut noisy = detector.loud_samples();
    for round in 0..rounds {
        let residual = detector.residual(&noisy, model, progress.step(round, rounds))?;
        let misfit = power(&residual, detector.reach);
        noisy = detector.unexplained_samples(&residual, &misfit);
        // Until then a doubtful run is better left out of the model.
        if round + 1 == rounds {
            noisy.par_chunks_mut(observed.samples).enumerate().for_each(|(cell, noisy)| {
                verdict::confirm(&detector, cell, misfit.trace(cell), noisy);
            });
        }
    }
    Ok(without(observed, &noisy))
}
