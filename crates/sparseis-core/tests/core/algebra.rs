//! Every operator and combinator passes conformance and equals its dense matrix.

use std::sync::Arc;

use approx::assert_relative_eq;
use proptest::prelude::*;
use sparseis_core::ndarray::{Array2, ArrayD, Axis, Ix2, ShapeBuilder, array, concatenate, s};
use sparseis_core::num_complex::{Complex32, Complex64};
use sparseis_core::*;

fn matrices<T: Scalar>() -> impl Strategy<Value = [Array2<T>; 2]> {
    let pair =
        |shape: Vec<usize>| [strategies::array::<T>(shape.clone()), strategies::array(shape)];
    strategies::shape(2..=2, 7)
        .prop_flat_map(pair)
        .prop_map(|pair| pair.map(|m| m.into_dimensionality::<Ix2>().unwrap()))
}

fn assert_is<T: Scalar>(
    operator: &dyn LinearOperator<Domain = T, Range = T>,
    expected: &Array2<T>,
) {
    conformance::check(operator, 1).unwrap();
    assert_eq!((operator.range_len(), operator.domain_len()), expected.dim());
    for (j, column) in expected.columns().into_iter().enumerate() {
        let mut unit = ArrayD::<T>::default(operator.domain_shape());
        unit.as_slice_mut().unwrap()[j] = T::one();
        for (&found, &wanted) in operator.forward(&unit).unwrap().iter().zip(column) {
            let tolerance = if size_of::<T::Real>() == 4 { 1e-5 } else { 1e-13 };
            assert!((found - wanted).modulus().as_f64() < tolerance, "{found} is not {wanted}");
        }
    }
}

fn equal_their_matrices<T: Scalar>([a, b]: [Array2<T>; 2]) {
    let (rows, columns) = a.dim();
    let (op_a, op_b) = (Matrix::new(&a).unwrap(), Matrix::new(&b).unwrap());
    let b_adjoint = b.t().mapv(T::conjugate);
    let mut diagonal_blocks = Array2::default((2 * rows, 2 * columns));
    diagonal_blocks.slice_mut(s![..rows, ..columns]).assign(&a);
    diagonal_blocks.slice_mut(s![rows.., columns..]).assign(&b);
    let factor = T::Real::of(-1.5);

    assert_is(&op_a, &a);
    assert_is(&Identity::new(&[rows]).unwrap(), &Array2::<T>::eye(rows));
    assert_is(&Diagonal::new(&a.row(0)).unwrap(), &Array2::from_diag(&a.row(0)));
    assert_is(&(&op_b).into_adjoint(), &b_adjoint);
    assert_is(&(&op_a).then((&op_b).into_adjoint()).unwrap(), &b_adjoint.dot(&a));
    assert_is(&(&op_a).plus(&op_b).unwrap(), &(&a + &b));
    assert_is(&(&op_a).scaled(factor), &a.mapv(|entry| entry.times(factor)));
    assert_is(&Stack::new(vec![&op_a, &op_b]).unwrap(), &concatenate![Axis(0), a, b]);
    assert_is(&BlockDiagonal::new(vec![&op_a, &op_b]).unwrap(), &diagonal_blocks);
    assert_is(&Arc::new(Box::new(op_a)), &a);
}

proptest! {
    #![proptest_config(strategies::config(24))]

    #[test]
    fn real_operators(single in matrices::<f32>(), double in matrices::<f64>()) {
        equal_their_matrices(single);
        equal_their_matrices(double);
    }

    #[test]
    fn complex_operators(single in matrices::<Complex32>(), double in matrices::<Complex64>()) {
        equal_their_matrices(single);
        equal_their_matrices(double);
    }
}

#[test]
fn hints_carry_through_combinators() {
    let unit = Identity::<f64>::new(&[3]).unwrap();
    let frame = Stack::new(vec![(&unit).scaled(3.0), (&unit).scaled(-4.0)]).unwrap();
    assert_eq!(frame.hints().domain_gram(), Some(25.0));

    let synthesis = (&frame).into_adjoint().then((&unit).scaled(2.0)).unwrap();
    assert_eq!(
        (synthesis.hints().range_gram(), synthesis.hints().domain_gram()),
        (Some(100.0), None)
    );
    conformance::check(&synthesis, 0).unwrap();

    let unequal = BlockDiagonal::new(vec![(&unit).scaled(1.0), (&unit).scaled(2.0)]).unwrap();
    assert_eq!(unequal.hints(), Hints::default().with_norm_bound(2.0));
    assert_eq!((&unit).plus(&unit).unwrap().hints().norm_bound(), Some(2.0));
}

#[test]
fn a_real_domain_may_have_a_complex_range() {
    let embed = FnOperator::new(
        &[1],
        &[1],
        |x: &[f32], y: &mut [Complex32]| y[0] = Complex32::new(0.6, 0.8) * x[0],
        |y, x| x[0] = 0.6 * y[0].re + 0.8 * y[0].im,
    );
    conformance::check(&embed.unwrap().with_hints(Hints::default().with_domain_gram(1.0)), 3)
        .unwrap();
}

#[test]
fn the_norm_estimate_finds_the_largest_singular_value_at_any_scale() {
    // The singular values of [[3, 0], [4, 5]] are √45 and √5.
    for scale in [1e-30f32, 1.0, 1e30] {
        let matrix = Matrix::new(&(array![[3.0f32, 0.0], [4.0, 5.0]] * scale)).unwrap();
        assert_relative_eq!(
            matrix.estimate_norm(5) / scale as f64,
            45f64.sqrt(),
            max_relative = 1e-4
        );
    }
    assert_eq!(Matrix::new(&array![[0.0]]).unwrap().estimate_norm(0), 0.0);
}

#[test]
fn wrappers_take_any_memory_layout() {
    let by_columns = Array2::from_shape_vec((2, 2).f(), vec![1.0, 3.0, 2.0, 4.0]).unwrap();
    let weights = Diagonal::new(&array![[1.0, 10.0], [100.0, 1000.0]]).unwrap();
    assert_eq!(
        weights.forward(&by_columns).unwrap(),
        array![[1.0, 20.0], [300.0, 4000.0]].into_dyn()
    );
}

#[test]
fn bad_shapes_and_values_are_errors() {
    let (two, three) = (Identity::<f32>::new(&[2]).unwrap(), Identity::<f32>::new(&[3]).unwrap());
    let message = two.forward(&array![1.0]).unwrap_err().to_string();
    assert_eq!(message, "the input has shape [1], but [2] is needed");
    assert!((&two).then(&three).is_err());
    assert!((&two).plus(&three).is_err());
    assert!(Stack::new(vec![&two, &three]).is_err());
    assert!(BlockDiagonal::<Identity<f32>>::new(vec![]).is_err());
    assert!(Identity::<f32>::new(&[3, 0]).is_err());
    assert!(Identity::<f32>::new(&[usize::MAX, 2]).is_err());
    assert!(Diagonal::new(&array![f64::NAN]).is_err());
    assert!(Matrix::new(&array![[f64::INFINITY]]).is_err());
}
