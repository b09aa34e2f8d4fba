//! The wavelet step: a fused lasso, for fixed spikes.

use ndarray::{Array2, aview1};
use num_complex::Complex64;
use sparseis_core::Matrix;
use sparseis_prox::FusedLasso;
use sparseis_solvers::{Problem, Step, ThresholdingOptions, Weight, fista};

use super::normal::{NormalEquations, back_substitute};
use crate::Error;
use crate::signal::{Fourier, extreme, unit};

/// Minimises `½‖ỹ − R̃a‖² + β‖a‖₁ + β₁Σ|aₖ₊₁ − aₖ|`, plus the prior's term if there is one.
#[derive(Clone, Copy)]
pub(super) struct WaveletStep<'a> {
    /// β and β₁ as shares of `‖R̃ᵀỹ‖∞`.
    pub(super) betas: [f64; 2],
    pub(super) prior: Option<&'a Prior>,
}

impl WaveletStep<'_> {
    /// The wavelet with unit norm, unless nothing is left of it.
    pub(super) fn solve(&self, mut normal: NormalEquations) -> Result<Option<Vec<f64>>, Error> {
        let energy = normal.energy;
        if energy <= 0.0 {
            return Ok(None);
        }
        normal.matrix.diag_mut().mapv_inplace(|entry| entry + 1e-6 * energy);
        if let Some(Prior(penalty)) = self.prior {
            normal.matrix.scaled_add(energy, penalty);
        }
        let betas = self.betas.map(|share| share * extreme(&normal.right_side).abs());
        let (lower, data) = normal.factorised();
        let mut wavelet = back_substitute(&lower, &data);
        if betas != [0.0; 2] {
            wavelet = fused_lasso(&lower, &data, &wavelet, betas)?;
        }
        Ok(unit(average_plateaus(&wavelet)))
    }
}

/// FISTA on `½‖Lᵀa − d‖²` and the two penalties, from the least-squares solution.
fn fused_lasso(
    lower: &Array2<f64>,
    data: &[f64],
    start: &[f64],
    [beta, beta1]: [f64; 2],
) -> Result<Vec<f64>, Error> {
    let matrix = Matrix::new(&lower.t())?;
    let penalty = FusedLasso::new(beta, beta1)?;
    let mut options = ThresholdingOptions::default();
    (options.weight, options.step) = (Weight::Fixed(1.0), Step::Backtracking);
    (options.iterations, options.tolerance) = (200, 1e-5);
    let problem = Problem::new(&matrix, &aview1(data)).and_then(|p| p.starting_at(&aview1(start)));
    let solution = problem.and_then(|problem| fista(problem, &penalty, &options));
    Ok(solution?.x.into_raw_vec_and_offset().0)
}

/// The paper's averaging rule. Total variation leaves plateaus in a smooth wavelet; each sample of
/// one becomes the mean of itself and its neighbours. Two equal samples on a lobe's tip are no
/// plateau: the true peak lies between them.
fn average_plateaus(wavelet: &[f64]) -> Vec<f64> {
    let at = |index: usize| wavelet.get(index).copied().unwrap_or(0.0);
    let (mut smooth, mut start) = (wavelet.to_vec(), 0usize);
    for run in wavelet.chunk_by(|a, b| a == b) {
        let (value, end) = (run[0], start + run.len());
        let is_tip = (value > at(start.wrapping_sub(1))) == (value > at(end));
        if value != 0.0 && run.len() >= if is_tip { 3 } else { 2 } {
            for (index, sample) in smooth.iter_mut().enumerate().take(end).skip(start) {
                *sample = (at(index.wrapping_sub(1)) + value + at(index + 1)) / 3.0;
            }
        }
        start = end;
    }
    smooth
}

/// A quadratic penalty on the wavelet, per unit of the spikes' energy; its lower triangle.
///
/// It holds down frequencies at which the data is only noise, which the alternation would otherwise
/// learn, and the wavelet's ends, which would soak up layers that keep their spacing.
pub(super) struct Prior(Array2<f64>);

impl Prior {
    /// `power` is the spectrum of the signal and `floor` that of the noise.
    pub(super) fn new(
        fourier: &Fourier,
        power: &[f64],
        floor: f64,
        taps: usize,
        origin: usize,
    ) -> Self {
        let noise = floor + 1e-6 * extreme(power);
        let penalty = power.iter().map(|power| Complex64::from((0.1 * noise / power).min(3.0)));
        let by_lag = fourier.signal(penalty, 0, taps);
        let reach = origin.max(taps - 1 - origin).max(1) as f64;
        let at_end = |tap: usize| 1e-3 + 2.0 * (tap.abs_diff(origin) as f64 / reach).powi(4);
        Self(Array2::from_shape_fn((taps, taps), |(row, column)| match row.checked_sub(column) {
            Some(0) => by_lag[0] + at_end(row),
            Some(lag) => by_lag[lag],
            None => 0.0,
        }))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_plateaus_are_averaged() {
        let wavelet = [0.0, 0.0, 0.0, 6.0, 6.0, 6.0, 3.0, 3.0, -3.0, -3.0];
        let expected = [0.0, 0.0, 0.0, 4.0, 6.0, 5.0, 4.0, 1.0, -3.0, -3.0];
        assert_eq!(super::average_plateaus(&wavelet), expected);
    }
}
