use std::f64::consts::PI;
use std::ops::Range;

use approx::assert_abs_diff_eq;
use sparseis_synth::*;

fn ricker(hertz: f64, time: f64) -> f64 {
    let a2 = (PI * hertz * time).powi(2);
    (1.0 - 2.0 * a2) * (-a2).exp()
}

#[test]
fn events_arrive_between_samples_at_their_formulas() {
    let axes = [vec![-40.0, 13.0, 170.0], regular_axis(4, 0.0, 55.0)];
    let events = [
        Event::linear(0.011, &[3e-4, -1e-4]),
        Event::parabolic(0.2, &[1e-6, 2e-6]).with_amplitude(-0.5),
        Event::hyperbolic(0.37, 1500.0).with_apex(&[20.0, 30.0]),
    ];
    let data = gather(&axes, 100, &Wavelet::ricker(25.0, 0.004).unwrap(), &events).unwrap();
    for (index, &value) in data.indexed_iter() {
        let (x, y, t) = (axes[0][index[0]], axes[1][index[1]], index[2] as f64 * 0.004);
        let hyperbola = 0.37f64.hypot((x - 20.0).hypot(y - 30.0) / 1500.0);
        let expected = ricker(25.0, t - 0.011 - 3e-4 * x + 1e-4 * y)
            - 0.5 * ricker(25.0, t - 0.2 - 1e-6 * x * x - 2e-6 * y * y)
            + ricker(25.0, t - hyperbola);
        assert_abs_diff_eq!(f64::from(value), expected, epsilon = 2e-4);
    }
}

#[test]
fn an_event_needs_a_term_for_each_of_up_to_four_axes() {
    let wavelet = Wavelet::ricker(25.0, 0.004).unwrap();
    let make = |axes, terms: &[f64]| {
        gather(&vec![regular_axis(2, 0.0, 1.0); axes], 8, &wavelet, &[Event::linear(0.0, terms)])
    };
    assert_eq!(make(4, &[0.0; 4]).unwrap().shape(), [2, 2, 2, 2, 8]);
    assert!(make(5, &[0.0; 5]).is_err());
    assert!(make(2, &[0.0]).is_err());
    assert!(make(1, &[f64::NAN]).is_err());
}

#[test]
fn a_deep_reflection_takes_the_least_time() {
    let layers = [Layer::new(100.0, 1500.0), Layer::new(600.0, 3000.0), Layer::new(1.0, 4000.0)];
    let shot = layered_shot(&layers, &[400.0], 900, &Wavelet::ricker(40.0, 0.001).unwrap());
    let shot = shot.unwrap();
    let time_by = |x: f64| 2.0 * (x.hypot(100.0) / 1500.0 + (200.0 - x).hypot(600.0) / 3000.0);
    let least = (0..2000).map(|i| time_by(f64::from(i) * 0.1)).fold(f64::MAX, f64::min);
    let amplitude = (0.4 + 0.2 / 1.5f64).sqrt() / least.sqrt() / 7.0;
    for sample in 450..700 {
        let expected = amplitude * ricker(40.0, sample as f64 * 0.001 - least);
        assert_abs_diff_eq!(f64::from(shot[[0, sample]]), expected, epsilon = 1e-4);
    }
}

#[test]
fn the_six_layer_shot_is_a_split_spread() {
    let shot = six_layer_shot(256, 256).unwrap();
    assert_eq!(shot.row(100), shot.row(156));
    assert_abs_diff_eq!(shot[[128, 50]], 400.0 / 4400.0, epsilon = 1e-3);
}

#[test]
fn the_folded_model_is_seeded_sparse_and_faulted() {
    let model = folded_reflectivity(200, 800, 30, 1).unwrap();
    assert_eq!(model, folded_reflectivity(200, 800, 30, 1).unwrap());
    assert_ne!(model, folded_reflectivity(200, 800, 30, 2).unwrap());
    let mut tops = Vec::new();
    for trace in model.rows() {
        assert!((28..=30).contains(&trace.iter().filter(|&&r| r != 0.0).count()));
        tops.push(trace.iter().position(|&r| r != 0.0).unwrap());
    }
    let broken = |traces: Range<usize>| tops[traces].windows(2).any(|t| t[0].abs_diff(t[1]) > 3);
    assert!(broken(45..60) && broken(150..165));
    assert!(!broken(0..45) && !broken(60..150) && !broken(165..200));
}
