//! Hum: sinusoids at the mains frequency and its harmonics, with an amplitude and a phase for each
//! trace. They are fitted where the trace is quiet, and subtracted, which leaves no notch.

mod fit;
mod peaks;

use serde::Serialize;
use sparseis_core::progress::Progress;

use self::fit::{Fit, Line};
use self::peaks::{Peaks, folded};
use crate::Error;
use crate::account::gained_share;
use crate::volume::Volume;

/// The mains frequencies of the world, in hertz.
const MAINS: [f64; 2] = [50.0, 60.0];
/// The true frequency is sought within this share of the nominal one.
const TOLERANCE: f64 = 0.015;
/// A recorder's notch may have left only harmonics, so the search goes up to this one.
const SEARCHED: usize = 3;
/// Harmonics are sought up to the Nyquist frequency, but at least and at most up to these.
const HIGHEST: [usize; 2] = [9, 40];
/// A strong line hides its neighbours, so the rest is searched again, this often.
const SEARCHES: usize = 2;
/// Lines that are nearer than this many cycles in a record show as one peak.
const RESOLUTION: f64 = 1.5;
/// Lines that are nearer than this many are one to the fit, too.
const SAME: f64 = 0.2;
/// Data is left alone unless some trace would lose this share of its energy after gain.
const NOTICEABLE: f64 = 0.01;

/// The hum that was found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hum {
    /// The mains frequency in hertz.
    pub frequency: f64,
    /// The multiples of it that were subtracted from any trace, rising.
    pub harmonics: Vec<usize>,
}

/// The hum in a [`scaled`](crate::volume::robust::scaled) volume, near the `nominal` frequency or
/// either usual one.
pub(super) fn estimate(
    recorded: &Volume,
    (dt, nominal): (f64, Option<f64>),
    progress: Progress,
) -> Result<Option<(Volume, Hum)>, Error> {
    let nominals = nominal.as_ref().map_or(&MAINS[..], std::slice::from_ref);
    // Arrivals are as short beside the slow current of a railway as beside any other.
    let period =
        (1.0 / (nominals[0].max(MAINS[0]) * dt)).round().clamp(4.0, recorded.samples.max(4) as f64);
    let peaks = Peaks::of(recorded, period as usize)?;
    let Some((frequency, harmonic)) = strongest(&peaks, nominals, dt) else { return Ok(None) };
    let mut fit = Fit::new(recorded, frequency, period as usize);
    fit.add(vec![Line { harmonic, traces: peaks.traces_with(harmonic as f64 * frequency) }]);
    for search in 0..SEARCHES {
        progress.report((search + 1) as f64 / (SEARCHES + 1) as f64)?;
        let rest = recorded.zip(&fit.model(), |own, hum| own - hum);
        let lines = further(&Peaks::of(&rest, period as usize)?, &fit, recorded.samples);
        if lines.is_empty() {
            break;
        }
        fit.add(lines);
    }
    let mut harmonics = Vec::from_iter(fit.harmonics());
    harmonics.sort_unstable();
    let model = fit.model();
    let rest = recorded.zip(&model, |own, hum| own - hum);
    let share = |cell: usize| gained_share(&recorded.pick(&[cell]), &rest.pick(&[cell]));
    let is_noticeable = (0..rest.cells()).any(|cell| share(cell) > NOTICEABLE);
    Ok(is_noticeable.then(|| (model, Hum { frequency: fit.frequency / dt, harmonics })))
}

/// The mains frequency in cycles per sample, and the harmonic that shows it best.
fn strongest(peaks: &Peaks, nominals: &[f64], dt: f64) -> Option<(f64, usize)> {
    let mut best = None;
    for nominal in nominals.iter().map(|hertz| hertz * dt) {
        // Aliased harmonics could explain almost any tone.
        for harmonic in (1..=SEARCHED).filter(|&n| n == 1 || n as f64 * nominal < 0.5) {
            let order = harmonic as f64;
            if let Some((line, height)) = peaks.highest(order * nominal, TOLERANCE)
                && best.is_none_or(|(most, _)| height / order > most)
            {
                best = Some((height / order, (line / order, harmonic)));
            }
        }
    }
    best.map(|(_, found)| found)
}

/// The harmonics that show in what the `fit` leaves. Of those that alias to one peak it takes the lowest.
fn further(peaks: &Peaks, fit: &Fit, samples: usize) -> Vec<Line> {
    let place = |harmonic: usize| folded(harmonic as f64 * fit.frequency) * samples as f64;
    let mut lines = Vec::<Line>::new();
    for harmonic in 1..=((0.5 / fit.frequency) as usize).clamp(HIGHEST[0], HIGHEST[1]) {
        let apart = |other: usize| (place(other) - place(harmonic)).abs();
        let frequency = harmonic as f64 * fit.frequency;
        if fit.harmonics().all(|other| apart(other) > SAME)
            && lines.iter().all(|other| apart(other.harmonic) > RESOLUTION)
            && peaks.has_harmonic(frequency)
        {
            lines.push(Line { harmonic, traces: peaks.traces_with(frequency) });
        }
    }
    lines
}
