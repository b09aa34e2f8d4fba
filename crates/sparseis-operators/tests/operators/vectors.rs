//! Vector code against plain code.

use ndarray::ArrayD;
use sparseis_core::simd::without_vectors;
use sparseis_core::{LinearOperator, OperatorExt, Real, Scalar, vector};
use sparseis_operators::{Convolution, Fourier, FrequencyRadon, LocalFourier, RadonTime};

fn assert_agree<R: Real, Y: Scalar<Real = R>>(
    operator: &dyn LinearOperator<Domain = R, Range = Y>,
    tolerance: f64,
) {
    let samples = (0..operator.domain_len()).map(|i| R::of((i * i % 17) as f64 - 8.0)).collect();
    let x = ArrayD::from_shape_vec(operator.domain_shape(), samples).unwrap();
    let there_and_back = || operator.adjoint(&operator.forward(&x).unwrap()).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let (fast, plain) = pool.install(|| (there_and_back(), without_vectors(there_and_back)));
    let norm = |x: &ArrayD<R>| vector::norm(x.as_slice().unwrap());
    assert!(norm(&(fast - &plain)) <= tolerance * norm(&plain));
}

#[test]
fn kernels_without_fused_products_give_the_same_bits() {
    assert_agree(&Convolution::new(&[2, 77], &[0.3_f32, 1.0, 0.0, -0.7], 1).unwrap(), 0.0);
    assert_agree(&LocalFourier::new(&[9, 14, 70], &[6, 8, 48]).unwrap(), 0.0);
}

#[test]
fn the_others_agree_to_rounding() {
    for shape in [[2, 6], [16, 74], [45, 128], [240, 16]] {
        assert_agree(&Fourier::<f32>::new(&shape).unwrap(), 1e-6);
        assert_agree(&Fourier::<f64>::new(&shape).unwrap(), 1e-14);
    }
    let radon =
        FrequencyRadon::linear(&[0.0, 12.0, 31.0], &[-2e-4, 3e-4], RadonTime::new(90, 0.004));
    assert_agree::<f32, f32>(&radon.unwrap().into_tau_p(), 1e-6);
}
