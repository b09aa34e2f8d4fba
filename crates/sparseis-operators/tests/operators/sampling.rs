use ndarray::{ArrayD, array};
use proptest::prelude::*;
use sparseis_core::strategies;
use sparseis_operators::Sampling::{self, Jittered, Piecewise, Random, Regular};
use sparseis_operators::{SamplingOptions, largest_gap, sampling_mask};

fn options(scheme: Sampling, pieces: Option<usize>, seed: u64) -> SamplingOptions {
    let mut options = SamplingOptions::default();
    (options.scheme, options.pieces, options.seed) = (scheme, pieces, seed);
    options
}

fn mask(scheme: Sampling, shape: &[usize], keep: usize, seed: u64) -> ArrayD<bool> {
    sampling_mask(shape, keep, &options(scheme, None, seed)).unwrap()
}

fn part_of(whole: usize, share: f64) -> usize {
    1 + (share * whole as f64) as usize
}

proptest! {
    #![proptest_config(strategies::config(400))]

    #[test]
    fn counts_are_exact_and_seeds_repeat(
        shape in strategies::shape(1..=4, 9), share in 0.0..1.0, seed: u64,
    ) {
        let keep = part_of(shape.iter().product(), share);
        for scheme in [Regular, Random, Jittered, Piecewise] {
            let live = mask(scheme, &shape, keep, seed);
            prop_assert_eq!(live.iter().filter(|&&live| live).count(), keep);
            prop_assert_eq!(live, mask(scheme, &shape, keep, seed));
        }
    }

    #[test]
    fn gaps_on_a_line_keep_their_bounds(
        n in 1..300usize, share in 0.0..1.0, split in 0.0..1.0, seed: u64,
    ) {
        let keep = part_of(n, share);
        let pieces = part_of(keep, split);
        let cell = n.div_ceil(keep);
        let regular = mask(Regular, &[n], keep, seed);
        let between = regular.as_slice().unwrap().split(|&live| live).rev().skip(1);
        prop_assert!(between.map(<[bool]>::len).all(|gap| gap < cell));
        prop_assert!(largest_gap(&regular) <= 2 * (cell - 1));
        prop_assert!(largest_gap(&mask(Jittered, &[n], keep, seed)) <= 2 * (cell - 1));
        let piecewise = sampling_mask(&[n], keep, &options(Piecewise, Some(pieces), seed))?;
        let bound = 2 * (keep.div_ceil(pieces) * (n - keep)).div_ceil(keep);
        prop_assert!(largest_gap(&piecewise) <= bound);
    }

    #[test]
    fn holes_on_a_grid_span_at_most_two_cells(
        rows in 12..40usize, columns in 12..40usize, share in 0.05..1.0, seed: u64,
    ) {
        let keep = part_of(rows * columns, share);
        for (scheme, per_cell) in [(Regular, 1.0), (Jittered, 1.0), (Piecewise, 3.0)] {
            let side = f64::sqrt(per_cell / share).ceil() as usize;
            prop_assert!(largest_gap(&mask(scheme, &[rows, columns], keep, seed)) <= 2 * side);
        }
    }
}

#[test]
fn regular_designs_are_lattices() {
    assert!(mask(Regular, &[256], 86, 0).indexed_iter().all(|(i, &live)| live == (i[0] % 3 == 0)));
    let grid = mask(Regular, &[8, 6], 12, 0);
    assert!(grid.indexed_iter().all(|(i, &live)| live == (i[0] % 2 == 0 && i[1] % 2 == 0)));
}

#[test]
fn random_designs_favour_no_position() {
    for scheme in [Random, Jittered, Piecewise] {
        let mut hits = ArrayD::<f64>::zeros(vec![18]);
        (0..900).for_each(|seed| hits += &mask(scheme, &[18], 6, seed).mapv(f64::from));
        assert!(hits.iter().all(|hits| (hits - 300.0).abs() < 60.0), "{scheme}: {hits}");
    }
}

#[test]
fn the_largest_gap_of_a_grid_is_a_square() {
    let live = array![[1, 0, 0, 0], [1, 0, 0, 1], [0, 1, 0, 0]].mapv(|live| live == 1);
    assert_eq!(largest_gap(&live), 2);
    assert_eq!(largest_gap(&array![[false, false, false, true]]), 3);
    assert_eq!(largest_gap(&array![true, true]), 0);
}

#[test]
fn impossible_counts_are_refused() {
    for (keep, pieces) in [(0, None), (11, None), (4, Some(0)), (4, Some(5))] {
        assert!(sampling_mask(&[10], keep, &options(Piecewise, pieces, 0)).is_err());
    }
}
