//! Impedance and the tie of a well, on earths that are known.

use std::ops::ControlFlow;

use sparseis_deconv::ndarray::{Array2, Axis, s};
use sparseis_deconv::{Error, ImpedanceOptions, Inversion, Sampled, Wavelet, well_tie};
use sparseis_synth::{folded_reflectivity, gaussian_noise};

const DT: f64 = 0.004;

fn ricker(degrees: f64) -> (sparseis_synth::Wavelet, Wavelet) {
    let pulse = sparseis_synth::Wavelet::ricker(25.0, DT).unwrap().rotated(degrees);
    let wavelet = Wavelet::new(pulse.samples(), pulse.origin()).unwrap();
    (pulse, wavelet)
}

/// ln Z of dipping beds with a fault after trace 17, its running mean, and its stack.
fn earth() -> [Array2<f32>; 3] {
    let beds = [0.0, 0.2, -0.1, 0.15, 0.15, -0.2, 0.1, -0.15, -0.15, 0.05, 0.3, 0.1, 0.1, 0.0];
    let level = |x: usize, t: usize| beds[(t.min(159) + x / 6 + 7 * (x / 18)) / 14];
    let mean = |x, t: usize| {
        let weight = |u: usize| (-(u.abs_diff(t) as f32 / 20.0).powi(2)).exp();
        (0..160).map(|u| weight(u) * level(x, u)).sum::<f32>() / (0..160).map(weight).sum::<f32>()
    };
    let made =
        |of: &dyn Fn(usize, usize) -> f32| Array2::from_shape_fn((30, 160), |(x, t)| of(x, t));
    let contrasts = made(&|x, t| (level(x, t + 1) - level(x, t)) / 2.0);
    [made(&level), made(&mean), ricker(30.0).0.convolve(&contrasts)]
}

fn known() -> ImpedanceOptions {
    ImpedanceOptions::default().with_wavelet(ricker(30.0).1)
}

/// The ratio in decibels of what the background lacks to what the result does.
fn gain(truth: &Array2<f32>, trend: &Array2<f32>, impedance: &Array2<f32>) -> f32 {
    10.0 * ((truth - trend).pow2().sum() / (truth - impedance.ln()).pow2().sum()).log10()
}

#[test]
fn continuity_helps_in_noise_and_keeps_a_fault() {
    let [truth, trend, stack] = earth();
    let noisy = &stack + &gaussian_noise(&stack, 3.0, 1).unwrap();
    let invert = |options| {
        let inversion = Inversion::new(&noisy, &options).unwrap();
        inversion.apply(&noisy, Some(&trend.exp())).unwrap().values
    };
    let (coupled, alone) = (invert(known()), invert(known().with_continuity(0.0)));
    let [ours, theirs] = [&coupled, &alone].map(|result| gain(&truth, &trend, result));
    assert!(ours > 5.0 && ours > theirs + 0.5, "{ours} and {theirs}");
    let step = |x: usize| (coupled.row(x + 1).ln() - coupled.row(x).ln()).pow2().sum();
    assert_eq!((0..29).max_by(|&a, &b| step(a).total_cmp(&step(b))), Some(17));
}

#[test]
fn the_noise_is_measured_and_the_result_explains_the_rest() {
    let [_, _, stack] = earth();
    let (pulse, noise) = (ricker(30.0).0, gaussian_noise(&stack, 3.0, 2).unwrap());
    let noisy = &stack + &noise;
    let share = (pulse.convolve(&noise).pow2().sum() / pulse.convolve(&noisy).pow2().sum()).sqrt();
    let inversion = Inversion::new(&noisy, &known()).unwrap();
    assert!((inversion.noise() / f64::from(share) - 1.0).abs() < 0.25, "{}", inversion.noise());

    let result = inversion.apply(&noisy, None).unwrap();
    let mut contrasts = Array2::zeros(stack.dim());
    let steps = &result.values.slice(s![.., 1..]) - &result.values.slice(s![.., ..-1]);
    contrasts.slice_mut(s![.., ..-1]).assign(&(steps / 2.0));
    let modelled = pulse.convolve(&contrasts);
    let explained = 1.0 - (&modelled - &noisy).pow2().sum() / noisy.pow2().sum();
    assert!((f64::from(explained) - result.explained).abs() < 0.02);
    assert!((&modelled - &stack).pow2().sum() < 0.1 * stack.pow2().sum());
}

