//! The power of random noise, by place, time and frequency.
//!
//! The [`floors`] are fitted by a product of three factors: for the place, the time and the frequency.
//! Those far above the fit are left out, since dense or aliased signal raised them.

use rayon::prelude::*;
use sparseis_core::vector::{add_scaled, dot};
use sparseis_operators::LocalFourier;
use sparseis_operators::fft::side_from;

use super::floors::{self, Floor};
use super::quiet::Quiet;
use crate::Error;
use crate::volume::period::dominant_period;
use crate::volume::robust::quantile;
use crate::volume::short_time::{powers, window_len};
use crate::volume::smoothing::{across, per_sample};
use crate::volume::{Volume, grid};

/// With fewer traces in a line, no wavenumber is free of signal.
const FEWEST_TRACES: usize = 8;
/// The side of a window. Curved events would fill more of a wider one.
const SIDE: usize = 32;
/// Its length in dominant periods, and at least in samples, to resolve the noise's spectrum.
const LENGTH: (f64, f64) = (6.0, 64.0);
/// Each factor starts from this quantile of its floors.
const START: f32 = 0.3;
/// A floor whose logarithm is this far above the fit counts half.
const RAISED: f32 = 0.7;
/// A frequency with this share of the noise's peak power counts in full for the place and the time.
const FULL_SAY: f32 = 0.01;
/// The fit hardly moves after this many rounds.
const ROUNDS: usize = 4;
/// A factor's logarithm stays within this of its mean, so that the data can be divided by it.
const LIMIT: f32 = 14.0;

#[derive(Clone)]
pub(super) struct Level {
    /// For each sample, a smooth factor on the noise's amplitude.
    pub(super) amplitude: Volume,
    /// The noise's power where that factor is one, at even steps of frequency up to Nyquist's.
    pub(super) spectrum: Vec<f32>,
    /// The signal's dominant period, in samples.
    pub(super) period: f64,
    /// Noise alone, which also shows its wavenumbers. Without it they are all alike.
    pub(super) quiet: Option<Quiet>,
}

impl Level {
    /// The level of `filled`, which has no noise where `recorded` is unknown. `None` if there is too
    /// little to tell.
    pub(super) fn of(filled: &Volume, recorded: &Volume) -> Result<Option<Self>, Error> {
        let axis = grid::longest(&filled.grid);
        let traces = filled.grid[axis];
        let is_side = |&side: &usize| side_from(side) == side;
        let Some(side) = (FEWEST_TRACES..=traces.min(SIDE)).rfind(is_side) else { return Ok(None) };
        let len = window_len((LENGTH.0 * dominant_period(filled)).max(LENGTH.1), filled.samples);
        let frame = LocalFourier::new(&[traces, filled.samples], &[side, len])?;
        let of_line = |cells: &Vec<usize>| floors::of_line(&frame, filled, recorded, cells);
        let floors: Vec<_> =
            grid::lines(&filled.grid, axis).par_iter().map(of_line).collect::<Result<_, _>>()?;
        let floors: Vec<_> = floors.into_iter().flatten().collect();
        if floors.is_empty() {
            return Ok(None);
        }

        let (hop, blocks) = (len / 2, filled.samples.div_ceil(len / 2));
        let [by_cell, by_time, by_frequency] = fit(&floors, [filled.cells(), blocks + 1, hop]);
        let mut signal = vec![0.0; hop];
        for &Floor { at: [cell, time, bin], power, .. } in &floors {
            signal[bin] +=
                f64::from(power * (-by_cell[cell] - by_time[time]).exp() - by_frequency[bin].exp());
        }
        let smooth = |grid: &[usize], values, sigma| {
            across(&Volume { grid: grid.to_vec(), samples: 1, values }, sigma).values
        };
        let by_cell = smooth(&filled.grid, by_cell, 0.5 * side as f32);
        let by_time = smooth(&[blocks + 1], by_time, 1.0);
        // A block of samples lies between the middles of two windows.
        let amplitude = |index: usize| {
            let (cell, block) = (index / blocks, index % blocks);
            (0.5 * (by_cell[cell] + by_time[block].midpoint(by_time[block + 1]))).exp()
        };
        let values = (0..filled.cells() * blocks).map(amplitude).collect();
        Ok(Some(Self {
            amplitude: per_sample(
                &Volume { grid: filled.grid.clone(), samples: blocks, values },
                hop,
                filled,
            ),
            spectrum: by_frequency.iter().map(|log| log.exp()).collect(),
            period: period_of(&signal),
            quiet: None,
        }))
    }

