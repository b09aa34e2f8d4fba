//! The scan for slopes and the field that it makes, against events whose paths are known.

use std::f32::consts::PI;

use ndarray::{Array2, Array3, ArrayD, ArrayRef, Axis, Dimension, s};
use proptest::prelude::*;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use sparseis_core::strategies;
use sparseis_operators::{Aperture, EventPath, SlopeScan, Slopes};

const PERIOD: f64 = 10.0;

fn ricker(lag: f32) -> f32 {
    let square = (PI * lag / PERIOD as f32).powi(2);
    (1.0 - 2.0 * square) * (-square).exp()
}

/// Reflections of uneven strength and spacing, which go on past both ends of a trace.
fn beds(time: f32) -> f32 {
    let bed = |k: i16| {
        let k = f32::from(k);
        (1.0 + 0.5 * (k * k).sin()) * ricker(time - 17.0 * k - 5.0 * (1.7 * k * k).cos())
    };
    let nearest = (time / 17.0) as i16;
    (nearest - 2..=nearest + 2).map(bed).sum()
}

/// An event that meets the position zero at sample 100.
fn line(places: &[f32], slope: f32, curvature: f32) -> Array2<f32> {
    Array2::from_shape_fn((places.len(), 200), |(i, t)| {
        ricker(t as f32 - 100.0 - (slope + 0.5 * curvature * places[i]) * places[i])
    })
}

fn centred(half: i8) -> Vec<f32> {
    (-half..=half).map(f32::from).collect()
}

fn whole<'a>(scan: &'a SlopeScan, shape: &[usize]) -> Aperture<'a> {
    scan.aperture(&Vec::from_iter(shape[..shape.len() - 1].iter().map(|&len| 0..len))).unwrap()
}

/// The path through the middle of the data at sample 100, and its coherence.
fn best<D: Dimension>(data: &ArrayRef<f32, D>, positions: &[Vec<f32>]) -> (EventPath, f32) {
    let scan = SlopeScan::new(data, positions, PERIOD).unwrap();
    let mut aperture = whole(&scan, data.shape());
    let path = aperture.path(100.0);
    (path, aperture.coherence(100.0, &path))
}

#[track_caller]
fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!((found - expected).abs() <= tolerance, "{found} for {expected}");
}

#[test]
fn it_finds_the_slope_and_the_curvature_on_a_line() {
    for (slope, curvature) in [(0.0, 0.0), (0.37, 0.0), (-2.6, 0.2), (1.1, -0.5), (11.0, 0.0)] {
        let (path, _) = best(&line(&centred(6), slope, curvature), &[]);
        assert_near(path.slopes[0], slope, 0.03);
        assert_near(path.curvatures[0][0], curvature, 0.005 + 0.1 * curvature.abs());
        assert_near(path.delay(&[5.0, 0.0, 0.0, 0.0]), 5.0 * slope + 12.5 * curvature, 0.6);
        assert_eq!((&path.slopes[1..], &path.curvatures[1..]), (&[0.0; 3][..], &[[0.0; 4]; 3][..]));
    }
}

#[test]
fn it_finds_the_cross_term_on_a_plane() {
    let cube = Array3::from_shape_fn((9, 7, 200), |(i, j, t)| {
        let (x, y) = (i as f32 - 4.0, j as f32 - 3.0);
        ricker(t as f32 - 100.0 - 1.5 * x + 0.8 * y - 0.15 * x * x - 0.2 * x * y + 0.2 * y * y)
    });
    let (path, coherence) = best(&cube, &[]);
    for (axis, (slope, bends)) in [(1.5, [0.3, 0.2]), (-0.8, [0.2, -0.4])].into_iter().enumerate() {
        assert_near(path.slopes[axis], slope, 0.03);
        assert_near(path.curvatures[axis][0], bends[0], 0.05);
        assert_near(path.curvatures[axis][1], bends[1], 0.05);
    }
    assert!(path.curvatures[0][1] == path.curvatures[1][0] && coherence > 0.95);
}

#[test]
fn it_skips_no_cycle_across_gaps() {
    for slope in [-7.0, 2.5, 4.0] {
        for live in [&[0, 3, 6, 9, 12, 15, 18][..], &[0, 1, 7, 11, 16, 18]] {
            let mut data = line(&centred(9), slope, 0.0);
            (0..19).filter(|i| !live.contains(i)).for_each(|i| data.row_mut(i).fill(0.0));
            assert_near(best(&data, &[]).0.slopes[0], slope, 0.03);
        }
    }
}

