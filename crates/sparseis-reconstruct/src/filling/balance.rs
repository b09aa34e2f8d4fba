//! Evening out amplitudes over time and traces, so that a loud trace does not leak into quiet ones.

use crate::volume::Volume;
use crate::volume::smoothing::{across, local_power, per_sample};

/// The standard deviations of the envelope's smoothing, in periods and in cells. A sharper envelope
/// would modulate the events, and make them less predictable.
const SMOOTHING: (f32, f32) = (8.0, 5.0);
/// No time is raised above this share of its trace's mean power, or silence would become noise.
const FLOOR: f32 = 0.01;
/// Powers within about this logarithm of the usual one do no harm, and are left as they are.
const HARMLESS: f32 = 1.5;
/// Fills are compared with their neighbours over this many periods and cells.
const COMPARED: (f32, f32) = (4.0, 2.0);
/// The most that a fill is raised to match its neighbours.
const MOST_RAISED: f32 = 4.0;

/// The smooth amplitude of the data at every sample, known or not.
pub(crate) fn envelope(observed: &Volume, period: f64) -> Volume {
    let block = period as usize;
    let logs = across(&log_power(observed, block, SMOOTHING.0, FLOOR), SMOOTHING.1);
    let usual = (logs.values.iter().map(|&log| f64::from(log)).sum::<f64>()
        / logs.values.len() as f64) as f32;
    let softened = |excess: f32| excess.powi(3) / (excess.powi(2) + HARMLESS.powi(2));
    per_sample(&logs.map(|log| (0.5 * (usual + softened(log - usual))).exp()), block, observed)
}

/// `filled` with each fill raised to the amplitude of the live traces around it.
pub(crate) fn at_full_amplitude(observed: &Volume, filled: &Volume, period: f64) -> Volume {
    let block = period as usize;
    let around = across(&log_power(observed, block, COMPARED.0, 0.0), COMPARED.1);
    let own = local_power(filled, block, COMPARED.0);
    let gains =
        around.zip(&own, |log, power| (log.exp() / (power + 1e-30)).sqrt().clamp(1.0, MOST_RAISED));
    observed
        .filled_from(&filled.zip(&per_sample(&gains, block, filled), |value, gain| value * gain))
}

/// The logarithm of the local power, plus a `floor` as a share of the trace's mean.
fn log_power(observed: &Volume, block: usize, sigma: f32, floor: f32) -> Volume {
    let mut powers = local_power(observed, block, sigma);
    for trace in powers.values.chunks_exact_mut(powers.samples) {
        let known = trace.iter().filter(|power| !power.is_nan());
        let least = floor * known.clone().sum::<f32>() / known.count() as f32 + 1e-24;
        trace.iter_mut().for_each(|power| *power = (*power + least).ln());
    }
    powers
}