    /// The level of `filled`, whose noise is like that of `quiet`.
    pub(super) fn like(quiet: Quiet, filled: &Volume) -> Result<Self, Error> {
        let len = window_len((LENGTH.0 * dominant_period(filled)).max(LENGTH.1), filled.samples);
        let spectrum = |traces: &Volume, samples: f32| {
            let mut sums = vec![0.0; len / 2];
            let scale = (len * len / 4) as f32 / samples;
            powers(traces, len)
                .values
                .chunks_exact(len / 2)
                .for_each(|own| add_scaled(&mut sums, scale, own));
            sums
        };
        let (noise, amplitude) =
            (spectrum(&quiet.noise, quiet.samples()), quiet.amplitude(filled)?);
        let even = filled.zip(&amplitude, |value, amplitude| value / amplitude);
        let signal = spectrum(&even, even.values.len() as f32).into_iter().zip(&noise);
        let signal = Vec::from_iter(signal.map(|(all, noise)| f64::from(all - noise)));
        let spectrum = noise.iter().map(|power| power + 1e-30).collect();
        Ok(Self { amplitude, spectrum, period: period_of(&signal), quiet: Some(quiet) })
    }

    /// The volume with noise of the same power everywhere.
    pub(super) fn evened(&self, volume: &Volume) -> Volume {
        volume.zip(&self.amplitude, |value, amplitude| value / amplitude)
    }

    /// The inverse of [`Self::evened`].
    pub(super) fn restored(&self, volume: &Volume) -> Volume {
        volume.zip(&self.amplitude, |value, amplitude| value * amplitude)
    }

    /// The spectrum at a frequency in cycles per sample.
    pub(super) fn power(&self, frequency: f64) -> f32 {
        let last = self.spectrum.len() - 1;
        let at =
            (2.0 * frequency as f32 * self.spectrum.len() as f32 - 0.5).clamp(0.0, last as f32);
        let [below, above] = [at as usize, last.min(at as usize + 1)].map(|bin| self.spectrum[bin]);
        below.powf(1.0 - at.fract()) * above.powf(at.fract())
    }

    /// The noise's energy in the whole volume.
    pub(super) fn energy(&self) -> f64 {
        dot(&self.amplitude.values, &self.amplitude.values) * f64::from(self.variance())
    }

    /// The noise's variance where the amplitude is one.
    pub(super) fn variance(&self) -> f32 {
        self.spectrum.iter().sum::<f32>() / self.spectrum.len() as f32
    }
}

/// The logarithms of the three factors, of these lengths. Those without a floor are NaN.
fn fit(floors: &[Floor], lengths: [usize; 3]) -> [Vec<f32>; 3] {
    let mut factors = lengths.map(|len| vec![0.0; len]);
    let excess = |factors: &[Vec<f32>; 3], floor: &Floor| {
        floor.log - (0..3).map(|which| factors[which][floor.at[which]]).sum::<f32>()
    };
    // Where the noise has no power, the floors show how the signal varies, and not the noise.
    let says = |factors: &[Vec<f32>; 3], which: usize| {
        let most = factors[2].iter().copied().fold(f32::MIN, f32::max);
        let say =
            |log: &f32| if which == 2 { 1.0 } else { ((log - most).exp() / FULL_SAY).min(1.0) };
        Vec::from_iter(factors[2].iter().map(say))
    };
    for which in [2, 1, 0] {
        let mut groups = vec![Vec::new(); lengths[which]];
        let says = says(&factors, which);
        for floor in floors.iter().filter(|floor| says[floor.at[2]] > 0.3) {
            groups[floor.at[which]].push(excess(&factors, floor));
        }
        factors[which] =
            groups.into_iter().map(|own| quantile(own, START).unwrap_or(f32::NAN)).collect();
    }
    for which in [2, 1, 0].repeat(ROUNDS) {
        let (mut sums, says) = (vec![[0.0, 1e-20]; lengths[which]], says(&factors, which));
        for floor in floors {
            let (excess, [sum, total]) = (excess(&factors, floor), &mut sums[floor.at[which]]);
            let weight = says[floor.at[2]] / (1.0 + (excess.max(0.0) / RAISED).powi(4));
            (*sum, *total) = (*sum + f64::from(weight * excess), *total + f64::from(weight));
        }
        factors[which]
            .iter_mut()
            .zip(sums)
            .for_each(|(log, [sum, total])| *log += (sum / total) as f32);
    }
    for which in [0, 1] {
        let known = || factors[which].iter().filter(|log| !log.is_nan());
        let mean = known().sum::<f32>() / known().count() as f32;
        factors[which].iter_mut().for_each(|log| *log = (*log - mean).clamp(-LIMIT, LIMIT));
        factors[2].iter_mut().for_each(|log| *log += mean);
    }
    factors
}

/// The period at the centroid of a power spectrum, where that stands clear of zero.
fn period_of(powers: &[f64]) -> f64 {
    let weights = || powers.iter().map(|power| power.max(0.0).powi(2) + f64::MIN_POSITIVE);
    let moment: f64 = weights().zip(0..).map(|(weight, bin)| weight * (f64::from(bin) + 0.5)).sum();
    2.0 * powers.len() as f64 * weights().sum::<f64>() / moment
}
