use std::f64::consts::PI;

use ndarray::{Array1, Array2, ArrayD, Axis, Dimension, array};
use sparseis_core::OperatorExt;
use sparseis_operators::{MoveoutOptions, NormalMoveout, SincSampling, TimeShift};

use crate::twin::{SHAPES, assert_twin, scattered};

const DT: f64 = 0.004;

pub(crate) fn kernel(distance: f64) -> f64 {
    match distance.abs() {
        ..1e-9 => 1.0,
        8.0.. => 0.0,
        d => (PI * d).sin() / (PI * d) * (6.0 * ((1.0 - d * d / 64.0).sqrt() - 1.0)).exp(),
    }
}

/// One trace of a section, at a position in samples.
fn read(x: &ArrayD<f64>, trace: usize, position: f64) -> f64 {
    (0..x.shape()[1]).map(|k| kernel(position - k as f64) * x[[trace, k]]).sum()
}

#[test]
fn shifts_follow_their_formula() {
    let delays = array![0.0, 0.0013, -0.0301, 0.012, -1e-19, 0.19, -1e30];
    for samples in [1, 2, 17, 50] {
        let shift = TimeShift::new(&delays, samples, DT).unwrap();
        assert_twin(&shift, &[7, samples], 1e-13, &|x, index| {
            read(x, index[0], index[1] as f64 - delays[index[0]] / DT)
        });
    }
}

#[test]
fn a_shift_by_whole_samples_is_exact() {
    let shift = TimeShift::new(&array![0.3], 5, 0.1).unwrap();
    let shifted = shift.forward(&array![[1.0, 2.0, 3.0, 4.0, 5.0]]).unwrap();
    assert_eq!(shifted, array![[0.0, 0.0, 0.0, 1.0, 2.0]].into_dyn());
}

#[test]
fn sampling_follows_its_formula_on_any_number_of_axes() {
    for shape in SHAPES.into_iter().chain([&[23, 19][..]]) {
        for axes in 1..=shape.len() {
            let shares = [0.0, 1.0, 0.5, 0.37, 0.81];
            let positions = Array2::from_shape_fn((5, axes), |(row, axis)| {
                shares[(row + axis) % 5] * (shape[axis] as f64 + 0.5) - 1.0
            });
            let sampling = SincSampling::new(shape, &positions).unwrap();
            assert_twin(&sampling, &[&[5], &shape[axes..]].concat(), 1e-13, &|x, index| {
                let kept = x.indexed_iter().filter(|(at, _)| at.slice()[axes..] == index[1..]);
                kept.map(|(at, value)| {
                    let weight = |axis| kernel(positions[[index[0], axis]] - at[axis] as f64);
                    value * (0..axes).map(weight).product::<f64>()
                })
                .sum()
            });
        }
    }
}

#[test]
fn the_kernel_has_its_stated_accuracy() {
    let positions = Array2::from_shape_fn((41, 1), |(row, _)| 8.0 + row as f64 / 40.0);
    let sampling = SincSampling::new(&[18, 152], &positions).unwrap();
    // Sines and cosines up to three quarters of the Nyquist frequency.
    let wave = |x: f64, k: usize| (PI * (0.01 * (k / 2) as f64 * x + 0.5 * (k % 2) as f64)).sin();
    let found = sampling.forward(&Array2::from_shape_fn((18, 152), |(x, k)| wave(x as f64, k)));
    for (index, value) in found.unwrap().indexed_iter() {
        assert!((value - wave(positions[[index[0], 0]], index[1])).abs() < 2e-3, "{index:?}");
    }
}

#[test]
fn moveout_follows_its_formula_and_mutes_by_the_stretch() {
    let offsets = array![0.0, -130.0, 410.0, 9000.0];
    for (samples, start) in [(1, 0.0), (2, 0.3), (97, 0.0), (120, 0.05), (60, -0.022)] {
        let velocities = Array2::from_shape_fn((4, samples), |(i, t)| (1500 + 9 * t + i) as f64);
        let options = MoveoutOptions::default().with_start(start).with_stretch(0.4);
        let moveout = NormalMoveout::new(&offsets, &velocities, DT, &options).unwrap();
        let arrival = |i: usize, t: usize| {
            (start + DT * t as f64).hypot(offsets[i] / velocities[[i, t.min(samples - 1)]])
        };
        let live = moveout.live();
        assert_twin(&moveout, &[4, samples], 1e-4, &|x, index| {
            let (i, t) = (index[0], index[1]);
            let stretch = DT / (arrival(i, t + 1) - arrival(i, t)) - 1.0;
            let position = (arrival(i, t) - start) / DT;
            let is_live = (-1.0..0.4).contains(&stretch) && position < samples as f64 - 0.999_999;
            assert_eq!(live[index], is_live, "{index:?}");
            if is_live { read(x, i, position) } else { 0.0 }
        });
    }
}

