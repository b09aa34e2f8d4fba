//! The continuous record, put together again from the traces that were cut from it.

use sparseis_core::OperatorExt;
use sparseis_core::ndarray::{ArrayD, Zip};
use sparseis_operators::Blending;
use sparseis_operators::fft::sine_taper;

use crate::Error;

/// A shift by part of a sample rings at the ends of a trace, so they count less over this many samples.
const TAPER: usize = 16;
/// An end still counts where no other trace covers it.
const LEAST_WEIGHT: f32 = 0.01;

pub(super) struct Record<'a> {
    blending: &'a Blending<f32>,
    combed: &'a ArrayD<f32>,
    /// Of each sample of the traces; zero in those that are not live.
    weights: ArrayD<f32>,
    /// The weighted mean of the traces that cover each sample.
    pub(super) samples: ArrayD<f32>,
}

impl<'a> Record<'a> {
    pub(super) fn new(
        blending: &'a Blending<f32>,
        combed: &'a ArrayD<f32>,
        live: &ArrayD<bool>,
    ) -> Result<Self, Error> {
        let len = combed.len() / live.len();
        let rise = |t: usize| sine_taper(t.min(len - 1 - t).min(TAPER), 2 * TAPER + 1).powi(2);
        let taper: Vec<f32> = (0..len).map(|t| rise(t) + LEAST_WEIGHT).collect();
        let mut weights = ArrayD::zeros(combed.shape());
        for (mut trace, _) in weights.rows_mut().into_iter().zip(live).filter(|(_, live)| **live) {
            trace.iter_mut().zip(&taper).for_each(|(weight, &taper)| *weight = taper);
        }
        let mut samples = blending.forward(&(combed * &weights))?;
        let totals = blending.forward(&weights)?;
        samples.zip_mut_with(&totals, |sum, total| *sum /= total.max(0.5 * LEAST_WEIGHT));
        Ok(Self { blending, combed, weights, samples })
    }

    /// How well the traces agree where they overlap: one if they are cut from one record at their
    /// times, and about zero if they are unrelated.
    pub(super) fn agreement(&self) -> Result<f64, Error> {
        let live = self.weights.mapv(|weight| f32::from(weight > 0.0));
        let folds = self.blending.adjoint(&self.blending.forward(&live)?)?;
        // The mean of unrelated traces misses this much of each.
        let unrelated =
            self.energy(&folds, |sample, fold| sample * (1.0 - 1.0 / fold.max(1.0)).sqrt());
        let misfit = self.misfit(&self.samples)?;
        Ok((1.0 - misfit / (unrelated + 1e-4 * self.total())).max(0.0))
    }

    /// The share of the traces' energy that these shots give back when they are blended and combed.
    pub(super) fn explained_by(&self, shots: &ArrayD<f32>) -> Result<f64, Error> {
        Ok(1.0 - self.misfit(&self.blending.forward(shots)?)? / self.total())
    }

    fn misfit(&self, record: &ArrayD<f32>) -> Result<f64, Error> {
        Ok(self.energy(&self.blending.adjoint(record)?, |sample, cut| sample - cut))
    }

    fn total(&self) -> f64 {
        self.energy(self.combed, |sample, _| sample)
    }

    /// The weighted energy of a function of each sample and that of `other`.
    fn energy(&self, other: &ArrayD<f32>, of: impl Fn(f32, f32) -> f32) -> f64 {
        let samples = Zip::from(self.combed).and(other).and(&self.weights);
        samples.fold(0.0, |sum, &own, &other, &weight| {
            sum + f64::from(weight * of(own, other).powi(2))
        })
    }
}
