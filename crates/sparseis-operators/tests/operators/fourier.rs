use std::f64::consts::{SQRT_2, TAU};

use ndarray::{ArrayD, Dimension};
use num_complex::{Complex32, Complex64};
use proptest::prelude::*;
use sparseis_core::{LinearOperator, OperatorExt, Scalar, conformance, strategies};
use sparseis_operators::{Fourier, Windows};

/// The definition, summed term by term.
fn assert_matches_the_sum<T: Scalar<Real = f64>>(x: &ArrayD<T>, lengths: &[usize]) {
    let batch = x.ndim() - lengths.len();
    let spectrum = Fourier::padded(x.shape(), lengths).unwrap().forward(x).unwrap();
    for (k, found) in spectrum.indexed_iter() {
        let terms = x.indexed_iter().filter(|(n, _)| n.slice()[..batch] == k.slice()[..batch]);
        let turns = |n: &[usize]| -> f64 {
            (batch..x.ndim()).map(|a| (k[a] * n[a]) as f64 / lengths[a - batch] as f64).sum()
        };
        let sum: Complex64 = terms
            .map(|(n, x)| Complex64::new(x.re(), x.im()) * Complex64::cis(-TAU * turns(n.slice())))
            .sum();
        let paired = !T::IS_COMPLEX && 2 * k[x.ndim() - 1] % lengths[lengths.len() - 1] != 0;
        let gain = if paired { SQRT_2 } else { 1.0 };
        let expected = sum * gain / (lengths.iter().product::<usize>() as f64).sqrt();
        assert!((found - expected).norm() < 1e-12, "{:?} to {lengths:?} at {k:?}", x.shape());
    }
}

proptest! {
    #![proptest_config(strategies::config(40))]

    #[test]
    fn fourier_conforms_and_matches_its_definition(
        x in strategies::shape(1..=3, 8).prop_flat_map(strategies::array::<Complex64>),
        padding in prop::collection::vec(0..4usize, 1..=4),
        seed: u64,
    ) {
        let shape = x.shape();
        let trailing = &shape[shape.len().saturating_sub(padding.len())..];
        let lengths: Vec<usize> = trailing.iter().zip(padding).map(|(n, more)| n + more).collect();
        assert_matches_the_sum(&x, &lengths);
        assert_matches_the_sum(&x.mapv(|x| x.re), &lengths);
        conformance::check(&Fourier::<f32>::padded(shape, &lengths)?, seed)?;
        conformance::check(&Fourier::<f64>::padded(shape, &lengths)?, seed)?;
        conformance::check(&Fourier::<Complex32>::padded(shape, &lengths)?, seed)?;
        conformance::check(&Fourier::<Complex64>::new(shape)?, seed)?;
    }

    #[test]
    fn windows_are_a_tight_frame(
        axes in prop::collection::vec((strategies::length(14), 1..9usize, 0.0..1.0), 1..=3),
        seed: u64,
    ) {
        let shape: Vec<_> = axes.iter().map(|axis| axis.0).collect();
        let window: Vec<_> = axes.iter().map(|axis| axis.1).collect();
        let overlap: Vec<_> = axes.iter().map(|axis| (axis.1 as f64 * axis.2) as usize).collect();
        conformance::check(&Windows::<Complex32>::new(&shape, &window, &overlap)?, seed)?;
        let windows = Windows::<f64>::new(&shape, &window, &overlap)?;
        let fourier = Fourier::padded(windows.range_shape(), &window)?;
        let frame = windows.then(fourier)?;
        prop_assert_eq!(frame.hints().domain_gram(), Some(1.0));
        conformance::check(&frame, seed)?;
    }
}

#[test]
fn every_radix_matches_the_definition() {
    for shape in [[16, 3], [30, 2], [64, 2], [77, 2], [200, 1], [2, 150], [3, 36], [1, 64]] {
        let x = ArrayD::from_shape_fn(&shape[..], |i| ((i[0] * i[0] + 3 * i[1]) as f64).sin());
        assert_matches_the_sum(&x, &shape);
    }
}

#[test]
fn windows_hold_the_tapered_data() {
    let x = ndarray::array![1.0, 2.0, 3.0, 4.0, 5.0];
    let (low, high) = (TAU / 16.0).sin_cos();
    let expected = [1.0, 2.0, 3.0 * high, 4.0 * low, 3.0 * low, 4.0 * high, 5.0, 0.0];
    let found = Windows::new(&[5], &[4], &[2]).unwrap().forward(&x).unwrap();
    assert_eq!(found.shape(), [2, 4]);
    approx::assert_abs_diff_eq!(found.as_slice().unwrap(), &expected[..], epsilon = 1e-14);
}

#[test]
fn bad_shapes_are_refused() {
    for lengths in [&[][..], &[3], &[4, 4, 4], &[usize::MAX]] {
        assert!(Fourier::<f32>::padded(&[4, 4], lengths).is_err());
    }
    assert!(Windows::<f32>::new(&[8, 8], &[4], &[2]).is_err());
    assert!(Windows::<f32>::new(&[8], &[4], &[4]).is_err());
    assert!(Windows::<f32>::new(&[8], &[0], &[0]).is_err());
}
