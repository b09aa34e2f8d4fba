use sparseis_solvers::ndarray::{Array1, Array2, array};
use sparseis_solvers::num_complex::{Complex64, c64};
use sparseis_solvers::sparseis_core::Matrix;
use sparseis_solvers::{CglsOptions, Problem, cgls, pseudo_inverse, tikhonov};

use crate::fixtures::{error, options};

/// A matrix of rank two at most.
fn deficient(rows: usize, columns: usize) -> Array2<Complex64> {
    Array2::from_shape_fn((rows, columns), |(i, j)| c64(1.0 + (i * j) as f64, j as f64))
}

#[test]
fn both_agree_with_cgls_on_any_shape() {
    for (rows, columns) in [(5, 3), (3, 7), (1, 4), (4, 1)] {
        let matrix = deficient(rows, columns);
        let data = Array1::from_shape_fn(rows, |i| c64(1.0, (i * i) as f64));
        let operator = Matrix::new(&matrix).unwrap();
        let direct = [
            (0.0, pseudo_inverse(&matrix).unwrap().dot(&data)),
            (0.7, tikhonov(&matrix, &data, 0.7).unwrap()),
        ];
        for (damping, direct) in direct {
            let options = options!(CglsOptions { damping: damping, tolerance: 1e-12 });
            let iterated = cgls(Problem::new(&operator, &data).unwrap(), &options).unwrap().x;
            assert!(error(&direct.into_dyn(), &iterated) < 1e-8, "{rows} × {columns}");
        }
    }
}

#[test]
fn bad_input_is_refused() {
    assert!(pseudo_inverse(&array![[f32::NAN]]).is_err());
    assert!(pseudo_inverse(&Array2::<f64>::zeros((0, 2))).is_err());
    assert!(tikhonov(&array![[1.0]], &array![1.0, 2.0], 0.0).is_err());
}