#[test]
fn units_dead_traces_and_a_third_axis_do_not_matter() {
    let [truth, trend, mut stack] = earth();
    let cube = |section: &Array2<f32>| section.broadcast((3, 30, 160)).unwrap().to_owned();
    stack.row_mut(9).fill(0.0);
    let mut background = 1e6 * trend.exp();
    background.row_mut(9).fill(-1.0);
    let (data, wavelet) = (1e-12 * cube(&stack), ricker(30.0).1);
    let inversion = Inversion::new(&data, &known()).unwrap().recalibrated(&wavelet, 1e-12).unwrap();
    let result = inversion.apply(&data, Some(&cube(&background))).unwrap().values;
    let mut line = result.index_axis(Axis(0), 2).to_owned() / 1e6;
    assert!(line.row(9).iter().all(|&value| value == 0.0));
    line.row_mut(9).assign(&truth.row(9).exp());
    let throw = |levels: &Array2<f32>| &levels.row(18) - &levels.row(17);
    assert!(throw(&line.ln()).dot(&throw(&truth)) > 0.8 * throw(&truth).pow2().sum());
    assert!(gain(&truth, &trend, &line) > 10.0, "{}", gain(&truth, &trend, &line));
}

#[test]
fn mistakes_are_named() {
    let [_, trend, stack] = earth();
    let inversion = Inversion::new(&stack, &known()).unwrap();
    let loud = Inversion::new(&(1e3 * &stack), &known()).unwrap();
    for (result, message) in [
        (inversion.apply(&stack, Some(&trend)), "background: sample"),
        (inversion.apply(&stack, Some(&trend.t())), "[160, 30]"),
        (loud.apply(&stack, Some(&trend.exp())), "data's units"),
    ] {
        assert!(result.unwrap_err().to_string().contains(message), "{message}");
    }
    assert!(Inversion::new(&stack, &known().with_weight(f64::NAN)).is_err());
    let stopped = inversion.apply_with_progress(&stack, None, &|_| ControlFlow::Break(()));
    assert_eq!(stopped.unwrap_err(), Error::Cancelled);
}

#[test]
fn a_tie_finds_shift_phase_and_scale_and_knows_chance() {
    let section = |seed| folded_reflectivity(1, 500, 60, seed).unwrap();
    let (earth, trace) = (section(1), 50.0 * ricker(-70.0).0.convolve(&section(1)));
    let trace = Sampled::new(trace.as_slice().unwrap(), 1.0, DT);
    let tie = |log: &Array2<f32>| {
        well_tie(Sampled::new(log.as_slice().unwrap(), 1.0 - 3.0 * DT, DT), trace, &ricker(20.0).1)
            .unwrap()
    };
    let found = tie(&earth);
    assert!(found.best_correlation > 0.99 && (found.shift - 3.0 * DT).abs() < 2e-4, "{found:?}");
    assert!(
        (found.phase_degrees + 70.0).abs() < 3.0 && (found.rotation_degrees + 90.0).abs() < 3.0
    );
    assert!((found.scale - 50.0).abs() < 1.0 && found.wavelet.correlation(&ricker(-70.0).1) > 0.99);
    let lucky =
        (2..42).map(|seed| tie(&section(seed))).filter(|tie| tie.best_correlation > tie.chance);
    assert!(lucky.count() <= 4 && found.chance < 0.7);
}
