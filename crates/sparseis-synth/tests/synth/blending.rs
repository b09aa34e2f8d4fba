use ndarray::Array2;
use sparseis_synth::{blend, firing_times};

#[test]
fn each_trace_holds_the_shots_that_overlap_it() {
    let times = firing_times(6, 0.1, 0.08, 3).unwrap();
    assert!((0..6).all(|shot| (0.0..0.08).contains(&(times[shot] - 0.1 * shot as f64))));
    assert_ne!(times, firing_times(6, 0.1, 0.08, 4).unwrap());

    let pulse = |shot: usize, t: f64| (shot + 1) as f64 * (-((t - 0.1) / 0.016).powi(2)).exp();
    let shots = Array2::from_shape_fn((6, 50), |(shot, t)| pulse(shot, 0.004 * t as f64) as f32);
    for ((own, t), &found) in blend(&shots, &times, 0.004).unwrap().indexed_iter() {
        let now = times[own] + 0.004 * t as f64;
        let expected: f64 = (0..6).map(|shot| pulse(shot, now - times[shot])).sum();
        assert!((f64::from(found) - expected).abs() < 1e-5, "{found} for {expected}");
    }
    assert!(blend(&shots, &times[1..], 0.004).is_err());
}