#[test]
fn it_goes_by_uneven_and_equal_positions() {
    let places = [-5.0, -4.7, -3.0, -2.6, -2.6, -0.4, 0.0, 0.3, 2.5, 3.0, 5.0];
    let (data, positions) = (line(&places, 3.0, 0.0), [places.map(|x| x + 40.0).to_vec()]);
    let (path, coherence) = best(&data, &positions);
    assert_near(path.slopes[0], 3.0, 0.03);
    assert!(coherence > 0.95 && best(&data, &[]).1 < 0.8);
    assert_eq!(best(&data, &[vec![7.0; 11]]), (EventPath::default(), 0.0));
    let scan = SlopeScan::new(&data, &positions, PERIOD).unwrap();
    assert_eq!(whole(&scan, data.shape()).offset(8), [2.5, 0.0, 0.0, 0.0]);
}

#[test]
fn an_aperture_sees_only_its_own_traces_and_time() {
    let cube = Array3::from_shape_fn((14, 1, 300), |(i, _, t)| {
        let (x, slope) = if i < 7 { (i as f32 - 3.0, 2.0) } else { (i as f32 - 10.0, -1.0) };
        ricker(t as f32 - 60.0 - slope * x) + ricker(t as f32 - 230.0 + slope * x)
    });
    let scan = SlopeScan::new(&cube, &[], PERIOD).unwrap();
    for (side, slope) in [(0..7, 2.0), (7..14, -1.0)] {
        let mut aperture = scan.aperture(&[side, 0..1]).unwrap();
        assert_near(aperture.path(60.0).slopes[0], slope, 0.03);
        assert_near(aperture.path(230.0).slopes[0], -slope, 0.03);
        assert_eq!(aperture.path(60.0).slopes[1], 0.0);
    }
}

#[test]
fn coherence_tells_an_event_from_noise_and_from_a_wrong_path() {
    let event = line(&centred(10), 4.0, 0.0);
    assert_near(best(&event, &[]).1, 1.0, 0.02);
    let scan = SlopeScan::new(&event, &[], PERIOD).unwrap();
    assert!(whole(&scan, event.shape()).coherence(100.0, &EventPath::default()) < 0.0);
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let noise = Array2::from_shape_simple_fn((21, 200), || rng.random_range(-1.0..1.0));
    assert_near(best(&noise, &[]).1, 0.0, 0.15);
    assert_eq!(best(&Array2::zeros((21, 200)), &[]), (EventPath::default(), 0.0));
}

#[test]
fn scale_and_layout_do_not_matter() {
    let data = line(&centred(4), -1.7, 0.2);
    let (path, coherence) = best(&data, &[]);
    for factor in [1e-36, -1.0, 3e38] {
        let scaled = best(&(&data * factor), &[]);
        assert_near(scaled.0.slopes[0], path.slopes[0], 1e-4);
        assert_near(scaled.0.curvatures[0][0], path.curvatures[0][0], 1e-4);
        assert_near(scaled.1, coherence, 1e-4);
    }
    assert_eq!(best(&data.t().as_standard_layout().t(), &[]), (path, coherence));
}

#[test]
fn bad_arguments_are_refused_by_name() {
    let message = |data: &ArrayD<f32>, positions: &[Vec<f32>], period| {
        SlopeScan::new(data, positions, period).unwrap_err().to_string()
    };
    for shape in [&[][..], &[5], &[0, 5], &[3, 0], &[1; 6]] {
        assert!(message(&ArrayD::zeros(shape), &[], PERIOD).contains("shape"));
        assert!(Slopes::estimate(&ArrayD::zeros(shape), PERIOD).is_err());
    }
    let data = ArrayD::ones(&[2, 3, 5][..]);
    for period in [1.9, -4.0, 1e5, f64::NAN] {
        assert!(message(&data, &[], period).contains("period"));
    }
    for sample in [f32::NAN, f32::NEG_INFINITY] {
        assert!(message(&(&data * sample), &[], PERIOD).contains("finite"));
    }
    for list in [vec![0.0, 1.0], vec![0.0, 2.0, 1.0], vec![0.0, 1.0, f32::INFINITY]] {
        assert!(message(&data, &[vec![], list], PERIOD).contains("positions: axis 1"));
    }
    assert!(message(&data, &[vec![], vec![], vec![]], PERIOD).contains("3 spatial axes"));
    let scan = SlopeScan::new(&data, &[], PERIOD).unwrap();
    for sides in [&[][..], &[0..2, 1..1], &[0..3, 0..3], &[0..1, 0..1, 0..1]] {
        assert!(scan.aperture(sides).is_err(), "{sides:?}");
    }
}

