use ndarray::Ix2;
use sparseis_core::{LinearOperator, Matrix, OperatorExt, conformance};
use sparseis_operators::{AlongAxis, Crop, Fourier, Laplacian, Pad, Reshape, Transpose};

use crate::twin::{SHAPES, assert_twin, moved, scattered};

#[test]
fn pad_and_crop_move_each_index_by_the_margin() {
    for shape in SHAPES {
        let zeros = &[(2, 1), (0, 0), (0, 3), (1, 0), (1, 1)][..shape.len()];
        let margins = || zeros.iter().zip(shape);
        let whole: Vec<_> = margins().map(|((before, after), len)| before + len + after).collect();
        assert_twin(&Pad::new(shape, zeros).unwrap(), &whole, 0.0, &|x, index| {
            let from: Vec<_> = index.iter().zip(zeros).map(|(i, z)| i.wrapping_sub(z.0)).collect();
            x.get(&from[..]).copied().unwrap_or(0.0)
        });
        let kept: Vec<_> = margins().map(|(&(before, _), len)| before..before + len).collect();
        assert_twin(&Crop::new(&whole, &kept).unwrap(), shape, 0.0, &|x, index| {
            x[&index.iter().zip(zeros).map(|(i, z)| i + z.0).collect::<Vec<_>>()[..]]
        });
    }
}

#[test]
fn reshape_and_transpose_agree_with_ndarray() {
    for shape in SHAPES {
        let rows = [shape[0], shape[1..].iter().product()];
        assert_twin(&Reshape::new(shape, &rows).unwrap(), &rows, 0.0, &|x, index| {
            x.to_shape(&rows[..]).unwrap()[index]
        });
        for turn in 0..shape.len() {
            let order: Vec<_> = (0..shape.len()).map(|axis| (axis + turn) % shape.len()).collect();
            let turned = scattered(shape).permuted_axes(&order[..]);
            let transpose = Transpose::new(shape, &order).unwrap();
            assert_twin(&transpose, turned.shape(), 0.0, &|_, index| turned[index]);
        }
    }
}

#[test]
fn a_matrix_along_an_axis_multiplies_each_lane() {
    for shape in SHAPES {
        for axis in 0..shape.len() {
            let entries = scattered(&[2, shape[axis]]).into_dimensionality::<Ix2>().unwrap();
            let along = AlongAxis::new(Matrix::new(&entries).unwrap(), shape, axis).unwrap();
            assert_twin(&along, &moved(shape, axis, 2), 1e-12, &|x, index| {
                let term = |i| entries[[index[axis], i]] * x[&moved(index, axis, i)[..]];
                (0..shape[axis]).map(term).sum()
            });
        }
    }
}

#[test]
fn lanes_shared_between_threads_keep_apart() {
    let shape = [5, 40, 700];
    let along = AlongAxis::new(Laplacian::new(&[40], &[0]).unwrap(), &shape, 1).unwrap();
    let (x, direct) = (scattered(&shape), Laplacian::new(&shape, &[1]).unwrap());
    assert_eq!(along.forward(&x), direct.forward(&x));
}

#[test]
fn a_transform_of_two_axes_keeps_its_hints_between_others() {
    let along = AlongAxis::new(Fourier::<f64>::new(&[3, 4]).unwrap(), &[2, 3, 4, 5], 1).unwrap();
    conformance::check(&along, 0).unwrap();
    assert_eq!(along.hints().domain_gram(), Some(1.0));
    let x = scattered(&[2, 3, 4, 5]);
    let sum: f64 = x.slice(ndarray::s![1, .., .., 2]).sum();
    assert!((along.forward(&x).unwrap()[[1, 0, 0, 2]] - sum / 12f64.sqrt()).norm() < 1e-14);
}

#[test]
fn bad_arguments_are_refused() {
    for kept in [&[0..2, 1..1][..], &[0..3, 0..1], &[0..1, 0..1, 0..1]] {
        assert!(Crop::<f64>::new(&[2, 2], kept).is_err());
    }
    assert!(Pad::<f64>::new(&[2, 2], &[(1, 1)]).is_err());
    assert!(Pad::<f64>::new(&[2], &[(usize::MAX, 1)]).is_err());
    assert!(Reshape::<f64>::new(&[2, 3], &[5]).is_err());
    for order in [&[0][..], &[0, 0], &[1, 2]] {
        assert!(Transpose::<f64>::new(&[2, 2], order).is_err());
    }
    for axis in [0, 2, 3] {
        let matrix = Matrix::new(&ndarray::Array2::<f64>::eye(3)).unwrap();
        assert!(AlongAxis::new(matrix, &[2, 3], axis).is_err());
    }
}
