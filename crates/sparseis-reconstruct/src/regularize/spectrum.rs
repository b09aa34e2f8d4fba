//! The power of each plane wave, learned from frequency to frequency for eight time windows at once.
//!
//! An event's wavenumbers grow in proportion to the frequency, and those of its aliases do not. So
//! what the lower frequencies showed, stretched, tells the two apart.

use sparseis_core::num_complex::Complex32;
use sparseis_core::simd::{LANES, Reals};

/// Before any data, wavenumbers are expected up to about this many cycles per cell at the dominant
/// frequency. A cell of offset is the far longer, so events are expected to be flat along it.
const EXPECTED: f32 = 0.1;
/// The power of the tails of that first guess, beyond what would make its sum infinite.
const TAILS: f32 = 1.2;
/// The share that the first guess keeps, so that new events can appear.
const FLOOR: f32 = 0.015;
/// The share of what was learned that each new fit leaves.
const KEPT: f32 = 0.55;
/// The share of a wave's power that goes to each neighbour along an axis.
const SPREAD: f32 = 0.1;

pub(super) struct Spectrum {
    /// The waves along each axis, and the cells in which they repeat.
    axes: Vec<(usize, f64)>,
    learned: Vec<Reals>,
    /// In units of the dominant one.
    frequency: f32,
    first_guess: Vec<f32>,
    /// What a fit's powers are raised to.
    sharpness: f32,
}

impl Spectrum {
    pub(super) fn new(axes: &[(usize, f64)], sharpness: f32) -> Self {
        let learned = vec![Reals::default(); axes.iter().map(|axis| axis.0).product()];
        Self { axes: axes.to_vec(), learned, frequency: 0.0, first_guess: Vec::new(), sharpness }
    }

    /// Moves on to a higher frequency, in units of the dominant one.
    pub(super) fn rise_to(&mut self, frequency: f32) {
        let ratio = std::mem::replace(&mut self.frequency, frequency) / frequency;
        self.learned = self.filtered(&self.learned, &|wave, waves| {
            let middle = (waves / 2) as f32;
            let source = middle + (wave as f32 - middle) * ratio;
            let (below, share) = (source as usize, source.fract());
            vec![(below, (1.0 - share) * ratio), ((below + 1).min(waves - 1), share * ratio)]
        });
        let mut squares = vec![0.0];
        for &(waves, period) in &self.axes {
            let width = (EXPECTED * frequency * period as f32).hypot(1.0);
            let square = move |wave: usize| ((wave as f32 - (waves / 2) as f32) / width).powi(2);
            squares = squares
                .iter()
                .flat_map(|&sum| (0..waves).map(move |wave| sum + square(wave)))
                .collect();
        }
        let power = -TAILS - 0.5 * self.axes.len() as f32;
        self.first_guess =
            squares.into_iter().map(|square: f32| (1.0 + square).powf(power)).collect();
        let scale = FLOOR / self.first_guess.iter().sum::<f32>();
        self.first_guess.iter_mut().for_each(|value| *value *= scale);
    }

    /// The variance of each wave, such that a trace has this `power`.
    pub(super) fn variances(&self, power: Reals) -> Vec<f32> {
        let sum = total(&self.learned) + Reals::splat(FLOOR);
        let scale = power * self.learned.len() as f32 / sum;
        let of = |(&learned, &guess): (&Reals, &f32)| ((learned + Reals::splat(guess)) * scale).0;
        self.learned
            .iter()
            .zip(&self.first_guess)
            .map(of)
            .collect::<Vec<[f32; LANES]>>()
            .into_flattened()
    }

    /// Takes in the waves of a fit, as far as it has a `say`.
    pub(super) fn learn(&mut self, waves: &[[Complex32; LANES]], say: Reals) {
        let powers: Vec<Reals> =
            waves.iter().map(|own| Reals(own.map(|own| own.norm_sqr()))).collect();
        let mut powers = self.filtered(&powers, &|wave, waves| {
            vec![
                (wave.saturating_sub(1), SPREAD),
                (wave, 1.0 - 2.0 * SPREAD),
                ((wave + 1).min(waves - 1), SPREAD),
            ]
        });
        if self.sharpness != 1.0 {
            powers
                .iter_mut()
                .for_each(|power| *power = power.map(|power| power.powf(self.sharpness)));
        }
        let scale = say * (1.0 - KEPT) / (total(&powers) + Reals::splat(1e-30));
        for (learned, power) in self.learned.iter_mut().zip(powers) {
            // The least value keeps what fades from becoming subnormal, and so very slow.
            *learned = (*learned * KEPT + power * scale).max(Reals::splat(1e-20));
        }
    }

    /// Along each axis in turn, sums the `taps` of each wave among so many.
    fn filtered(
        &self,
        values: &[Reals],
        taps: &dyn Fn(usize, usize) -> Vec<(usize, f32)>,
    ) -> Vec<Reals> {
        let (mut from, mut to, mut inner) = (values.to_vec(), values.to_vec(), values.len());
        for &(waves, _) in &self.axes {
            inner /= waves;
            let taps: Vec<_> = (0..waves).map(|wave| taps(wave, waves)).collect();
            to.fill(Reals::default());
            for (to, from) in
                to.chunks_exact_mut(waves * inner).zip(from.chunks_exact(waves * inner))
            {
                for (sums, taps) in to.chunks_exact_mut(inner).zip(&taps) {
                    for &(wave, weight) in taps {
                        sums.iter_mut()
                            .zip(&from[wave * inner..])
                            .for_each(|(sum, &value)| *sum += value * weight);
                    }
                }
            }
            std::mem::swap(&mut from, &mut to);
        }
        from
    }
}

fn total(values: &[Reals]) -> Reals {
    values.iter().fold(Reals::default(), |sum, &value| sum + value)
}
