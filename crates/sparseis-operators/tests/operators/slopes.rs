use ndarray::{Array2, Array3, Array4, ArrayD, Axis, array};
use proptest::prelude::*;
use sparseis_core::{LinearOperator, OperatorExt, conformance, strategies};
use sparseis_operators::{Difference, Flattening, SlopeDifference, Slopes, TimeShift};

use crate::sinc::kernel;
use crate::twin::{SHAPES, assert_twin, moved, scattered};

/// Shapes of data with a spatial axis, some of them longer than the sinc.
fn shapes() -> impl Iterator<Item = &'static [usize]> {
    SHAPES.into_iter().filter(|shape| shape.len() > 1).chain([&[7, 37][..], &[3, 4, 20]])
}

fn rough(shape: &[usize], steepest: f64) -> Slopes {
    let field = scattered(&[&[shape.len() - 1], shape].concat());
    Slopes::new(&field.mapv(|slope| (steepest * slope) as f32)).unwrap()
}

fn constant(shape: &[usize], slopes: &[f32]) -> Slopes {
    let field = ArrayD::from_shape_fn([&[slopes.len()], shape].concat(), |at| slopes[at[0]]);
    Slopes::new(&field).unwrap()
}

/// The time at which the path through sample `t` of the reference passes `cell`.
fn path(slopes: &Slopes, reference: &[usize], cell: &[usize], t: usize) -> f64 {
    let field = slopes.array();
    let samples = field.shape()[field.ndim() - 1];
    let (mut here, mut time) = (reference.to_vec(), t as f64);
    for axis in 0..cell.len() {
        let slope = |cell: &[usize], time: f64| -> f64 {
            let hat = |k| (1.0 - (time.clamp(0.0, samples as f64 - 1.0) - k as f64).abs()).max(0.0);
            let at = |k| f64::from(field[&[&[axis], cell, &[k]].concat()[..]]);
            (0..samples).map(|k| hat(k) * at(k)).sum()
        };
        while here[axis] != cell[axis] {
            let sign = if cell[axis] > here[axis] { 1.0 } else { -1.0 };
            let next = moved(&here, axis, (here[axis] as f64 + sign) as usize);
            let middle = time + sign * slope(&here, time) / 2.0;
            time += sign * (slope(&here, middle) + slope(&next, middle)) / 2.0;
            here = next;
        }
    }
    time
}

#[test]
fn flattening_follows_its_formula() {
    for shape in shapes() {
        let (slopes, time) = (rough(shape, 2.5), shape.len() - 1);
        for halves in 0..3 {
            let reference = Vec::from_iter(shape[..time].iter().map(|len| (len - 1) * halves / 2));
            let flattening = Flattening::new(&slopes, &reference).unwrap();
            assert_twin(&flattening, shape, 1e-4, &|x, index| {
                let at = path(&slopes, &reference, &index[..time], index[time]);
                let term = |k| kernel(at - k as f64) * x[&moved(index, time, k)[..]];
                (0..shape[time]).map(term).sum()
            });
        }
    }
}

#[test]
fn flattening_along_constant_slopes_is_a_time_shift() {
    for (slopes, samples) in [([0.37, -1.9], 41), ([7.3, 2.0], 12), ([-3e38, 0.1], 1)] {
        let (shape, [along, across]) = ([6, 5, samples], slopes.map(f64::from));
        let delays = Array2::from_shape_fn((6, 5), |(i, j)| {
            along * (2.0 - i as f64) + across * (4.0 - j as f64)
        });
        let shifted = TimeShift::new(&delays, samples, 1.0).unwrap().forward(&scattered(&shape));
        let flattening = Flattening::new(&constant(&shape, &slopes), &[2, 4]).unwrap();
        let errors = flattening.forward(&scattered(&shape)).unwrap() - shifted.unwrap();
        assert!(errors.iter().all(|error| error.abs() < 1e-4), "{slopes:?}");
    }
}

#[test]
fn curved_beds_that_fan_out_become_flat() {
    // The bed at time τ in the middle lies at τ·exp(growth).
    let growth = |i: usize, j: usize| 0.002 * (i as f64 - 5.0).powi(2) + 0.02 * (j as f64 - 3.0);
    let bed = |tau: f64| (0.5 * tau).sin();
    let cube = Array3::from_shape_fn((11, 7, 120), |(i, j, t)| bed(t as f64 / growth(i, j).exp()));
    let field = Array4::from_shape_fn((2, 11, 7, 120), |(axis, i, _, t)| {
        t as f32 * [0.004 * (i as f32 - 5.0), 0.02][axis]
    });
    let flattening = Flattening::new(&Slopes::new(&field).unwrap(), &[5, 3]).unwrap();
    let flat = flattening.forward(&cube).unwrap();
    for (index, value) in flat.indexed_iter().filter(|(index, _)| (10..95).contains(&index[2])) {
        assert!((value - bed(index[2] as f64)).abs() < 5e-3, "{index:?}");
    }
}

