//! Ground roll against tuned filters.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use sparseis_core::OperatorExt;
use sparseis_operators::{Fourier, sparseis_core::LinearOperator};
use sparseis_reconstruct::ndarray::{ArrayD, Axis};
use sparseis_reconstruct::*;
use sparseis_synth::{Event, Wavelet, gather, gaussian_noise, ground_roll, regular_axis};

use crate::fixtures::{assert_snr, thinned};

struct Shot {
    offsets: Vec<f64>,
    dt: f64,
    truth: ArrayD<f32>,
    data: ArrayD<f32>,
}

impl Shot {
    /// Seeded reflections with a little noise, under modes of ground roll that are 10 dB stronger.
    fn new(
        offsets: Vec<f64>,
        (samples, dt): (usize, f64),
        (hertz, count): (f64, u64),
        modes: &[(f64, [f64; 2])],
    ) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(count);
        let event = |_| {
            let time = random.random_range(0.15..0.95 * samples as f64 * dt);
            let amplitude =
                random.random_range(0.4..1.0) * if random.random() { 1.0 } else { -1.0 };
            Event::hyperbolic(time, 1700.0 + 700.0 * time).with_amplitude(amplitude)
        };
        let (events, wavelet) =
            (Vec::from_iter((0..count).map(event)), Wavelet::ricker(hertz, dt).unwrap());
        let truth = gather(std::slice::from_ref(&offsets), samples, &wavelet, &events).unwrap();
        let truth = &truth + &gaussian_noise(&truth, 34.0, count).unwrap();
        let mut roll = ArrayD::<f32>::zeros(truth.shape());
        for (order, &(peak, velocities)) in (1..).zip(modes) {
            roll.scaled_add(
                1.0 / order as f32,
                &ground_roll(&offsets, samples, dt, peak, velocities).unwrap(),
            );
        }
        let data = &truth + &roll * (10.0 * truth.pow2().sum() / roll.pow2().sum()).sqrt();
        Self { offsets, dt, truth, data }
    }

    fn split_spread() -> Self {
        Self::new(
            regular_axis(96, -1187.5, 25.0),
            (600, 0.004),
            (25.0, 30),
            &[(12.0, [350.0, 700.0])],
        )
    }

    fn options(&self) -> DenoiseOptions {
        let options = DenoiseOptions::default().with_noise(vec![Noise::GroundRoll]);
        options.with_dt(self.dt).with_offsets(self.offsets.clone())
    }

    /// The best SNR of f-k fans and of high-pass filters, each tuned against the truth.
    fn best_filter(&self) -> f64 {
        let padded = [2 * self.data.shape()[0], 2 * self.data.shape()[1]];
        let fourier = Fourier::<f32>::padded(self.data.shape(), &padded).unwrap();
        let spectrum = fourier.forward(&self.data).unwrap();
        let score = |gain: &dyn Fn(f64, f64) -> f64| {
            let gains = ArrayD::from_shape_fn(fourier.range_shape(), |at| {
                let k = at[0].min(padded[0] - at[0]) as f64
                    / (padded[0] as f64 * (self.offsets[1] - self.offsets[0]));
                gain(k, at[1] as f64 / (padded[1] as f64 * self.dt) + 1e-9) as f32
            });
            snr(&self.truth, &fourier.adjoint(&(&spectrum * &gains)).unwrap()).unwrap()
        };
        let fan = |step| {
            score(&|k, f| ((1.3 - k / f * 500.0 * 1.25f64.powi(step)) / 0.6).clamp(0.0, 1.0))
        };
        let high_pass = |step| score(&|_, f| 1.0 / (1.0 + (f64::from(10 + 2 * step) / f).powi(12)));
        (0..12).flat_map(|step| [fan(step), high_pass(step)]).fold(f64::MIN, f64::max)
    }
}

#[test]
fn it_beats_tuned_fan_and_high_pass_filters_by_three_decibels() {
    let two_modes = [(11.0, [300.0, 550.0]), (16.0, [520.0, 850.0])];
    for shot in [
        Shot::new(regular_axis(96, 10.0, 10.0), (500, 0.004), (30.0, 8), &[(10.0, [250.0, 500.0])]),
        Shot::split_spread(),
        Shot::new(regular_axis(60, 40.0, 20.0), (800, 0.002), (35.0, 14), &two_modes),
        Shot::new(regular_axis(48, 50.0, 50.0), (750, 0.004), (28.0, 40), &[(9.0, [450.0, 900.0])]),
    ] {
        let (result, filter) =
            (denoise(&shot.data, &shot.options()).unwrap().data, shot.best_filter());
        println!("{:.1} dB, and the best filter {filter:.1}", snr(&shot.truth, &result).unwrap());
        assert_snr(&shot.truth, &result, filter + 3.0);
        let clean = denoise(&shot.truth, &shot.options()).unwrap();
        assert_eq!((clean.report.ground_roll, clean.data), (None, shot.truth));
    }
}

#[test]
fn outside_the_cone_and_the_band_nothing_changes() {
    let shot = Shot::split_spread();
    let options = shot.options().with_velocity_max(800.0).with_frequency_max(20.0).with_delay(0.1);
    let result = denoise(&shot.data, &options).unwrap();
    let found = result.report.ground_roll.unwrap();
    assert_eq!((found.velocity_max, found.frequency_max), (800.0, 20.0));
    let removed = &shot.data - &result.data;
    for (at, &sample) in removed.indexed_iter() {
        let is_inside = 0.1 + at[1] as f64 * shot.dt > shot.offsets[at[0]].abs() / 800.0;
        assert!(is_inside || sample == 0.0);
    }
    let spectrum = Fourier::padded(removed.shape(), &[1000]).unwrap().forward(&removed).unwrap();
    let by_quarter_hertz = spectrum.mapv(|value| value.norm_sqr()).sum_axis(Axis(0));
    assert!(by_quarter_hertz.iter().skip(100).sum::<f32>() < 0.01 * by_quarter_hertz.sum());
}

#[test]
fn a_spacing_serves_for_offsets_and_all_kinds_go_in_one_run() {
    let shot = Shot::split_spread();
    let unplaced = shot.options().with_offsets(vec![0.0; 96]);
    assert!(denoise(&shot.data, &unplaced).unwrap_err().to_string().contains("dx"));

    let mut data = thinned(&(&shot.data + &gaussian_noise(&shot.truth, 6.0, 1).unwrap()), 0.1, 2);
    let spiked = (70..).find(|&trace| data[[trace, 0]] != 0.0).unwrap();
    data[[spiked, 150]] = 80.0;
    let options =
        unplaced.with_dx(25.0).with_noise(vec![Noise::Random, Noise::GroundRoll, Noise::Erratic]);
    let result = denoise(&data, &options).unwrap();
    assert_snr(&shot.truth, &result.data, 9.0);
    assert!(result.report.changes.iter().any(|change| change.cell == spiked));
}
