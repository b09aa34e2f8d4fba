//! The noise that single windows show. Signal fills few of a window's wavenumbers, so the quieter half
//! of them is noise.

use rayon::prelude::*;
use sparseis_core::OperatorExt;
use sparseis_core::ndarray::s;
use sparseis_core::num_complex::Complex32;
use sparseis_operators::LocalFourier;
use sparseis_operators::fft::sine_taper;

use crate::Error;
use crate::volume::Volume;
use crate::volume::robust::quantile;
use crate::volume::short_time::overlap;

/// A window has a say if this share of its weight is on recorded samples.
const RECORDED: f32 = 0.3;
/// Wavenumbers with this multiple of the floor hold signal, but for this share of all.
const LOUD: (f32, f32) = (3.0, 0.07);
/// The logarithm of a mean of `n` powers, correlated by the taper, is too low by this over `n`.
const LOG_BIAS: f32 = 1.5;
/// Noise has at most this multiple of the power of a window's quieter traces, at this quantile. What
/// is only on some traces, as the arrivals beside the source are, fills every wavenumber too.
const QUIETER: (f32, f32) = (3.0, 0.25);

/// What one window shows at one frequency.
pub(super) struct Floor {
    /// Its middle cell, time window and frequency.
    pub(super) at: [usize; 3],
    /// The logarithm of the noise's power.
    pub(super) log: f32,
    /// The power of signal and noise.
    pub(super) power: f32,
}

/// The floors of the windows of `frame` that lie within a line of `cells`.
pub(super) fn of_line(
    frame: &LocalFourier,
    filled: &Volume,
    recorded: &Volume,
    cells: &[usize],
) -> Result<Vec<Floor>, Error> {
    let coefficients = frame.forward(&filled.pick(cells).view())?;
    let &[windows, _, side, bins] = coefficients.shape() else {
        unreachable!("a line's four axes")
    };
    let [across, along] = [side, 2 * bins]
        .map(|len| Vec::from_iter((0..len).map(|i| 2.0 * sine_taper(i, len).powi(2) / len as f32)));

    let of_trace = |&cell: &usize| {
        let part = |window: usize| {
            let (place, piece) =
                overlap(recorded.trace(cell), (window as isize - 1) * bins as isize, 2 * bins);
            let known = piece.iter().zip(&along[place..]).filter(|(value, _)| !value.is_nan());
            let (share, energy) = known.fold((0.0, 0.0), |(share, energy), (value, w)| {
                (share + w, energy + w * value * value)
            });
            Part { share, power: (share > RECORDED).then(|| energy / share) }
        };
        (0..windows).map(part).collect()
    };
    let traces: Vec<Vec<Part>> = cells.par_iter().map(of_trace).collect();

    let of_patch = |(patch, traces): (usize, &[Vec<Part>])| {
        let mut floors = Vec::new();
        // Dead traces only leave fewer to go by, where a mute may hide a part of an event.
        let live = traces
            .iter()
            .zip(&across)
            .filter(|(own, _)| own.iter().any(|part| part.power.is_some()));
        let live = live.map(|(_, weight)| weight).sum::<f32>().max(RECORDED);
        for (window, limit) in limits(traces, &across).into_iter().enumerate() {
            let share: f32 =
                traces.iter().zip(&across).map(|(own, weight)| own[window].share * weight).sum();
            let Some(limit) = limit.filter(|_| share > RECORDED * live) else { continue };
            let own = coefficients.slice(s![window, patch, .., ..]);
            // A line's frame has two coefficients for each sample.
            let spectrum = floors_and_means(own.as_slice().expect("row-major"), side, 2.0 / share);
            let variance = spectrum.iter().map(|[floor, _]| floor).sum::<f32>() / bins as f32;
            let scale = (limit / (variance + 1e-30)).min(1.0);
            floors.extend(spectrum.into_iter().enumerate().map(|(bin, [floor, power])| Floor {
                at: [cells[(patch + 1) * side / 2], window, bin],
                log: (scale * floor + 1e-30).ln() + LOG_BIAS / side as f32,
                power,
            }));
        }
        floors
    };
    Ok(traces.par_windows(side).step_by(side / 2).enumerate().flat_map_iter(of_patch).collect())
}

/// One trace in one time window.
struct Part {
    /// The share of the weight that is on recorded samples.
    share: f32,
    /// Their mean power, if there are enough.
    power: Option<f32>,
}

/// Per time window, the most power that the noise of these traces can have. A trace that is louder than
/// the others at all times may be a noisy channel, and raises that.
fn limits(traces: &[Vec<Part>], weights: &[f32]) -> Vec<Option<f32>> {
    let quieter =
        |window: usize| quantile(traces.iter().filter_map(|own| own[window].power), QUIETER.1);
    let quieter: Vec<_> = (0..traces[0].len()).map(quieter).collect();
    let lasting = |(own, weight): (&Vec<Part>, &f32)| {
        let ratios = own
            .iter()
            .zip(&quieter)
            .filter_map(|(own, quieter)| Some(own.power? / (quieter.as_ref()? + 1e-30)));
        weight * quantile(ratios, QUIETER.1).map_or(1.0, |ratio| ratio.max(1.0))
    };
    let factor = QUIETER.0 * traces.iter().zip(weights).map(lasting).sum::<f32>();
    quieter.iter().map(|power| power.map(|power| factor * power)).collect()
}

/// Per frequency of a window with `side` wavenumbers, its floor and its mean power, both times `scale`.
fn floors_and_means(window: &[Complex32], side: usize, scale: f32) -> Vec<[f32; 2]> {
    // The sum of the `side / 2` least of so many exponential variables.
    let quiet_sum =
        |count: usize| (0..side / 2).map(|i| (side / 2 - i) as f32 / (count - i) as f32).sum();
    let by_chance = (LOUD.1 * side as f32).round() as usize;
    let expected: Vec<f32> =
        (0..=side).map(|loud| quiet_sum((side + by_chance - loud).max(side * 2 / 3))).collect();
    let (bins, mut powers) = (window.len() / side, vec![0.0; side]);
    let of_bin = |bin: usize| {
        let own = window[bin..].iter().step_by(bins).map(|value| scale * value.norm_sqr());
        powers.iter_mut().zip(own).for_each(|(power, own)| *power = own);
        let quiet: f32 =
            powers.select_nth_unstable_by_key(side / 2, |power| power.to_bits()).0.iter().sum();
        let limit = LOUD.0 * quiet / expected[by_chance];
        let loud = powers.iter().filter(|&&power| power > limit).count();
        [quiet / expected[loud], powers.iter().sum::<f32>() / side as f32]
    };
    (0..bins).map(of_bin).collect()
}
