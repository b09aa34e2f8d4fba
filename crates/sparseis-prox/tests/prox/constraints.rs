//! Weights, bounds, vector fields and traces.

use sparseis_core::ndarray::{Array1, array};
use sparseis_core::num_complex::Complex64;
use sparseis_core::proptest::prelude::*;
use sparseis_core::strategies::config;
use sparseis_prox::{
    Bounds, EachTrace, FusedLasso, GroupLasso, IsotropicBall, IsotropicNorm, Prox, Threshold,
    WeightedL1, magnitude,
};

use crate::{mapped, vectors};

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn the_weighted_norm_is_optimal(x in vectors::<Complex64>(30), weight in 0.0..2.0) {
        let weights = Array1::from_shape_fn(x.len(), |i| (i % 4) as f64 / 2.0);
        let map = WeightedL1::new(&weights)?;
        for ((x, z), own) in x.iter().zip(mapped(&map, &x, weight)).zip(&weights) {
            match z.norm() {
                0.0 => prop_assert!(x.norm() <= weight * own),
                size => prop_assert!((x - z - z * (weight * own / size)).norm() < 1e-12),
            }
        }
        let left = |share: f64| {
            let z = mapped(&map, &x, share * map.full_cutoff(&x));
            z.iter().zip(&weights).any(|(z, own)| own * z.norm() > 0.0)
        };
        prop_assert!(!left(1.001) && (x.len() == 1 || left(0.999)));
    }

    #[test]
    fn the_isotropic_maps_are_the_group_lasso_across_components_and_its_remainder(
        p in vectors::<Complex64>(1800), components in 1usize..4, weight in 0.0..2.0,
    ) {
        let count = p.len() / components;
        let p = &p[..count * components];
        let by_vector = |p: &[Complex64]| -> Vec<_> {
            (0..p.len()).map(|i| p[i % components * count + i / components]).collect()
        };
        let (norm, groups) = (IsotropicNorm::new(components)?, GroupLasso::new(components)?);
        let kept = by_vector(&mapped(&norm, p, weight));
        let projected = by_vector(&mapped(&IsotropicBall::new(components, weight)?, p, 7.0));
        let expected = mapped(&groups, &by_vector(p), weight);
        for (i, entry) in by_vector(p).into_iter().enumerate() {
            prop_assert!((kept[i] - expected[i]).norm() < 1e-12);
            prop_assert!((projected[i] + expected[i] - entry).norm() < 1e-12);
        }
        prop_assert!((norm.full_cutoff(p) - groups.full_cutoff(&by_vector(p))).abs() < 1e-12);
    }

    #[test]
    fn traces_are_mapped_as_if_alone(x in vectors::<f64>(40), len in 1usize..9, weight in 0.0..1.0) {
        let (x, fused) = (&x[..x.len() / len * len], FusedLasso::new(0.2, 1.0)?);
        let each = fused.with_trace_len(len)?;
        let alone: Vec<_> = x.chunks(len).flat_map(|trace| mapped(&fused, trace, weight)).collect();
        prop_assert_eq!(mapped(&each, x, weight), alone);
        let left = |share: f64| magnitude::sum(&mapped(&each, x, share * each.full_cutoff(x)));
        prop_assert!(left(1.001) == 0.0 && (x.is_empty() || left(0.999) > 0.0));
    }

    #[test]
    fn the_full_cutoff_of_the_fused_lasso_is_the_least_that_leaves_nothing(
        x in vectors::<f64>(60),
        sparsity in prop_oneof![Just(0.0), 0.01..3.0],
        smoothness in 0.01..3.0,
    ) {
        let map = FusedLasso::new(sparsity, smoothness)?;
        let level = if sparsity > 0.0 { 0.0 } else { x.iter().sum::<f64>() / x.len() as f64 };
        let is_flat = |share: f64| {
            mapped(&map, &x, share * map.full_cutoff(&x)).iter().all(|z| (z - level).abs() < 1e-12)
        };
        prop_assert!(is_flat(1.001) && (x == [level] || !is_flat(0.999)));
    }
}

#[test]
fn a_trace_map_keeps_the_weights_of_its_rule() {
    let each: &dyn Prox<f64> = &EachTrace::new(Threshold::Hard, 2).unwrap();
    assert_eq!(mapped(each, &[3.1, 2.9], each.weight_for(3.0)), [3.1, 0.0]);
}

#[test]
fn bounds_may_be_open_and_hide_no_divergence() {
    let z = mapped(&Bounds::new(f64::NEG_INFINITY, 1.0).unwrap(), &[-1e300, 2.0, f64::NAN], 5.0);
    assert!(z[..2] == [-1e300, 1.0] && z[2].is_nan());
}

#[test]
fn bad_arguments_are_refused() {
    for (lower, upper) in [(1.0, 0.0), (f64::NAN, 1.0), (f64::INFINITY, f64::INFINITY)] {
        assert!(Bounds::new(lower, upper).is_err());
    }
    assert!(WeightedL1::new(&array![1.0, -1.0]).is_err());
    assert!(IsotropicNorm::new(0).is_err() && IsotropicBall::new(2, -1.0).is_err());
    assert!(EachTrace::new(Threshold::Soft, 0).is_err());
    let misfits: [&dyn Prox<f64>; 4] = [
        &WeightedL1::new(&array![1.0]).unwrap(),
        &IsotropicBall::new(4, 1.0).unwrap(),
        &EachTrace::new(Threshold::Hard, 4).unwrap(),
        &EachTrace::new(GroupLasso::new(2).unwrap(), 3).unwrap(),
    ];
    assert!(misfits.iter().all(|map| map.apply(&mut [0.0; 6], 1.0).is_err()));
}
