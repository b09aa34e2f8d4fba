use std::f64::consts::TAU;

use sparseis_synth::ground_roll;

#[test]
fn each_frequency_travels_at_its_phase_velocity() {
    let shot = ground_roll(&[200.0, -205.0], 1000, 0.004, 12.0, [300.0, 600.0]).unwrap();
    for hertz in [6.0, 12.0, 20.0] {
        let [near, far] = [0, 1].map(|trace| {
            let sum = |wave: fn(f64) -> f64| -> f64 {
                shot.row(trace)
                    .iter()
                    .zip(0..)
                    .map(|(&x, t)| f64::from(x) * wave(TAU * hertz * 0.004 * f64::from(t)))
                    .sum()
            };
            sum(f64::sin).atan2(sum(f64::cos))
        });
        let velocity = TAU * hertz * 5.0 / (far - near).rem_euclid(TAU);
        approx::assert_relative_eq!(
            velocity,
            300.0 + 300.0 * (-hertz * hertz / 288.0_f64).exp(),
            max_relative = 1e-3
        );
    }
    assert!(ground_roll(&[f64::NAN], 10, 0.004, 12.0, [300.0, 600.0]).is_err());
    assert!(ground_roll(&[1.0], 10, 0.004, 12.0, [600.0, 300.0]).is_err());
}
