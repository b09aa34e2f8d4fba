use std::f64::consts::TAU;

use ndarray::{ArrayD, Dimension, indices};
use num_complex::{Complex32, Complex64};
use proptest::prelude::*;
use sparseis_core::{LinearOperator, OperatorExt, conformance, strategies};
use sparseis_operators::PlaneWaves;

use crate::twin::{moved, scattered};

fn uneven(len: usize, limit: f64) -> Vec<f64> {
    scattered(&[len]).iter().map(|value| limit * value).collect()
}

fn model(shape: &[usize]) -> ArrayD<Complex32> {
    scattered(shape).mapv(|value| Complex32::new(value as f32, (9.0 * value).cos() as f32))
}

fn delayed(value: Complex32, cycles: f64) -> Complex64 {
    Complex64::new(value.re.into(), value.im.into()) * Complex64::cis(-TAU * cycles)
}

/// Uneven positions, slownesses and frequencies.
fn lists(shape: &[usize], axis: usize, traces: usize) -> [Vec<f64>; 3] {
    [uneven(traces, 300.0), uneven(shape[axis], 1e-3), uneven(shape[shape.len() - 1], 60.0)]
}

#[test]
fn it_conforms() {
    let (shapes, traces) = (strategies::shape(2..=5, 5), strategies::length(9));
    proptest!(strategies::config(32), |(shape in shapes, traces in traces, seed: u64)| {
        let axis = seed as usize % (shape.len() - 1);
        let [x, p, f] = lists(&shape, axis, traces);
        conformance::check(&PlaneWaves::new(&shape, axis, &x, &p, &f)?, seed)?;
        // At zero frequency the bound on the norm is met.
        conformance::check(&PlaneWaves::new(&shape, axis, &x, &p, &vec![0.0; f.len()])?, seed)?;
    });
}

#[test]
fn it_follows_its_formula() {
    for shape in [&[1, 1][..], &[1, 9], &[4, 1], &[7, 16], &[5, 2, 13], &[3, 1, 2, 2, 3]] {
        let (last, model) = (shape.len() - 1, model(shape));
        for (axis, traces) in (0..last).flat_map(|axis| [1, 6, 11].map(|traces| (axis, traces))) {
            let [x, p, f] = lists(shape, axis, traces);
            let data = PlaneWaves::new(shape, axis, &x, &p, &f).unwrap().forward(&model).unwrap();
            assert_eq!(data.shape(), moved(shape, axis, traces));
            for (at, &found) in data.indexed_iter() {
                let wave = |k| model[&moved(at.slice(), axis, k)[..]];
                let terms =
                    (0..p.len()).map(|k| delayed(wave(k), f[at[last]] * p[k] * x[at[axis]]));
                let error = delayed(found, 0.0) - terms.sum::<Complex64>();
                assert!(error.norm() < 1e-5, "{shape:?}, axis {axis}, at {at:?}");
            }
        }
    }
}

#[test]
fn its_product_over_four_axes_is_the_transform_in_five_dimensions() {
    let (waves, traces) = ([2, 3, 1, 2, 3], [3, 2, 4, 5, 3]);
    let lists = [0, 1, 2, 3].map(|axis| lists(&waves, axis, traces[axis]));
    let [a, b, c, d] = [0, 1, 2, 3].map(|axis| {
        let [x, p, f] = &lists[axis];
        PlaneWaves::new(&[&traces[..axis], &waves[axis..]].concat(), axis, x, p, f).unwrap()
    });
    let product = a.then(b).unwrap().then(c).unwrap().then(d).unwrap();
    conformance::check(&product, 0).unwrap();
    assert_eq!(product.range_shape(), traces);
    let model = model(&waves);
    for (at, &found) in product.forward(&model).unwrap().indexed_iter() {
        let term = |wave: ndarray::IxDyn| {
            let cycles = lists.iter().enumerate();
            let cycles = cycles.map(|(axis, [x, p, f])| f[at[4]] * p[wave[axis]] * x[at[axis]]);
            delayed(model[&[wave.slice(), &[at[4]]].concat()[..]], cycles.sum())
        };
        let expected: Complex64 = indices(&waves[..4]).into_iter().map(term).sum();
        assert!((delayed(found, 0.0) - expected).norm() < 1e-5, "{at:?}");
    }
}

#[test]
fn bad_arguments_are_refused_by_name() {
    let message = |shape: &[usize], axis, x: &[f64], p: &[f64], f: &[f64]| {
        PlaneWaves::new(shape, axis, x, p, f).unwrap_err().to_string()
    };
    let one = &[1.0];
    assert!(message(&[1, 1], 0, &[], one, one).contains("positions"));
    assert!(message(&[1, 1], 0, one, &[f64::NAN], one).contains("slownesses"));
    assert!(message(&[1, 1], 0, one, one, &[f64::INFINITY]).contains("frequencies"));
    assert!(message(&[1, 1], 0, &[1e200], &[1e200], one).contains("units"));
    assert!(message(&[300, 300], 0, &[0.0; 300], &[0.0; 300], &[0.0; 300]).contains("2^24"));
    for shape in [&[][..], &[1], &[2, 1], &[1, 2], &[1, 0, 1], &[1, usize::MAX, 1]] {
        assert!(message(shape, 0, one, one, one).contains("shape"), "{shape:?}");
    }
    for axis in [1, 2, usize::MAX] {
        assert!(message(&[1, 1], axis, one, one, one).contains("axis"));
    }
}
