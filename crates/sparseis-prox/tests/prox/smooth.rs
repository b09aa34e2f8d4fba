use sparseis_core::num_complex::{Complex64, c64};
use sparseis_core::proptest::prelude::*;
use sparseis_core::strategies::config;
use sparseis_prox::Smooth::{self, Gaussian, Hyperbolic, LogExp, Rational, Root};

use crate::vectors;

const ALL: [Smooth; 5] = [Gaussian, Rational, Hyperbolic, Root, LogExp];

proptest! {
    #![proptest_config(config(32))]

    #[test]
    fn gradients_match_finite_differences(x in vectors::<Complex64>(20), width in 0.05..2.0) {
        for smooth in ALL {
            let mut gradient = x.clone();
            smooth.scaled_gradient(&mut gradient, width);
            for (x, gradient) in x.iter().zip(gradient) {
                let value = |at: Complex64| smooth.value(&[at], width);
                let slope = |h: Complex64| (value(x + h) - value(x - h)) / 2e-6;
                let expected = c64(slope(c64(1e-6, 0.0)), slope(c64(0.0, 1e-6)));
                prop_assert!((gradient * smooth.curvature(width) - expected).norm() < 1e-6);
            }
        }
    }

    #[test]
    fn single_precision_agrees_at_any_scale(x in vectors::<f64>(99), width in 0.05..2.0) {
        for (smooth, scale) in ALL.into_iter().flat_map(|smooth| [(smooth, 1e-20), (smooth, 1e20)]) {
            let mut single: Vec<_> = x.iter().map(|x| (x * scale) as f32).collect();
            let mut double = x.clone();
            smooth.scaled_gradient(&mut single, width * scale);
            smooth.scaled_gradient(&mut double, width);
            for (single, double) in single.into_iter().zip(double) {
                prop_assert!((f64::from(single) / scale - double).abs() < 1e-5);
            }
        }
    }
}

#[test]
fn log_exp_is_the_textbook_function_and_does_not_overflow() {
    let textbook = ((1.0 + (-1.2f64).exp()).ln() + (1.0 + 1.2f64.exp()).ln()) / 4.0;
    approx::assert_abs_diff_eq!(LogExp.value(&[0.3], 0.5), textbook, epsilon = 1e-14);
    approx::assert_abs_diff_eq!(LogExp.value(&[50.0], 0.002), 50.0, epsilon = 1e-12);
}
