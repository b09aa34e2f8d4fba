use std::f64::consts::PI;

use approx::assert_abs_diff_eq;
use sparseis_core::num_complex::{Complex32, Complex64, c64};
use sparseis_core::proptest::prelude::*;
use sparseis_core::strategies::config;
use sparseis_prox::{KSparse, Keep, Prox, Threshold};

use crate::{mapped, vectors};

const RULES: [Threshold; 3] = [Threshold::Soft, Threshold::Hard, Threshold::Half];

fn objective(rule: Threshold, z: Complex64, x: Complex64, weight: f64) -> f64 {
    let penalty = match rule {
        Threshold::Soft => z.norm(),
        Threshold::Hard => f64::from(z.norm() > 0.0),
        _ => z.norm().sqrt(),
    };
    0.5 * (z - x).norm_sqr() + weight * penalty
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn no_point_of_a_grid_beats_the_map(re in -1.0..1.0, im in -1.0..1.0, weight in 0.0..0.6) {
        let axis = || (-60..=60).map(|i| f64::from(i) / 60.0);
        for rule in RULES {
            let real = (c64(re, 0.0), c64(mapped(&rule, &[re], weight)[0], 0.0));
            let complex = (c64(re, im), mapped(&rule, &[c64(re, im)], weight)[0]);
            for (x, z) in [real, complex] {
                let grid = axis().flat_map(|re| axis().map(move |im| c64(re, im)));
                let best = grid.map(|z| objective(rule, z, x, weight)).fold(f64::MAX, f64::min);
                prop_assert!(objective(rule, z, x, weight) <= best + 1e-12);
            }
        }
    }

    #[test]
    fn extreme_amplitudes_only_scale_the_result(x in vectors::<Complex32>(70)) {
        for (rule, scale) in RULES.into_iter().flat_map(|rule| [(rule, 1e-20), (rule, 1e20)]) {
            let weight = |cutoff| Prox::<f32>::weight_for(&rule, cutoff);
            let scaled: Vec<_> = x.iter().map(|x| x * scale).collect();
            let keep = Keep::top(rule, 5);
            for map in [&rule as &dyn Prox<Complex32>, &keep] {
                let found = mapped(map, &scaled, weight(0.5 * f64::from(scale)));
                for (found, expected) in found.iter().zip(mapped(map, &x, weight(0.5))) {
                    prop_assert!((found / scale - expected).norm() < 1e-5);
                }
            }
        }
    }

    #[test]
    fn ranks_agree_with_sorting(x in vectors::<Complex64>(90), count in 0..100usize) {
        let mut sorted: Vec<_> = x.iter().map(|x| x.norm()).collect();
        sorted.sort_by(|a, b| b.total_cmp(a));
        let cutoff = sorted.get(count).copied().unwrap_or(0.0);
        let percent = (100.0 * count as f64 / x.len() as f64).min(100.0);
        let losses: [(&dyn Prox<Complex64>, f64); 3] = [
            (&Keep::top(Threshold::Hard, count), 0.0),
            (&KSparse::new(count), 0.5),
            (&Keep::percent(Threshold::Soft, percent)?, 1.0),
        ];
        for (map, loss) in losses {
            for (z, x) in mapped(map, &x, 0.0).iter().zip(&x) {
                let gain = if x.norm() > cutoff { 1.0 - loss * cutoff / x.norm() } else { 0.0 };
                prop_assert!((z - x * gain).norm() < 1e-12);
            }
        }
    }
}

#[test]
fn half_thresholding_follows_the_trigonometric_formula() {
    for x in (1..2000).map(|i| 1.0 + 1e-4 * f64::from(i * i)) {
        let angle = 2.0 / 3.0 * (PI - (x.powf(-1.5) / 2f64.sqrt()).acos());
        let gain = 2.0 / 3.0 * (1.0 + angle.cos());
        let (mut double, mut single) = ([x], [x as f32]);
        Threshold::Half.cut(&mut double, 1.0);
        Threshold::Half.cut(&mut single, 1.0);
        assert_abs_diff_eq!(double[0] / x, gain, epsilon = 1e-14);
        assert_abs_diff_eq!(f64::from(single[0]) / x, gain, epsilon = 3e-6);
    }
}

#[test]
fn nan_is_not_hidden_and_bad_arguments_are_refused() {
    for rule in RULES {
        assert!(mapped(&rule, &[f32::NAN], 1.0)[0].is_nan());
        assert!(rule.apply(&mut [1.0], -1.0).is_err());
        assert!(Keep::percent(rule, 101.0).is_err());
    }
}
