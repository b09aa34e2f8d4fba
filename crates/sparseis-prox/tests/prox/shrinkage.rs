use approx::assert_abs_diff_eq;
use sparseis_core::proptest::prelude::*;
use sparseis_core::{Shrinkage, strategies};
use sparseis_prox::{Fan, PooledGarrote, PooledWiener, Prox, Threshold};

use crate::{mapped, vectors};

fn gains(shrinkage: &dyn Shrinkage<f64>, x: &[f64], shape: &[usize], cutoff: f64) -> Vec<f64> {
    let powers: Vec<_> = x.iter().map(|x| (x / cutoff).powi(2)).collect();
    let mut gains = vec![f64::NAN; x.len()];
    shrinkage.gains(&powers, shape, &mut gains);
    gains
}

proptest! {
    #![proptest_config(strategies::config(64))]

    #[test]
    fn pooling_follows_its_formula_in_rows_of_any_length(
        x in strategies::shape(2..=2, 19).prop_flat_map(strategies::array::<f64>),
        reach in 0..4usize,
    ) {
        let (wiener, row_len, cutoff) = (PooledWiener::new(reach), x.shape()[1], 0.3);
        let found = gains(&wiener, x.as_slice().unwrap(), x.shape(), cutoff);
        for (row, found) in x.as_slice().unwrap().chunks(row_len).zip(found.chunks(row_len)) {
            let shrunk = mapped(&wiener, row, cutoff);
            for f in 0..row_len {
                let term = |g: usize| (reach + 1).saturating_sub(f.abs_diff(g)) as f64 * row[g].powi(2);
                let pooled = (0..row_len).map(term).sum::<f64>() / (reach + 1).pow(2) as f64;
                assert_abs_diff_eq!(found[f], pooled / (pooled + cutoff * cutoff), epsilon = 1e-14);
                assert_abs_diff_eq!(shrunk[f], found[f] * row[f], epsilon = 1e-14);
            }
        }
    }

    #[test]
    fn the_garrote_and_the_fan_follow_their_formulas(
        x in strategies::shape(3..=3, 9).prop_flat_map(strategies::array::<f64>),
        (share, slope) in (0.0..0.9, 0.0..1.0),
    ) {
        let &[rows, columns, len] = x.shape() else { unreachable!() };
        let garrote = PooledGarrote::new(1, share)?;
        let [found, in_fan] = [&garrote as &dyn Shrinkage<f64>, &Fan::new(garrote, slope)?]
            .map(|shrinkage| gains(shrinkage, x.as_slice().unwrap(), x.shape(), 0.3));
        let power = |i, j, f| x.get([i % rows, j % columns, f]).map_or(0.0, |x| x * x / 0.09);
        for (index, (i, j, f)) in sparseis_core::ndarray::indices((rows, columns, len)).into_iter().enumerate() {
            let along = 0.5 * power(i, j, f) + 0.25 * (power(i, j, f + 1) + power(i, j, f.wrapping_sub(1)));
            let beside = power(i + 1, j, f) + power(i + rows - 1, j, f) + power(i, j + 1, f) + power(i, j + columns - 1, f);
            let wanted = (1.0 - 1.0 / ((1.0 - share) * along + share * beside / 4.0)).max(0.0);
            assert_abs_diff_eq!(found[index], wanted, epsilon = 1e-12);
            let steepest = i.min(rows - i).max(j.min(columns - j)) as f64;
            prop_assert_eq!(in_fan[index], if steepest > slope * (f as f64 + 0.5) + 1.5 { 0.0 } else { found[index] });
        }
    }

    #[test]
    fn thresholds_have_the_gains_of_their_maps(x in vectors::<f64>(40), cutoff in 0.01..1.0) {
        for rule in [Threshold::Soft, Threshold::Hard, Threshold::Half] {
            let wanted = mapped(&rule, &x, Prox::<f64>::weight_for(&rule, cutoff));
            for ((gain, x), wanted) in gains(&rule, &x, &[x.len()], cutoff).iter().zip(&x).zip(wanted) {
                assert_abs_diff_eq!(gain * x, wanted, epsilon = 1e-12);
            }
        }
    }
}
