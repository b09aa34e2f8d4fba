//! A wavenumber spectrum that aliases do not mislead.
//!
//! An event has one dip at all frequencies, while the dip of its alias changes with frequency. So
//! the geometric mean of the spectrum along the line of a dip is large only for a true one.

use sparseis_core::simd::{LANES, Reals};
use sparseis_operators::fft::SmallFft;

use crate::volume::grid;

/// Bounds the time that a tile takes.
const MOST_DIPS: f64 = 6000.0;
/// Dips are tried this much finer than wavenumbers, which high frequencies resolve.
const DIPS_PER_WAVENUMBER: usize = 3;
/// In periods per trace, for up to two axes and for more, where [`MOST_DIPS`] leaves few on each.
const STEEPEST: [f64; 2] = [0.75, 0.4];
/// A frequency with less than this share of the mean amplitude has no say.
const NEARLY_EMPTY: f32 = 0.1;
/// The power at every wavenumber, beside the likeliest dip's, which keeps the covariance invertible.
const FLOOR: f32 = 1e-4;
/// The logarithm of a likelihood that is as small.
const UNLIKELY: f32 = -9.0;
/// Dips up to about this many periods per trace are preferred.
const GENTLE: f64 = 0.6;
/// Added to the relative power, so that one empty frequency cannot rule a dip out.
const NOTCH: f32 = 0.05;
/// The exponent that turns a dip's mean relative power into its likelihood.
const CONTRAST: f32 = 4.0;

pub(crate) struct Dips {
    /// Per frequency, the place of each dip in the wavenumber spectrum.
    places: Vec<Vec<u32>>,
    /// Per dip, the logarithm of a mild preference for gentle ones.
    preference: Vec<f32>,
    wavenumbers: usize,
}

impl Dips {
    /// For the spectra of `fft`, of shape `padded`, at `bins` frequencies, of data with this dominant period.
    /// Dips are counted in periods per trace.
    pub(crate) fn new(padded: &[usize], fft: &SmallFft, bins: usize, period: f64) -> Self {
        let most_per_axis = MOST_DIPS.powf(1.0 / padded.len() as f64) as usize;
        let steepest = STEEPEST[usize::from(padded.len() > 2)];
        let counts: Vec<usize> =
            padded.iter().map(|&len| (DIPS_PER_WAVENUMBER * len).min(most_per_axis) | 1).collect();
        let dip =
            |axis: usize, i: usize| steepest * (2.0 * i as f64 / (counts[axis] - 1) as f64 - 1.0);
        let order: Vec<_> = (0..padded.len()).map(|axis| fft.frequencies(axis)).collect();
        let places_at = |bin: usize| {
            let relative_frequency = period * (bin as f64 + 0.5) / (2 * bins) as f64;
            let along = |axis: usize| -> Vec<u32> {
                let place = |i| {
                    let k = (dip(axis, i) * relative_frequency * padded[axis] as f64).round();
                    let k = k.rem_euclid(padded[axis] as f64) as usize;
                    order[axis].iter().position(|&other| other == k).expect("every bin") as u32
                };
                (0..counts[axis]).map(place).collect()
            };
            let along: Vec<_> = (0..padded.len()).map(along).collect();
            grid::table(&counts, 0, |row, axis, i| row * padded[axis] as u32 + along[axis][i])
        };
        let steepness =
            grid::table(&counts, 0.0, |sum, axis, i| sum + (dip(axis, i) / GENTLE).powi(2));
        Self {
            places: (0..bins).map(places_at).collect(),
            preference: steepness.iter().map(|s| -s.ln_1p() as f32).collect(),
            wavenumbers: padded.iter().product(),
        }
    }

    /// Replaces the power spectra of one tile, slice after slice, with those of its likely dips.
    pub(crate) fn rewrite(&self, power: &mut [Reals], scratch: &mut Vec<f32>) {
        let len = self.wavenumbers;
        scratch.clear();
        scratch.resize(self.places.len() + len, 0.0);
        scratch.extend(&self.preference);
        let (means, rest) = scratch.split_at_mut(self.places.len());
        let (spectrum, scores) = rest.split_at_mut(len);
        for (means, slice) in means.chunks_exact_mut(LANES).zip(power.chunks_exact(len)) {
            let sum = slice.iter().fold(Reals::splat(1e-30), |sum, &power| sum + power);
            means.copy_from_slice(&(sum * (1.0 / len as f32)).0);
        }
        let total: f32 = means.iter().map(|mean| mean.sqrt()).sum();

        for (bin, (&mean, places)) in means.iter().zip(&self.places).enumerate() {
            let weight = mean.sqrt() / total;
            if weight * (means.len() as f32) < NEARLY_EMPTY {
                continue;
            }
            for (log, power) in spectrum.iter_mut().zip(&power[bin / LANES * len..]) {
                *log = weight * (power.0[bin % LANES] / mean + NOTCH).ln();
            }
            for (score, &place) in scores.iter_mut().zip(places) {
                *score += spectrum[place as usize];
            }
        }

        let best = scores.iter().fold(f32::MIN, |best, &score| score.max(best));
        power.fill(Reals::splat(FLOOR));
        for (dip, score) in scores.iter().enumerate() {
            let exponent = CONTRAST * (score - best);
            if exponent < UNLIKELY {
                continue;
            }
            let likelihood = exponent.exp();
            for (bin, places) in self.places.iter().enumerate() {
                power[bin / LANES * len + places[dip] as usize].0[bin % LANES] += likelihood;
            }
        }
    }
}
