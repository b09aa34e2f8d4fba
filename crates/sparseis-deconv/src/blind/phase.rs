//! How well the data fixes the wavelet's phase.
//!
//! Only sparseness tells one phase from another. The objective is found at six constant phases,
//! and the cosine through them gives the best phase and how much better it is.

use std::f64::consts::{FRAC_PI_2, PI};

use ndarray::{Array2, Axis};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use sparseis_operators::Attenuation;

use super::costs::{Jury, errors};
use crate::Error;
use crate::reflectivity::Model;
use crate::signal::{Fourier, unit};

const PHASES: u8 = 6;
/// The contrast that a Gaussian reflectivity of one period gives by chance, as a standard deviation.
const CHANCE: f64 = 0.05;
/// The standard errors in half of the range.
const ERRORS: f64 = 2.5;
/// Half ranges in degrees: up to the first the phase is the data's, and from the second on it is zero.
const FIRM: f64 = 15.0;
const LOOSE: f64 = 25.0;

/// The phase of an estimated wavelet, in degrees. A wavelet of phase `φ` has the spectrum
/// `|W(f)|·exp(iφ)` at positive frequencies. Data cannot tell `φ` from `φ + 180°`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Phase {
    /// That of the wavelet in use, at the peak of its envelope.
    pub degrees: f64,
    /// The likely range of the data's own phase. It is 180° wide if the data says nothing.
    pub range: [f64; 2],
    /// Whether that range is within ±15°.
    pub firm: bool,
    /// Whether the wavelet was held at a constant phase, given or near zero.
    pub held: bool,
}

/// The best constant phase and half of its range, in radians.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scan {
    best: f64,
    reach: f64,
}

impl Scan {
    /// Tries the amplitude spectrum of `wavelet`. `floor` is the variance of white noise. If the
    /// wavelet `varies` laterally, parts of the section need not agree.
    pub(super) fn new(
        jury: Jury,
        wavelet: &[f64],
        law: Option<Attenuation>,
        floor: f64,
        varies: bool,
    ) -> Result<Self, Error> {
        let (len, origin) = (jury.traces[0].len(), wavelet.len() / 2);
        let mut tables = Vec::new();
        for step in 0..PHASES {
            let phase = PI * f64::from(step) / f64::from(PHASES);
            let model = Model::new(&at_phase(wavelet, origin, phase), origin, len, law)?;
            tables.push((phase, jury.costs(&model, &[])));
        }
        let harmonic = |weight: &dyn Fn(f64) -> f64| {
            tables.iter().fold(Array2::zeros(tables[0].1.dim()), |sum, (phase, costs)| {
                sum + costs * (weight(*phase) / f64::from(PHASES))
            })
        };
        let [cosine, sine]: [f64; 2] =
            [f64::cos, f64::sin].map(|wave| harmonic(&|phase| -2.0 * wave(2.0 * phase)).sum());
        let (best, depth) = (sine.atan2(cosine) / 2.0, sine.hypot(cosine));
        let [lateral, temporal] = errors(&harmonic(&|phase| 2.0 * (2.0 * (phase - best)).sin()));

        // A few parts can agree by luck, so the error is never less than a Gaussian reflectivity
        // of as many periods would give. Noise outside the band costs the same at any phase.
        let by_band = harmonic(&|_| 1.0).sum_axis(Axis(0));
        let spacing = len as f64 / (by_band.len() - 1) as f64;
        let of_noise = floor * spacing * jury.traces.len() as f64;
        let of_signal = by_band.mapv(|cost| (cost - of_noise).max(0.1 * cost));
        let chance = CHANCE * (of_signal.pow2().sum() * jury.period / spacing).sqrt();

        let error = temporal.max(chance).max(if varies { 0.0 } else { lateral }) / (2.0 * depth);
        Ok(Self { best, reach: (ERRORS * error).min(FRAC_PI_2) })
    }

    pub(super) fn is_firm(self) -> bool {
        self.reach.to_degrees() <= FIRM
    }

    /// The phase to hold the wavelet at, unless it may be free. It falls smoothly to zero, so that
    /// like data gets like wavelets.
    pub(super) fn cautious(self) -> Option<f64> {
        let trust = ((LOOSE - self.reach.to_degrees()) / (LOOSE - FIRM)).max(0.0);
        (!self.is_firm()).then_some(trust * self.best)
    }

    /// The finding for the wavelet that was fitted in the end.
    pub(super) fn report(self, wavelet: &[f64], held: bool) -> Phase {
        let phase = phase_of(wavelet);
        let best = self.best + PI * ((phase - self.best) / PI).round();
        let mut range = [best - self.reach, best + self.reach];
        if self.is_firm() && !held {
            range = [range[0].min(phase), range[1].max(phase)];
        }
        let range = range.map(f64::to_degrees);
        Phase { degrees: phase.to_degrees(), range, firm: self.is_firm(), held }
    }
}

/// The wavelet of unit norm with the same amplitude spectrum and this constant phase.
pub(super) fn at_phase(wavelet: &[f64], origin: usize, phase: f64) -> Vec<f64> {
    let (fourier, turn) = (Fourier::new(4 * wavelet.len()), Complex64::cis(phase));
    let spectrum = fourier.spectrum(wavelet, origin).into_iter().map(|bin| turn * bin.norm());
    unit(fourier.signal(spectrum, origin, wavelet.len())).unwrap_or_else(|| wavelet.to_vec())
}

/// The instantaneous phase at the peak of the envelope.
fn phase_of(wavelet: &[f64]) -> f64 {
    const REFINEMENT: usize = 32;
    let fourier = Fourier::new(2 * wavelet.len());
    let fine = Fourier::new(REFINEMENT * fourier.len());
    let analytic = fine.analytic(fourier.spectrum(wavelet, 0), 0, REFINEMENT * wavelet.len());
    analytic.iter().max_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr())).map_or(0.0, |at| at.arg())
}
