//! The normal equations of a wavelet under attenuation.
//!
//! Attenuation commutes with convolution, so a trace is the wavelet convolved with the attenuated
//! spikes `u`. The matrix is the autocorrelation of `u`, which ignores the ends of the trace. The
//! right side comes from the true residual, so that the fixed point is still exact.

use ndarray::Array2;
use num_complex::Complex64;
use rayon::prelude::*;
use sparseis_core::vector;
use sparseis_operators::{Attenuation, ConstantQ};

use super::normal::NormalEquations;
use crate::Error;
use crate::reflectivity::{Model, Spike};
use crate::signal::Fourier;

/// What the earth makes of a spike at each sample.
pub(super) struct Responses {
    earth: ConstantQ<f64>,
    fourier: Fourier,
}

impl Responses {
    pub(super) fn new(law: Attenuation, len: usize, taps: usize) -> Result<Self, Error> {
        Ok(Self {
            earth: ConstantQ::new(&[len], &[1.0], 0, law)?,
            fourier: Fourier::new(len + taps),
        })
    }

    /// The equations around `wavelet`, which is that of `model`.
    pub(super) fn normal_equations(
        &self,
        (model, wavelet): (&Model, &[f64]),
        traces: &[Vec<f64>],
        spikes: &[Vec<Spike>],
    ) -> NormalEquations {
        let (fourier, taps, origin) = (&self.fourier, wavelet.len(), model.origin());
        let spectra = |(trace, spikes): (&Vec<f64>, &Vec<Spike>)| {
            let travelled = self.travelled(model, spikes);
            [&travelled, &model.residual(trace, spikes)].map(|signal| fourier.spectrum(signal, 0))
        };
        let spectra: Vec<_> = traces.par_iter().zip(spikes).map(spectra).collect();
        let mut power = vec![Complex64::ZERO; fourier.len() / 2 + 1];
        let mut cross = power.clone();
        for [travelled, residual] in &spectra {
            for (bin, (travelled, residual)) in travelled.iter().zip(residual).enumerate() {
                power[bin].re += travelled.norm_sqr();
                cross[bin] += travelled.conj() * residual;
            }
        }
        let by_lag = fourier.signal(power, 0, taps);
        let mut matrix = Array2::zeros((taps, taps));
        let mut right_side = fourier.signal(cross, origin, taps);
        for (row, right_side) in right_side.iter_mut().enumerate() {
            for (column, sample) in wavelet.iter().enumerate() {
                *right_side += by_lag[row.abs_diff(column)] * sample;
            }
            (0..=row).for_each(|column| matrix[[row, column]] = by_lag[row - column]);
        }
        let energy = spikes.iter().flatten().map(|spike| spike.value * spike.value).sum();
        NormalEquations { matrix, right_side, energy }
    }

    /// `u`, wrapped around the length of the transform.
    fn travelled(&self, model: &Model, spikes: &[Spike]) -> Vec<f64> {
        let size = self.fourier.len();
        let mut sum = vec![0.0; size];
        for spike in spikes {
            let (response, value) = (self.earth.wavelet_at(spike.at), model.reflectivity(spike));
            let mut at = (spike.at + size - self.earth.origin() % size) % size;
            let mut rest = response.as_slice();
            while !rest.is_empty() {
                let (now, later) = rest.split_at(rest.len().min(size - at));
                vector::add_scaled(&mut sum[at..][..now.len()], value, now);
                (at, rest) = (0, later);
            }
        }
        sum
    }
}
