//! The normal equations `R̃ᵀR̃ a = R̃ᵀỹ` of the wavelet, without forming `R̃`.

use ndarray::{Array2, s};
use sparseis_core::vector;

use crate::reflectivity::{Spike, taps_inside};

pub(super) struct NormalEquations {
    /// Only the lower triangle is filled.
    pub(super) matrix: Array2<f64>,
    pub(super) right_side: Vec<f64>,
    /// The sum of the squares of the spikes.
    pub(super) energy: f64,
}

impl NormalEquations {
    /// Sums the correlations of each trace's spikes with themselves and with the trace.
    pub(super) fn new(
        traces: &[Vec<f64>],
        spikes: &[Vec<Spike>],
        taps: usize,
        origin: usize,
    ) -> Self {
        // A pair of spikes adds one value to a stretch of one diagonal: all of it, unless an end of
        // the trace cuts the wavelet off. So the steps along each diagonal are summed first.
        let mut steps = Array2::<f64>::zeros((taps + 1, taps));
        let mut right_side = vec![0.0; taps];
        for (trace, spikes) in traces.iter().zip(spikes) {
            for (index, spike) in spikes.iter().enumerate() {
                let inside = taps_inside(spike.at, taps, origin, trace.len());
                let samples = &trace[spike.at + inside.start - origin..][..inside.len()];
                vector::add_scaled(&mut right_side[inside.clone()], spike.value, samples);
                for later in spikes[index..].iter().take_while(|later| later.at - spike.at < taps) {
                    steps[[inside.start, later.at - spike.at]] += spike.value * later.value;
                    steps[[inside.end, later.at - spike.at]] -= spike.value * later.value;
                }
            }
        }
        steps.accumulate_axis_inplace(ndarray::Axis(0), |above, step| *step += above);
        let mut matrix = Array2::zeros((taps, taps));
        for tap in 0..taps {
            matrix.slice_mut(s![tap, ..=tap]).assign(&steps.slice(s![tap, ..=tap;-1]));
        }
        Self { energy: matrix[[origin, origin]], matrix, right_side }
    }

    /// The least-squares problem `‖Lᵀa − d‖` with these normal equations, as `L` and `d`. The matrix
    /// must be positive definite.
    pub(super) fn factorised(self) -> (Array2<f64>, Vec<f64>) {
        let Self { mut matrix, mut right_side, .. } = self;
        let taps = right_side.len();
        let entries = matrix.as_slice_mut().expect("standard layout");
        for tap in 0..taps {
            let (above, row) = entries.split_at_mut(tap * taps);
            for (column, theirs) in above.chunks_exact(taps).enumerate() {
                let known = vector::dot(&row[..column], &theirs[..column]);
                row[column] = (row[column] - known) / theirs[column];
            }
            row[tap] = (row[tap] - vector::dot(&row[..tap], &row[..tap])).sqrt();
            let known = vector::dot(&row[..tap], &right_side[..tap]);
            right_side[tap] = (right_side[tap] - known) / row[tap];
        }
        (matrix, right_side)
    }
}

/// Solves `Lᵀa = d`.
pub(super) fn back_substitute(lower: &Array2<f64>, data: &[f64]) -> Vec<f64> {
    let mut solution = data.to_vec();
    for tap in (0..data.len()).rev() {
        let row = lower.row(tap).to_slice().expect("standard layout");
        solution[tap] /= row[tap];
        let value = solution[tap];
        vector::add_scaled(&mut solution[..tap], -value, &row[..tap]);
    }
    solution
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, Array2};
    use sparseis_core::OperatorExt;
    use sparseis_operators::WaveletConvolution;

    use super::*;

    #[test]
    fn the_solution_zeroes_the_gradient_of_the_twin_operator() {
        let data = Array2::from_shape_fn((2, 20), |(i, t)| ((t * t + i) as f64).sin());
        let spikes = [[0, 2, 3, 11, 19], [1, 8, 9, 17, 18]]
            .map(|times| times.map(|at| Spike { at, value: (at as f64).cos() }).to_vec());
        let mut reflectivity = Array2::zeros((2, 20));
        for (trace, spikes) in spikes.iter().enumerate() {
            spikes.iter().for_each(|spike| reflectivity[[trace, spike.at]] = spike.value);
        }
        let traces: Vec<_> = data.rows().into_iter().map(|row| row.to_vec()).collect();
        for (taps, origin) in [(1, 0), (7, 3), (8, 0), (9, 7)] {
            let (lower, rotated) =
                NormalEquations::new(&traces, &spikes, taps, origin).factorised();
            let wavelet = Array1::from(back_substitute(&lower, &rotated));
            let twin = WaveletConvolution::new(&reflectivity, taps, origin).unwrap();
            let gradient = twin.adjoint(&(twin.forward(&wavelet).unwrap() - &data)).unwrap();
            assert!(gradient.iter().all(|slope| slope.abs() < 1e-12));
        }
    }
}
