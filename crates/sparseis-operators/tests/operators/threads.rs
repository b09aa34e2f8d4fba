//! Operators large enough to share their work.

use ndarray::{Array1, Array4, ArrayD};
use num_complex::Complex32;
use sparseis_core::{LinearOperator, OperatorExt, Scalar, conformance};
use sparseis_operators::{
    Curvelet, CurveletOptions, Flattening, Fourier, FrequencyRadon, LocalFourier, RadonTime,
    Restriction, SlopeDifference, Slopes, Windows,
};

fn assert_same_on_any_pool<Y: Scalar<Real = f32>>(
    operator: &dyn LinearOperator<Domain = f32, Range = Y>,
) {
    let samples = (0..operator.domain_len()).map(|i| (i * i % 1009) as f32).collect();
    let x = ArrayD::from_shape_vec(operator.domain_shape(), samples).unwrap();
    let [one, three, many] = [1, 3, 9].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let y = operator.forward(&x).unwrap();
            (operator.adjoint(&y).unwrap(), y)
        })
    });
    assert!(one == three && one == many);
    conformance::check(operator, 0).unwrap();
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let same = assert_same_on_any_pool::<Complex32>;
    same(&Fourier::padded(&[301, 420], &[320, 450]).unwrap());
    same(&Fourier::new(&[49, 50, 55]).unwrap());
    same(&Fourier::padded(&[131, 16, 32], &[32, 32]).unwrap());
    same(&Curvelet::new(&[350, 400], &CurveletOptions::default()).unwrap());
    same(&LocalFourier::new(&[60, 300], &[16, 32]).unwrap());
    let live = Array1::from_shape_fn(400, |trace| trace % 7 != 0);
    assert_same_on_any_pool(&Restriction::new(&live, 400).unwrap());
    assert_same_on_any_pool(&Windows::new(&[150, 300], &[16, 32], &[8, 16]).unwrap());
    let axis = |step: f64| Vec::from_iter((0..70).map(|i| step * f64::from(i)));
    let radon = FrequencyRadon::linear(&axis(10.0), &axis(4e-6), RadonTime::new(1900, 0.004));
    assert_same_on_any_pool(&radon.unwrap().into_tau_p());
}

#[test]
fn nor_do_those_along_slopes() {
    let field =
        Array4::from_shape_fn((2, 15, 22, 400), |(a, i, j, t)| ((a + i * j + t) as f32).sin());
    let slopes = Slopes::new(&field).unwrap();
    assert_same_on_any_pool(&Flattening::new(&slopes, &[7, 11]).unwrap());
    assert_same_on_any_pool(&SlopeDifference::new(&slopes, 1).unwrap());
}