#[test]
fn the_inverse_moveout_reads_at_the_vertical_time() {
    let (offsets, velocities) = (array![0.0, 300.0], Array1::from_elem(150, 2000.0));
    let moveout = NormalMoveout::new(&offsets, &velocities, DT, &Default::default()).unwrap();
    let (live, inverse) = (moveout.live(), moveout.inverse());
    let restored = inverse.live();
    // Straight lines between the samples place a time to a few thousandths of a sample.
    assert_twin(&inverse, &[2, 150], 1e-2, &|x, index| {
        let (i, across) = (index[0], offsets[index[0]] / 2000.0 / DT);
        let vertical = ((index[1] as f64).powi(2) - across * across).max(0.0).sqrt();
        let is_live = live[[i, vertical as usize]] && live[[i, vertical.ceil() as usize]];
        assert_eq!(restored[index], is_live, "{index:?}");
        if is_live { read(x, i, vertical) } else { 0.0 }
    });
}

#[test]
fn crossing_curves_are_muted_and_the_later_one_is_restored() {
    let velocities = Array1::from_shape_fn(200, |t| if t < 100 { 1500.0 } else { 3000.0 });
    let options = MoveoutOptions::default().with_stretch(f64::INFINITY);
    let moveout = NormalMoveout::new(&array![600.0], &velocities, DT, &options).unwrap();
    assert_eq!([98, 99, 100].map(|t| moveout.live()[[0, t]]), [true, false, true]);
    // Sample 130 is the arrival of vertical times 83 and 120.
    let flat = scattered(&[1, 200]);
    let restored: ArrayD<f64> = moveout.inverse().forward(&flat).unwrap();
    assert!((restored[[0, 130]] - flat[[0, 120]]).abs() < 1e-9);
}

#[test]
fn a_survey_shared_between_threads_equals_its_gathers() {
    let offsets = Array2::from_shape_fn((3, 90), |(gather, i)| (7 * i + gather) as f64);
    let velocities = scattered(&[3, 1, 1]) * 100.0 + Array1::from_elem(500, 2000.0);
    let correct = |offsets: ArrayD<f64>, velocities: ArrayD<f64>, x: ArrayD<f64>| {
        let moveout = NormalMoveout::new(&offsets, &velocities, DT, &Default::default()).unwrap();
        moveout.adjoint(&moveout.forward(&x).unwrap()).unwrap()
    };
    let (offsets, x) = (offsets.into_dyn(), scattered(&[3, 90, 500]));
    let last = |array: &ArrayD<f64>| array.index_axis(Axis(0), 2).to_owned();
    let alone = correct(last(&offsets), last(&velocities), last(&x));
    assert_eq!(last(&correct(offsets, velocities, x)), alone);
}

#[test]
fn bad_arguments_are_refused() {
    assert!(TimeShift::<f64>::new(&array![f64::NAN], 5, DT).is_err());
    assert!(TimeShift::<f64>::new(&array![0.0], 0, DT).is_err());
    assert!(TimeShift::<f64>::new(&array![0.0], 5, 0.0).is_err());
    for positions in [array![[f64::NAN]], array![[4.5]], array![[0.0, 0.0]], Array2::zeros((0, 1))]
    {
        assert!(SincSampling::<f64>::new(&[4], &positions).is_err());
    }
    let refused = |offset: f64, velocities: Array2<f64>, options: MoveoutOptions| {
        NormalMoveout::<f64>::new(&array![0.0, offset], &velocities, DT, &options).is_err()
    };
    let options = MoveoutOptions::default;
    assert!(!refused(1.0, array![[1.0]], options()));
    assert!(refused(f64::INFINITY, array![[1.0]], options()));
    assert!(refused(1.0, array![[0.0]], options()));
    assert!(refused(1.0, Array2::ones((3, 1)), options()));
    assert!(refused(1.0, array![[1.0]], options().with_stretch(f64::NAN)));
    assert!(refused(1.0, array![[1.0]], options().with_start(f64::NAN)));
}
