//! Separating shots that overlap.

use std::ops::ControlFlow;

use sparseis_reconstruct::ndarray::{ArrayD, Axis, Slice};
use sparseis_reconstruct::{DeblendOptions, Error, deblend, deblend_with_progress, snr};
use sparseis_synth::{Event, Wavelet, blend, firing_times, gather, regular_axis};

const DT: f64 = 0.004;
const SAMPLES: usize = 128;
const LENGTH: f64 = SAMPLES as f64 * DT;

fn shots(grid: &[usize]) -> ArrayD<f32> {
    let axes: Vec<_> = grid.iter().map(|&len| regular_axis(len, 0.0, 10.0)).collect();
    let events = [Event::linear(0.1, &vec![2e-4; grid.len()]), Event::hyperbolic(0.33, 2200.0)];
    gather(&axes, SAMPLES, &Wavelet::ricker(25.0, DT).unwrap(), &events).unwrap()
}

fn dithered(count: usize, fold: f64) -> Vec<f64> {
    firing_times(count, LENGTH / fold, 0.5 * LENGTH, 2).unwrap()
}

#[test]
fn shots_on_one_or_two_axes_come_apart_and_explain_the_record() {
    for (grid, fold) in [(&[48][..], 2.0), (&[48], 3.0), (&[8, 10], 2.0)] {
        let (truth, times) = (shots(grid), dithered(grid.iter().product(), fold));
        let combed = blend(&truth, &times, DT).unwrap();
        let found = deblend(&combed, &times, DT, &Default::default()).unwrap();
        let (before, after) = (snr(&truth, &combed).unwrap(), snr(&truth, &found.data).unwrap());
        assert!(before < 2.0 && after > 25.0, "{before} to {after} dB on {grid:?}");
        assert!(snr(&combed, &blend(&found.data, &times, DT).unwrap()).unwrap() > 35.0);
        let report = found.report;
        assert!(report.explained > 0.999 && report.agreement > 0.999 && report.dithered);
        assert!((report.fold - fold).abs() < 0.25, "{report:?}");
    }
}

#[test]
fn the_trial_tells_how_much_of_a_faint_tail_stays() {
    let wavelet = Wavelet::ricker(25.0, DT).unwrap();
    let layers = wavelet.convolve(&sparseis_synth::folded_reflectivity(48, 200, 60, 1).unwrap());
    let times = firing_times(48, 0.4, 0.3, 2).unwrap();
    let separated = |decibels: f32| {
        let mut truth = layers.clone();
        for (t, mut column) in truth.columns_mut().into_iter().enumerate() {
            column *= 10f32.powf(-decibels / 20.0 * t as f32 / 200.0);
        }
        let combed = blend(&truth, &times, DT).unwrap();
        let found = deblend(&combed, &times, DT, &Default::default()).unwrap();
        let [truth, result] = [&truth, &found.data].map(|a| a.slice_axis(Axis(1), (160..).into()));
        (f64::from((&truth * &result).sum() / truth.pow2().sum()), found.report)
    };
    assert_eq!(separated(0.0).1.amplitude_kept, [None; 5]);
    let (tail, report) = separated(60.0);
    let kept = report.amplitude_kept.map(Option::unwrap);
    assert!(report.explained > 0.999 && kept[0] > 0.9, "{report:?}");
    assert!(tail < 0.6 && (kept[4] - tail).abs() < 0.25, "{tail} against {kept:?}");
}

#[test]
fn the_scale_the_epoch_and_long_pauses_do_not_matter() {
    let (truth, mut times) = (shots(&[32]), dithered(32, 2.0));
    times[20..].iter_mut().for_each(|time| *time += 3e7);
    let combed = blend(&truth, &times, DT).unwrap();
    let plain = deblend(&combed, &times, DT, &Default::default()).unwrap().data;
    assert!(snr(&truth, &plain).unwrap() > 25.0);
    times.iter_mut().for_each(|time| *time += 1.7e9);
    let tiny = deblend(&(combed * 1e-20), &times, DT, &Default::default()).unwrap().data;
    assert!(snr(&plain, &(tiny * 1e20)).unwrap() > 50.0);
}

#[test]
fn a_shot_whose_trace_is_lost_still_leaves_the_others() {
    let (mut truth, times) = (shots(&[48]), dithered(48, 2.0));
    let mut combed = blend(&truth, &times, DT).unwrap();
    for gather in [&mut truth, &mut combed] {
        gather.slice_axis_mut(Axis(0), Slice::new(5, None, 11)).fill(0.0);
    }
    let found = deblend(&combed, &times, DT, &Default::default()).unwrap().data;
    assert!(snr(&truth, &found).unwrap() > 25.0);
    assert!(found.index_axis(Axis(0), 16).iter().all(|&sample| sample == 0.0));
}

#[test]
fn what_does_not_overlap_or_does_not_fit_the_times_is_unchanged() {
    let (truth, mut times) = (shots(&[32]), firing_times(32, LENGTH + 0.1, 0.1, 1).unwrap());
    let found = deblend(&truth, &times, DT, &Default::default()).unwrap();
    assert!(found.data == truth && found.report.iterations == 0 && found.report.agreement > 0.98);

    times[31] = times[30] + 0.1;
    let combed = blend(&truth, &times, DT).unwrap();
    let found = deblend(&combed, &times, DT, &Default::default()).unwrap().data;
    let apart = Slice::from(..30);
    assert!(
        found.slice_axis(Axis(0), apart) == combed.slice_axis(Axis(0), apart) && found != combed
    );

    let combed = blend(&truth, &dithered(32, 2.0), DT).unwrap();
    let wrong = firing_times(32, 0.5 * LENGTH, 0.5 * LENGTH, 3).unwrap();
    let found = deblend(&combed, &wrong, DT, &Default::default()).unwrap();
    assert!(found.data == combed && found.report.agreement < 0.3, "{:?}", found.report);
}

#[test]
fn even_intervals_and_two_sources_in_step_have_no_dither() {
    let options = DeblendOptions::default().with_iterations(2);
    for lag in [0.2, 0.05] {
        let times =
            Vec::from_iter((0..24).map(|at| 0.4 * f64::from(at / 2) + lag * f64::from(at % 2)));
        let combed = blend(&shots(&[24]), &times, DT).unwrap();
        assert!(!deblend(&combed, &times, DT, &options).unwrap().report.dithered);
    }
}

#[test]
fn bad_times_are_refused_and_the_work_can_be_stopped() {
    let (mut times, options) = (dithered(12, 2.0), DeblendOptions::default());
    let combed = blend(&shots(&[12]), &times, DT).unwrap();
    let stopped = deblend_with_progress(&combed, &times, DT, &options, &|_| ControlFlow::Break(()));
    assert_eq!(stopped, Err(Error::Cancelled));
    let refusal = |times: &[f64]| deblend(&combed, times, DT, &options).unwrap_err().to_string();
    assert!(refusal(&times[1..]).contains("11 times for 12 shots"));
    times[3] = f64::NAN;
    assert!(refusal(&times).contains("trace 4"));
}
