//! Which of a trace's suspected samples are replaced.

use super::contrast::Contrast;
use super::detector::Detector;
use super::running::runs;

/// The power of a run of noise varies by less than this factor. A misfit beyond it is an arrival.
const STEADY: f32 = 4.0;
/// A trace is only replaced whole if noise has this share of its samples.
const NOISY_SAMPLES: f32 = 2.0 / 3.0;
/// And this share of its energy, so that strong arrivals on a quietly humming channel stay.
const NOISY_ENERGY: f32 = 0.25;

/// Keeps the flags of the runs that stand out somewhere. `misfit` is the power of the residual.
pub(super) fn confirm(detector: &Detector, cell: usize, misfit: &[f32], noisy: &mut [bool]) {
    let suspects: Vec<_> = runs(0..noisy.len(), |t| noisy[t]).collect();
    if suspects.is_empty() {
        return;
    }
    let contrast = Contrast::new(detector, cell);
    let mut confirmed = Vec::new();
    for run in suspects {
        let proven: Vec<usize> = contrast.proven(&run).into_iter().flatten().collect();
        let ceiling = STEADY * proven.iter().map(|&t| misfit[t]).fold(0.0, f32::max);
        let parts = runs(run, |t| misfit[t] <= ceiling);
        confirmed.extend(parts.filter(|part| proven.iter().any(|t| part.contains(t))));
    }
    noisy.fill(false);
    confirmed.into_iter().for_each(|run| noisy[run].fill(true));

    let trace = detector.data.trace(cell);
    if is_noisy_throughout(trace, misfit, noisy) {
        // Exact zeros are a mute or padding.
        noisy.iter_mut().zip(trace).for_each(|(noisy, &value)| *noisy |= value != 0.0);
    }
}

/// Whether noise fills most of a trace, and arrivals may merely cover it in the rest.
fn is_noisy_throughout(trace: &[f32], misfit: &[f32], noisy: &[bool]) -> bool {
    let total = |of_noise: bool, value: &dyn Fn(usize) -> f32| -> f32 {
        (0..noisy.len()).filter(|&t| noisy[t] == of_noise).map(value).sum()
    };
    let share = |value: &dyn Fn(usize) -> f32| {
        let noise = total(true, value);
        noise / (noise + total(false, value))
    };
    let mean_misfit = |of_noise: bool| total(of_noise, &|t| misfit[t]) / total(of_noise, &|_| 1.0);
    share(&|_| 1.0) > NOISY_SAMPLES
        && share(&|t| trace[t] * trace[t]) > NOISY_ENERGY
        && STEADY * mean_misfit(false) > mean_misfit(true)
}