#[test]
fn any_shape_spacing_and_time_give_finite_answers() {
    let arrays =
        (strategies::shape(1..=4, 3), strategies::length(30)).prop_flat_map(|(cells, samples)| {
            strategies::array::<f32>([cells, vec![samples]].concat())
        });
    let periods = prop::sample::select(vec![2.0, 7.3, 40.0]);
    let steps = prop::sample::select(vec![0.0, 1e-30, 0.3, 1.0, 1e4, 1e20, 3e38]);
    proptest!(strategies::config(48), |(mut data in arrays, period in periods, step in steps, dead: u64)| {
        for (cell, mut trace) in data.rows_mut().into_iter().enumerate() {
            trace *= (dead >> (cell % 64) & 1) as f32;
        }
        let cells = &data.shape()[..data.ndim() - 1];
        let places = |&len: &usize| Vec::from_iter((0..len).map(|i| step * (i as f32 - 1.0)));
        let scan = SlopeScan::new(&data, &Vec::from_iter(cells.iter().map(places)), period)?;
        let mut aperture = whole(&scan, data.shape());
        for time in [0.0, 11.5, -1e9, f32::MAX, f32::NEG_INFINITY, f32::NAN] {
            let mut path = aperture.path(time);
            prop_assert!(path.curvatures.iter().flatten().chain(&path.slopes).all(|x| x.is_finite()));
            prop_assert!(aperture.coherence(time, &path).abs() < 2.0);
            path.slopes = [time; 4];
            prop_assert!(aperture.coherence(0.0, &path).abs() < 2.0);
        }
        prop_assert_eq!(aperture.offset(cells.iter().product()), aperture.offset(0));
        let slopes = Slopes::estimate(&data, period)?;
        prop_assert_eq!(&slopes.array().shape()[1..].to_vec(), data.shape());
        prop_assert_eq!(&Slopes::new(&slopes.array())?, &slopes);
    });
}

#[test]
fn the_field_of_a_line_follows_beds_that_fan_out() {
    // The bed at time τ in the middle lies at τ·exp(growth).
    let growth = |i: usize| 2e-4 * (i as f32 - 20.0).powi(2);
    let mut data = Array2::from_shape_fn((41, 250), |(i, t)| beds(t as f32 / growth(i).exp()));
    [3, 11, 12, 13, 25, 30, 31].into_iter().for_each(|i| data.row_mut(i).fill(0.0));
    let slopes = Slopes::estimate(&data, PERIOD).unwrap();
    for ((i, t), &found) in slopes.array().slice(s![0, .., ..220]).indexed_iter() {
        assert_near(found, t as f32 * 4e-4 * (i as f32 - 20.0), 0.25);
    }
}

#[test]
fn steep_slopes_reach_the_corners_of_the_field() {
    let data = Array2::from_shape_fn((12, 200), |(i, t)| beds(t as f32 - 8.0 * i as f32));
    for &found in Slopes::estimate(&data, PERIOD).unwrap().array() {
        assert_near(found, 8.0, 0.5);
    }
}

#[test]
fn the_field_of_a_plane_with_gaps_is_right_on_any_number_of_threads() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let live = Array2::from_shape_simple_fn((14, 11), || rng.random_bool(0.7));
    let cube = Array3::from_shape_fn((14, 11, 90), |(i, j, t)| {
        let (x, y) = (i as f32, j as f32);
        f32::from(live[[i, j]]) * beds(t as f32 - 0.05 * x * x + 1.2 * y - 0.04 * x * y)
    });
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Slopes::estimate(&cube, PERIOD).unwrap())
    });
    assert!(one == three);
    for (axis, field) in one.array().axis_iter(Axis(0)).enumerate() {
        for (at, &found) in field.indexed_iter() {
            let (x, y) = (at[0] as f32, at[1] as f32);
            assert_near(found, [0.1 * x + 0.04 * y, 0.04 * x - 1.2][axis], 0.15);
        }
    }
}
