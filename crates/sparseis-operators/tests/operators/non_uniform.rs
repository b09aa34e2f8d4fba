use std::f64::consts::TAU;

use ndarray::{Array2, ArrayD, Dimension, array};
use num_complex::Complex64;
use sparseis_core::{LinearOperator, OperatorExt, conformance};
use sparseis_operators::NonUniformFourier;

use crate::twin::scattered;

/// Odd, even, prime and length-1 axes, and how many of them have positions.
const SHAPES: [(&[usize], usize); 8] = [
    (&[1], 1),
    (&[37], 1),
    (&[6, 8], 1),
    (&[7, 12], 2),
    (&[1, 5, 11], 2),
    (&[4, 1, 9], 3),
    (&[2, 3, 2, 2, 3], 3),
    (&[4, 3, 5, 6], 4),
];

fn positions(axes: usize) -> Array2<f64> {
    let mut positions = 1.7 * scattered(&[9, axes]).into_dimensionality().unwrap();
    positions.row_mut(0).fill(0.0);
    positions.row_mut(1).fill(-1e-17);
    positions
}

#[test]
fn every_wave_is_within_the_tolerance_of_the_direct_sum() {
    for (shape, axes) in SHAPES {
        let (positions, waves) = (positions(axes), &shape[..axes]);
        let size = (waves.iter().product::<usize>() as f64).sqrt();
        for tolerance in [0.3, 0.01, 1e-4, 1e-10] {
            let operator = NonUniformFourier::new(shape, &positions, tolerance).unwrap();
            conformance::check(&operator, 5).unwrap();
            // A row of the matrix is the adjoint of one value, conjugated.
            for place in ndarray::indices(operator.range_shape()) {
                let mut value = ArrayD::zeros(operator.range_shape());
                value[&place] = Complex64::ONE;
                for (wave, found) in operator.adjoint(&value).unwrap().indexed_iter() {
                    let cycles =
                        |a| (wave[a] as f64 - (waves[a] / 2) as f64) * positions[[place[0], a]];
                    let own = f64::from(wave.slice()[axes..] == place.slice()[1..]);
                    let exact =
                        Complex64::from_polar(own, TAU * (0..axes).map(cycles).sum::<f64>());
                    let error = (found.conj() * size - exact).norm();
                    assert!(error <= tolerance, "{error} for {wave:?} of {shape:?}");
                }
            }
        }
    }
}

#[test]
fn single_precision_conforms() {
    conformance::check(&NonUniformFourier::<f32>::new(&[6, 5, 8], &positions(2), 1e-3).unwrap(), 1)
        .unwrap();
}

#[test]
fn bad_arguments_are_named() {
    let refusal = |shape: &[usize], positions: Array2<f64>, tolerance| {
        NonUniformFourier::<f32>::new(shape, &positions, tolerance).unwrap_err().to_string()
    };
    assert!(refusal(&[2; 5], positions(5), 0.1).contains("up to four"));
    assert!(refusal(&[4], array![[0.0], [f64::NAN]], 0.1).contains("row 1"));
    assert!(refusal(&[4], positions(1), 1e-9).contains("tolerance"));
    assert!(refusal(&[1 << 13; 2], positions(2), 0.1).contains("2^24"));
}
