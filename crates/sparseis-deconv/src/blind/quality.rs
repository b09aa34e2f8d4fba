//! Q from the fit of sparse spikes, which thin beds do not mislead as they do a spectrum.

use std::f64::consts::PI;

use num_complex::Complex64;
use sparseis_operators::Attenuation;

use super::alternation::Alternation;
use super::costs::{Jury, errors};
use crate::Error;
use crate::attenuation::{Rate, top_of_band};
use crate::reflectivity::{Model, Spike};
use crate::signal::{Fourier, unit};

const MOST_STEPS: usize = 4;
/// A trial changes the loss at the dominant frequency by this many nepers over the deviation of the
/// reflectors' times.
const TRIAL: f64 = 0.05;

/// The law while the wavelet is estimated. With the dominant frequency as its reference, spikes stay
/// where they are when Q changes.
pub(super) fn law_of(rate: f64, period: f64) -> Option<Attenuation> {
    (rate > 1e-9).then(|| Attenuation::new(rate.recip(), period.recip(), 0))
}

/// Improves the wavelet and `1/Q` in turn, the latter by the parabola through three trials.
pub(super) fn refined(
    jury: Jury,
    alternation: Alternation,
    wavelet: &mut Vec<f64>,
    mut rate: f64,
) -> Result<Rate, Error> {
    let (len, origin) = (jury.traces[0].len(), alternation.origin);
    let (mut spikes, mut error) = (vec![Vec::new(); jury.traces.len()], f64::INFINITY);
    for _ in 0..MOST_STEPS {
        let law = law_of(rate, jury.period);
        *wavelet =
            Alternation { law, ..alternation }.resume(jury.traces, wavelet, &mut spikes)?.wavelet;
        let Some((pivot, deviation)) = times_of(&spikes) else { break };
        let step = (TRIAL * jury.period / (PI * deviation)).min(Rate::MOST / 4.0);
        // The wavelet amid the reflectors is known best, so it stays while Q changes.
        let source = |other: f64| unwound(wavelet, (other - rate) * pivot, jury.period);
        let costs = |other: f64| {
            let model = Model::new(&source(other), origin, len, law_of(other, jury.period))?;
            Ok::<_, Error>(jury.costs(&model, &spikes))
        };
        let middle = rate.max(step);
        let (below, at, above) = (costs(middle - step)?, costs(middle)?, costs(middle + step)?);
        let (slopes, bend) = ((&above - &below) / 2.0, (above + below - 2.0 * at).sum());
        let steps = -slopes.sum() / bend.max(f64::MIN_POSITIVE);
        let next = (middle + step * steps.clamp(-2.0, 2.0)).clamp(0.0, Rate::MOST);
        let [lateral, temporal] = errors(&slopes);
        // A part of a trial is as much as the alternation leaves undone.
        error = step * (lateral.max(temporal) / bend.max(f64::MIN_POSITIVE)).hypot(0.2);
        *wavelet = source(next);
        if (std::mem::replace(&mut rate, next) - next).abs() < 0.25 * step {
            break;
        }
    }
    Ok(Rate { value: rate, error })
}

/// The mean and the deviation of the spikes' times, unless they have none.
fn times_of(spikes: &[Vec<Spike>]) -> Option<(f64, f64)> {
    let moment = |power: i32| {
        let term = |spike: &Spike| spike.value.abs() * (spike.at as f64).powi(power);
        spikes.iter().flatten().map(term).sum::<f64>()
    };
    let mean = moment(1) / moment(0);
    let variance = moment(2) / moment(0) - mean * mean;
    (variance > 1.0).then(|| (mean, variance.sqrt()))
}

/// The wavelet as it was before a travel time over Q of `loss`. Noise above its band is not raised.
fn unwound(wavelet: &[f64], loss: f64, period: f64) -> Vec<f64> {
    let (law, top) = (Attenuation::new(1.0, period.recip(), 0), top_of_band(wavelet));
    let response = |frequency: f64| {
        let [gain, turn] = [frequency.min(1.5 * top), frequency].map(|f| loss * law.exponent(f));
        Complex64::new(gain.re, turn.im).exp()
    };
    unit(Fourier::new(2 * wavelet.len()).filtered(wavelet, response))
        .unwrap_or_else(|| wavelet.to_vec())
}
