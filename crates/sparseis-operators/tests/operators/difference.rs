use ndarray::ArrayD;
use num_complex::Complex32;
use sparseis_core::{LinearOperator, conformance};
use sparseis_operators::{Difference, Gradient, Laplacian};

use crate::twin::{SHAPES, assert_twin, moved};

/// The samples before, at and after an index along an axis, with the edges repeated.
fn around(x: &ArrayD<f64>, index: &[usize], axis: usize) -> [f64; 3] {
    let (at, last) = (index[axis], x.shape()[axis] - 1);
    [at.saturating_sub(1), at, last.min(at + 1)].map(|to| x[&moved(index, axis, to)[..]])
}

#[test]
fn differences_follow_their_formulas_along_every_axis() {
    for shape in SHAPES {
        for axis in 0..shape.len() {
            assert_twin(&Difference::first(shape, axis).unwrap(), shape, 0.0, &|x, index| {
                let [_, here, next] = around(x, index, axis);
                next - here
            });
            assert_twin(&Difference::second(shape, axis).unwrap(), shape, 1e-14, &|x, index| {
                let [before, here, next] = around(x, index, axis);
                let is_end = [0, shape[axis] - 1].contains(&index[axis]);
                if is_end { 0.0 } else { next - 2.0 * here + before }
            });
        }
    }
}

#[test]
fn gradient_and_laplacian_follow_their_formulas() {
    for shape in SHAPES {
        for axes in [vec![0], (0..shape.len()).rev().collect()] {
            let spacing = &[0.5, 3.0, 1.0, 2.0, 0.25][..axes.len()];
            let gradient = Gradient::new(shape, &axes).unwrap().with_spacing(spacing).unwrap();
            assert_twin(&gradient, &[&[axes.len()], shape].concat(), 1e-14, &|x, index| {
                let [_, here, next] = around(x, &index[1..], axes[index[0]]);
                (next - here) / spacing[index[0]]
            });
            let laplacian = Laplacian::new(shape, &axes).unwrap().with_spacing(spacing).unwrap();
            assert_twin(&laplacian, shape, 1e-13, &|x, index| {
                let term = |(&axis, step): (&usize, &f64)| {
                    let [before, here, next] = around(x, index, axis);
                    (next - 2.0 * here + before) / (step * step)
                };
                axes.iter().zip(spacing).map(term).sum()
            });
        }
    }
}

#[test]
fn the_complex_laplacian_has_room_for_its_slopes() {
    let laplacian: &dyn LinearOperator<Domain = Complex32, Range = Complex32> =
        &Laplacian::new(&[3, 5], &[0, 1]).unwrap();
    conformance::check(laplacian, 0).unwrap();
}

#[test]
fn bad_arguments_are_refused() {
    assert!(Difference::<f64>::first(&[4], 1).is_err());
    assert!(Difference::<f64>::second(&[4, 0], 0).is_err());
    for axes in [&[][..], &[0, 0], &[2]] {
        assert!(Gradient::<f64>::new(&[4, 4], axes).is_err());
    }
    for spacing in [&[1.0][..], &[1.0, 0.0], &[1.0, f64::NAN]] {
        assert!(Laplacian::<f64>::new(&[4, 4], &[0, 1]).unwrap().with_spacing(spacing).is_err());
    }
}