#[test]
fn the_difference_follows_its_formula() {
    for shape in shapes() {
        let (slopes, time) = (rough(shape, 2.5), shape.len() - 1);
        let last = shape[time] as isize - 1;
        for axis in 0..time {
            assert_twin(&SlopeDifference::new(&slopes, axis).unwrap(), shape, 1e-4, &|x, index| {
                let slope = slopes.array()[&[&[axis], index].concat()[..]];
                let at = index[time] as f64 + f64::from(slope);
                if index[axis] + 1 == shape[axis] || at < 0.0 || at > last as f64 {
                    return 0.0;
                }
                let next = moved(index, axis, index[axis] + 1);
                let held = |k: isize| x[&moved(&next, time, k.clamp(0, last) as usize)[..]];
                let taps = (-8..=last + 8).map(|k| (kernel(at - k as f64), held(k)));
                let sum: f64 = taps.clone().map(|(weight, _)| weight).sum();
                taps.map(|(weight, value)| weight * value).sum::<f64>() / sum - x[index]
            });
        }
    }
}

#[test]
fn the_difference_along_level_slopes_is_the_plain_one() {
    let (shape, x) = ([4, 3, 19], scattered(&[4, 3, 19]));
    for axis in 0..2 {
        let along = SlopeDifference::new(&constant(&shape, &[0.0; 2]), axis).unwrap();
        assert_eq!(along.forward(&x), Difference::first(&shape, axis).unwrap().forward(&x));
    }
}

#[test]
fn a_constant_has_no_difference_even_at_the_ends() {
    let along = SlopeDifference::new(&rough(&[5, 30], 3.0), 0).unwrap();
    let changes = along.forward(&Array2::from_elem((5, 30), 8.0_f64)).unwrap();
    assert!(changes.iter().all(|change| change.abs() < 1e-13));
}

#[test]
fn the_norm_bound_holds_and_is_near() {
    let field = |slope: fn(f32) -> f32| {
        Slopes::new(&Array3::from_shape_fn((1, 6, 40), |(.., t)| slope(t as f32))).unwrap()
    };
    for (slopes, most) in [
        (field(|_| 2.0), 2.001),
        (field(|_| 0.5), 2.4),
        (field(|t| (0.1 * t).sin()), 2.4),
        // Every sample has the same partner.
        (field(|t| 0.4 - t), 9.0),
    ] {
        let along = SlopeDifference::<f64>::new(&slopes, 0).unwrap();
        let (norm, bound) = (along.estimate_norm(0), along.hints().norm_bound().unwrap());
        assert!(norm <= bound && bound < most, "{norm} and {bound}");
    }
}

#[test]
fn both_conform_for_any_slopes() {
    let fields =
        (strategies::shape(1..=4, 4), strategies::length(40)).prop_flat_map(|(cells, samples)| {
            strategies::array::<f32>([&[cells.len()], &cells[..], &[samples]].concat())
        });
    let steepest = prop::sample::select(vec![0.1, 1.0, 12.0, f32::MAX]);
    proptest!(strategies::config(32), |(field in fields, steepest in steepest, seed: u64)| {
        let (slopes, axes) = (Slopes::new(&(&field * steepest))?, field.ndim() - 2);
        let reference = Vec::from_iter(field.shape()[1..=axes].iter().map(|len| seed as usize % len));
        conformance::check(&Flattening::<f32>::new(&slopes, &reference)?, seed)?;
        conformance::check(&SlopeDifference::<f32>::new(&slopes, seed as usize % axes)?, seed)?;
    });
}

#[test]
fn slopes_take_any_layout() {
    let field = scattered(&[9, 4, 1]).mapv(|slope| slope as f32).reversed_axes();
    let mut reversed = field.view();
    reversed.invert_axis(Axis(1));
    for field in [field.view(), reversed] {
        let slopes = Slopes::new(&field).unwrap();
        assert!(slopes.array() == field && slopes.array().is_standard_layout());
    }
}

#[test]
fn bad_arguments_are_refused() {
    for shape in
        [&[][..], &[1], &[0, 5], &[2, 3, 5], &[1, 0, 5], &[1, 3, 0], &[5, 1, 1, 1, 1, 1, 4]]
    {
        assert!(Slopes::new(&ArrayD::zeros(shape)).is_err(), "{shape:?}");
    }
    assert!(Slopes::new(&array![[[0.0, f32::NAN]]]).is_err());
    assert!(Slopes::new(&array![[[f32::INFINITY]]]).is_err());
    let slopes = constant(&[3, 4, 5], &[0.0; 2]);
    for reference in [&[0][..], &[3, 0], &[0, 4], &[0, 0, 0]] {
        assert!(Flattening::<f64>::new(&slopes, reference).is_err());
    }
    assert!(SlopeDifference::<f64>::new(&slopes, 2).is_err());
}
