//! Each trace's own delay and gain. They make signal differ from trace to trace as noise does, so
//! they are taken out while the noise is found.

use std::f64::consts::TAU;

use sparseis_core::ndarray::{Array1, ArrayView2};
use sparseis_core::{OperatorExt, vector};
use sparseis_operators::TimeShift;

use super::level::Level;
use crate::Error;
use crate::volume::Volume;
use crate::volume::robust::{lower_median, quantile};

/// A delay and a gain explain up to this share of a trace's residual by chance.
const CHANCE: f64 = 0.1;
/// They are sought unless this share of the traces stays under that.
const MOST: f32 = 0.75;
/// The shrinkage of an estimate is that of this many traces on each side.
const AROUND: usize = 4;
/// No gain is beyond this factor, either way. A weaker trace is a bad one.
const FURTHEST_GAIN: f64 = 3.0;

pub(super) struct Statics {
    /// In samples.
    delays: Array1<f64>,
    gains: Vec<f64>,
}

/// The least-squares factors from a trace's estimate, and from its slope, to its residual.
struct Fit {
    cell: usize,
    factors: [f64; 2],
    /// The energies of the estimate, the slope and the residual.
    energies: [f64; 3],
}

impl Fit {
    fn explained(&self) -> f64 {
        let [own, slope] = [0, 1].map(|i| self.factors[i].powi(2) * self.energies[i]);
        (own + slope) / (self.energies[2] + f64::MIN_POSITIVE)
    }
}

/// The data, a smooth estimate of it, which samples are recorded, and their noise.
pub(super) type Evidence<'a> = (&'a Volume, &'a Volume, &'a Volume, &'a Level);

impl Statics {
    /// None yet, if the evidence shows any.
    pub(super) fn if_evident(evidence: Evidence) -> Option<Self> {
        let (usual, cells) =
            (quantile(fits(evidence).iter().map(Fit::explained), MOST)?, evidence.0.cells());
        (usual > CHANCE).then(|| Self { delays: Array1::zeros(cells), gains: vec![1.0; cells] })
    }

    /// Adds what is left in data from which these were [removed](Self::removed).
    pub(super) fn refine(&mut self, evidence: Evidence) {
        for fit in fits(evidence) {
            let Fit { cell, factors: [own, slope], energies } = fit;
            let trust = (1.0 - (CHANCE / fit.explained()).powi(2)).max(0.0);
            // As for a sine of the estimate's mean frequency.
            let frequency = (energies[1] / energies[0]).sqrt();
            let (cosine, sine) = (1.0 + own, -slope * frequency);
            let reach = 0.5 * TAU / frequency;
            self.delays[cell] =
                (self.delays[cell] + trust * sine.atan2(cosine) / frequency).clamp(-reach, reach);
            let gain = self.gains[cell] * sine.hypot(cosine).powf(trust);
            self.gains[cell] = gain.clamp(1.0 / FURTHEST_GAIN, FURTHEST_GAIN);
        }
    }

    pub(super) fn removed(&self, volume: &Volume) -> Result<Volume, Error> {
        self.applied(volume, -1.0)
    }

    pub(super) fn restored(&self, volume: &Volume) -> Result<Volume, Error> {
        self.applied(volume, 1.0)
    }

    fn applied(&self, volume: &Volume, sign: f64) -> Result<Volume, Error> {
        let traces = ArrayView2::from_shape((volume.cells(), volume.samples), &volume.values)
            .expect("its shape");
        let shifted =
            TimeShift::new(&(&self.delays * sign), volume.samples, 1.0)?.forward(&traces)?;
        let mut shifted = volume.with_values(shifted.into_raw_vec_and_offset().0);
        for (cell, gain) in self.gains.iter().enumerate() {
            vector::scale(shifted.trace_mut(cell), gain.powf(sign) as f32);
        }
        Ok(shifted)
    }
}

/// The fit of each recorded trace, less the shrinkage that its estimate shares with those around.
fn fits((data, estimate, recorded, level): Evidence) -> Vec<Fit> {
    let fit = |cell: usize| {
        let (mut products, mut energies) = ([0.0; 2], [0.0; 3]);
        let [data, recorded, amplitude] =
            [data, recorded, &level.amplitude].map(|own| &own.trace(cell)[1..]);
        for (t, &[before, own, after]) in estimate.trace(cell).array_windows().enumerate() {
            if !recorded[t].is_nan() {
                let terms = [own, 0.5 * (after - before), data[t] - own]
                    .map(|term| f64::from(term / amplitude[t]));
                products = [0, 1].map(|i| products[i] + terms[i] * terms[2]);
                energies = [0, 1, 2].map(|i| energies[i] + terms[i] * terms[i]);
            }
        }
        let factors = [0, 1].map(|i| products[i] / energies[i]);
        energies.iter().all(|&energy| energy > 0.0).then_some(Fit { cell, factors, energies })
    };
    let mut fits: Vec<_> = (0..data.cells()).filter_map(fit).collect();
    let factors: Vec<f64> = fits.iter().map(|fit| fit.factors[0]).collect();
    for (index, Fit { factors: [own, _], .. }) in fits.iter_mut().enumerate() {
        let around = &factors[index.saturating_sub(AROUND)..factors.len().min(index + AROUND + 1)];
        *own = (*own - lower_median(around.iter().copied()).unwrap_or(0.0))
            .clamp(own.min(0.0), own.max(0.0));
    }
    fits
}
