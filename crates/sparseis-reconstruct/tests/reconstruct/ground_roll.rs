//! Ground roll against tuned filters.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use sparseis_core::OperatorExt;
use sparseis_operators::{Fourier, sparseis_core::LinearOperator};
use sparseis_reconstruct::ndarray::{Array2, ArrayD, Axis, s};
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

    /// Reflections without ground roll, behind first arrivals at 2,000 m/s.
    fn with_first_arrivals(offsets: Vec<f64>) -> Self {
        let mut shot = Self::new(offsets, (500, 0.004), (30.0, 25), &[(10.0, [300.0, 500.0])]);
        let wavelet = Wavelet::ricker(30.0, shot.dt).unwrap();
        let direct = [Event::hyperbolic(0.02, 2000.0)];
        shot.truth += &gather(std::slice::from_ref(&shot.offsets), 500, &wavelet, &direct).unwrap();
        shot.data = shot.truth.clone();
        shot
    }

    /// The sum of modes with these slowest velocities, after paths of these lengths.
    fn modes(&self, paths: &[f64], velocities: &[f64]) -> Array2<f32> {
        let mode = |&slowest: &f64| {
            ground_roll(paths, self.data.shape()[1], self.dt, 11.0, [slowest, 1.3 * slowest])
                .unwrap()
        };
        velocities.iter().map(mode).reduce(|sum, own| sum + own).unwrap()
    }

    /// Adds noise with this multiple of the energy of the truth.
    fn add(&mut self, noise: &Array2<f32>, energy: f32) {
        self.data += &(noise * (energy * self.truth.pow2().sum() / noise.pow2().sum()).sqrt());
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
fn a_broad_cone_goes_better_than_by_a_tuned_filter() {
    let mut shot = Shot::with_first_arrivals(regular_axis(100, 20.0, 8.0));
    shot.add(&shot.modes(&shot.offsets, &[260.0, 320.0, 400.0, 500.0, 620.0, 780.0]), 10.0);
    let (result, filter) = (denoise(&shot.data, &shot.options()).unwrap().data, shot.best_filter());
    println!(
        "broad: {:.1} dB, and the best filter {filter:.1}",
        snr(&shot.truth, &result).unwrap()
    );
    assert_snr(&shot.truth, &result, filter + 3.0);
}

#[test]
fn back_scatter_goes_though_it_is_no_louder_than_the_reflections() {
    let mut shot = Shot::with_first_arrivals(regular_axis(80, 10.0, 8.0));
    shot.add(&shot.modes(&shot.offsets, &[450.0]), 10.0);
    let without = shot.data.clone();
    for scatterer in [200.0, 330.0, 480.0] {
        let paths = Vec::from_iter(shot.offsets.iter().map(|x| scatterer + (x - scatterer).abs()));
        let mut echo = shot.modes(&paths, &[450.0]);
        echo.slice_mut(s![(scatterer / 8.0) as usize.., ..]).fill(0.0);
        shot.add(&echo, 0.05);
    }
    let [with, plain] =
        [&shot.data, &without].map(|data| denoise(data, &shot.options()).unwrap().data);
    let left = (with - plain).pow2().sum() / (&shot.data - without).pow2().sum();
    println!("back-scatter: {left} is left");
    assert!(left < 0.05);
}

#[test]
fn the_first_arrivals_place_the_source_whatever_channel_is_loudest() {
    // The place of the first trace along the line, and the source's distance from the line.
    for (first, aside) in
        [(300.0, 0.0), (-1475.0, 0.0), (-412.5, 0.0), (-700.0, 350.0), (0.0, 400.0)]
    {
        let offsets = regular_axis(56, first, 25.0).into_iter().map(|x| x.hypot(aside)).collect();
        let mut shot = Shot::with_first_arrivals(offsets);
        shot.add(&shot.modes(&shot.offsets, &[400.0]), 10.0);
        let loud = gaussian_noise(&shot.data, -20.0, 1).unwrap();
        shot.data.slice_mut(s![40..43, ..]).assign(&loud.slice(s![40..43, ..]));
        shot.data.slice_mut(s![8, ..]).fill(0.0);

        // The first sample that changes is at the edge of the cone, and so tells the offset.
        let options = shot.options().with_offsets(Vec::new()).with_dx(25.0);
        let options = options.with_velocity_max(1000.0).with_frequency_max(30.0);
        let removed = &shot.data - denoise(&shot.data, &options).unwrap().data;
        for (cell, trace) in removed.outer_iter().enumerate().filter(|&(cell, _)| cell != 8) {
            let edge = trace.iter().position(|&sample| sample != 0.0).unwrap();
            let (found, offset) = (1000.0 * edge as f64 * shot.dt, shot.offsets[cell]);
            // It errs towards the source, by up to two periods of the first arrivals.
            assert!(
                (-140.0..30.0).contains(&(found - offset)),
                "{first}, {aside}: {found} for {offset}"
            );
        }
    }
}

#[test]
fn a_strength_of_zero_removes_nothing() {
    let shot = Shot::split_spread();
    assert_eq!(denoise(&shot.data, &shot.options().with_strength(0.0)).unwrap().data, shot.data);
}

#[test]
fn any_line_takes_a_spacing() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for case in 0..300 {
        let shape = [random.random_range(1..24), random.random_range(1..[4, 90][case % 2])];
        let live = [0.02, 0.3, 1.0][case % 3];
        let mut data = Array2::from_shape_simple_fn(shape, || {
            f32::from(random.random_bool(live)) * random.random_range(-1.0..1.0f32).powi(9)
        });
        data[[0, 0]] = 1.0;
        let mut options = DenoiseOptions::default().with_noise(vec![Noise::GroundRoll]);
        options.velocity_max =
            random.random_bool(0.7).then(|| 10f64.powi(random.random_range(-9..30)));
        options.frequency_max =
            random.random_bool(0.5).then(|| 10f64.powi(random.random_range(-9..9)));
        let options =
            options.with_dt(0.004).with_dx(10.0).with_delay(random.random_range(-0.2..0.2));
        assert!(denoise(&data, &options).unwrap().data.iter().all(|sample| sample.abs() < 10.0));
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
