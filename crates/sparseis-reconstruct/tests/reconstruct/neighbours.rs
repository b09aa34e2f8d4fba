//! Interpolation with the help of neighbouring gathers.

use sparseis_reconstruct::ndarray::ArrayD;
use sparseis_reconstruct::{InterpolateOptions, interpolate};

use crate::fixtures::{assert_gained, noise, planes, restored, restored_with, thinned, without};

/// A gather of a line whose gathers share a part that no trace of one gather can predict.
fn gather(grid: &[usize], number: u64) -> ArrayD<f32> {
    let shape = [grid, &[150]].concat();
    planes(grid, 150) + noise(&shape, 100) * 0.1 + noise(&shape, number) * 0.02
}

#[test]
fn what_gathers_share_is_restored_whatever_their_gains() {
    for (grid, least) in [(&[48][..], 15.0), (&[10, 12], 16.5)] {
        let truth = gather(grid, 0);
        let data = thinned(&truth, 0.4, 0);
        let neighbour = |(distance, number): (isize, u64)| {
            (distance, thinned(&gather(grid, number), 0.4, number) * 10f32.powi(distance as i32))
        };
        let neighbours = [-2, -1, 1, 2].into_iter().zip(1..).map(neighbour).collect();
        let helped = restored_with(&data, |options| options.neighbours = neighbours);
        assert_eq!(helped.report.neighbours_used, 4);
        let alone = assert_gained(&truth, &data, &restored(&data).data, 0.0);
        assert!(assert_gained(&truth, &data, &helped.data, least) > alone + 2.0);
    }
}

#[test]
fn gathers_that_are_unlike_ours_or_lack_the_same_traces_change_nothing() {
    let data = thinned(&gather(&[48], 0), 0.4, 0);
    for other in [noise(&[48, 150], 7), thinned(&gather(&[48], 1), 0.4, 0), &data * 0.0] {
        assert_eq!(
            restored_with(&data, |options| options.neighbours = vec![(1, other)]),
            restored(&data)
        );
    }
}

#[test]
fn a_neighbour_may_be_dead_all_around_one_of_the_gaps() {
    let truth = gather(&[120], 0);
    let data = without(&truth, |x| x == 10 || x == 100);
    let neighbour = without(&gather(&[120], 1), |x| x >= 75);
    let helped = restored_with(&data, |options| options.neighbours = vec![(1, neighbour)]);
    let alone = assert_gained(&truth, &data, &restored(&data).data, 0.0);
    assert_gained(&truth, &data, &helped.data, alone);
}

#[test]
fn a_neighbour_that_does_not_fit_is_named() {
    let data = thinned(&planes(&[8], 20), 0.3, 0);
    let message = |distance, other| {
        let mut options = InterpolateOptions::default();
        options.neighbours = vec![(distance, other)];
        interpolate(&data, &options).unwrap_err().to_string()
    };
    assert_eq!(
        message(-1, planes(&[7], 20)),
        "invalid neighbours: the gather at -1: its shape is [7, 20], not [8, 20]"
    );
    assert!(message(2, &data / 0.0).contains("at 2: sample 1 of trace 1 is not finite"));
    assert!(message(0, data.clone()).contains("own place"));
}
