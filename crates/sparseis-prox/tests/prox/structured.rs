use sparseis_core::num_complex::Complex64;
use sparseis_core::proptest::prelude::*;
use sparseis_core::strategies::config;
use sparseis_core::vector::{dot, norm};
use sparseis_prox::{FusedLasso, GroupLasso, L1Ball, Prox, magnitude};

use crate::{mapped, vectors};

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn the_ball_projection_is_optimal(
        x in vectors::<Complex64>(3000), power in 1..12, digits in -0.3..6.0,
    ) {
        let x: Vec<_> = x.iter().map(|x| x.powi(power)).collect();
        let radius = magnitude::sum(&x) * 0.1f64.powf(digits);
        let z = mapped(&L1Ball::new(radius)?, &x, 0.0);
        let moved: Vec<_> = x.iter().zip(&z).map(|(x, z)| x - z).collect();
        // No corner of the ball lies further along the move than the result.
        let corner = radius * magnitude::largest(&moved);
        prop_assert!(magnitude::sum(&z) <= radius * (1.0 + 1e-8));
        prop_assert!(dot(&moved, &z) >= corner * (1.0 - 1e-8));
    }

    #[test]
    fn no_nudge_improves_the_sparse_group_lasso(
        x in vectors::<Complex64>(12), share in prop_oneof![Just(0.0), 0.0..1.0], weight in 0.0..2.0,
    ) {
        let x = &x[..x.len() / 3 * 3];
        let objective = |z: &[Complex64]| {
            let misfit: f64 = z.iter().zip(x).map(|(z, x)| (z - x).norm_sqr()).sum();
            let groups: f64 = z.chunks(3).map(norm).sum();
            0.5 * misfit + weight * (share * magnitude::sum(z) + (1.0 - share) * groups)
        };
        let z = mapped(&GroupLasso::sparse(3, share)?, x, weight);
        for chosen in 1..1 << x.len().min(6) {
            for size in [-1e-4, 1e-4] {
                let nudge = |i: usize| x[i] * size * f64::from(chosen >> (i % 6) & 1);
                let nudged: Vec<_> = z.iter().enumerate().map(|(i, z)| z + nudge(i)).collect();
                prop_assert!(objective(&nudged) >= objective(&z) - 1e-13);
            }
        }
    }

    #[test]
    fn the_fused_lasso_has_a_dual_certificate(
        x in vectors::<f64>(60), sparsity in prop_oneof![Just(0.0), 0.0..0.5], smoothness in 0.0..2.0,
    ) {
        let z = mapped(&FusedLasso::new(sparsity, smoothness)?, &x, 1.0);
        let subgradient = |at: f64, weight: f64| match at.abs() < 1e-12 {
            true => (-weight, weight),
            false => (weight.copysign(at), weight.copysign(at)),
        };
        // The interval of values that the dual of each difference can take.
        let (mut low, mut high) = (0.0, 0.0);
        for i in 0..x.len() {
            let own = subgradient(z[i], sparsity);
            let next = z.get(i + 1).map_or((0.0, 0.0), |next| subgradient(next - z[i], smoothness));
            low = next.0.max(low + z[i] - x[i] + own.0);
            high = next.1.min(high + z[i] - x[i] + own.1);
            prop_assert!(low <= high + 1e-10);
        }
    }
}

#[test]
fn edge_cases_and_bad_arguments() {
    assert_eq!(mapped(&L1Ball::new(2.0).unwrap(), &[3.0; 4], 0.0), [0.5; 4]);
    assert_eq!(mapped(&L1Ball::new(0.0).unwrap(), &[3.0; 4], 0.0), [0.0; 4]);
    assert!(mapped::<f32>(&L1Ball::new(1.0).unwrap(), &[], 0.0).is_empty());
    assert_eq!(mapped(&FusedLasso::new(0.0, 1e30).unwrap(), &[1.0f32, 3.0], 1.0), [2.0; 2]);
    assert!(L1Ball::new(f64::NAN).is_err());
    assert!(FusedLasso::new(-1.0, 0.0).is_err());
    assert!(GroupLasso::new(0).is_err());
    assert!(GroupLasso::new(2).unwrap().apply(&mut [1.0; 3], 1.0).is_err());
}
