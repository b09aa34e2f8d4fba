use ndarray::array;
use num_complex::Complex32;
use proptest::prelude::*;
use sparseis_core::{LinearOperator, OperatorExt, conformance, strategies};
use sparseis_operators::{Restriction, TraceMask};

proptest! {
    #![proptest_config(strategies::config(32))]

    #[test]
    fn masks_conform(
        draws in strategies::shape(1..=3, 5).prop_flat_map(strategies::array::<f64>),
        samples in strategies::length(7),
        seed: u64,
    ) {
        let live = draws.mapv(|draw| draw > -0.3);
        conformance::check(&TraceMask::<Complex32>::new(&live, samples)?, seed)?;
        match Restriction::<f64>::new(&live, samples) {
            Ok(restriction) => {
                prop_assert_eq!(restriction.hints().range_gram(), Some(1.0));
                conformance::check(&restriction, seed)?;
            }
            Err(_) => prop_assert!(live.iter().all(|live| !live)),
        }
        match Restriction::of_samples(&live) {
            Ok(restriction) => {
                conformance::check(&restriction, seed)?;
                let picked = restriction.forward(&draws)?;
                prop_assert!(picked.iter().eq(draws.iter().filter(|&&draw| draw > -0.3)));
            }
            Err(_) => prop_assert!(live.iter().all(|live| !live)),
        }
    }
}

#[test]
fn restriction_reads_a_grid_in_row_major_order() {
    let live = array![[false, true], [true, true]];
    let picked = Restriction::new(&live, 1).unwrap().forward(&array![[[1.], [2.]], [[3.], [4.]]]);
    assert_eq!(picked.unwrap(), array![[2.], [3.], [4.]].into_dyn());
}
