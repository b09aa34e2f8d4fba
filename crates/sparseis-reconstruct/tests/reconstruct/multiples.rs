//! Removing multiples.

use sparseis_reconstruct::ndarray::{Array2, Axis, s};
use sparseis_reconstruct::{
    DemultipleMethod, DemultipleOptions, DemultipleOutcome, Demultipled, demultiple, snr,
};
use sparseis_synth::{Erratic, Event, Wavelet, erratic_noise, gather, gaussian_noise};

const DT: f64 = 0.004;
const TRACES: usize = 32;
const FAR: f64 = 1600.0;

/// Unevenly spaced, up to `FAR`.
fn offsets() -> Vec<f64> {
    (0..TRACES).rev().map(|back| FAR - 48.0 * back as f64 - 15.0 * (back as f64).sin()).collect()
}

fn of_events(events: &[Event]) -> Array2<f32> {
    let wavelet = Wavelet::ricker(25.0, DT).unwrap();
    gather(&[offsets()], 320, &wavelet, events).unwrap().into_dimensionality().unwrap()
}

/// Events by their time and their moveout at the far offset.
fn curves(events: &[(f64, f64)]) -> Array2<f32> {
    let event = |&(time, moveout): &(f64, f64)| Event::parabolic(time, &[moveout / FAR / FAR]);
    // The faint background keeps the silence between the events from counting as a mute.
    of_events(&Vec::from_iter(events.iter().map(event))) + 1e-6
}

/// The first weakens with offset, and the second changes its sign.
fn primaries() -> Array2<f32> {
    let (mut weakening, mut turning) = (curves(&[(0.2, 0.0), (0.85, 0.0)]), curves(&[(0.55, 0.0)]));
    for (trace, offset) in offsets().into_iter().enumerate() {
        let square = (offset / FAR).powi(2) as f32;
        weakening.row_mut(trace).mapv_inplace(|value| value * (1.0 - 0.6 * square));
        turning.row_mut(trace).mapv_inplace(|value| value * (0.8 - 1.6 * square));
    }
    weakening + turning + curves(&[(1.1, 0.004)])
}

fn multiples() -> Array2<f32> {
    curves(&[(0.42, 0.24), (0.95, 0.12)]) - curves(&[(0.7, 0.18)])
}

fn run(gather: &Array2<f32>, options: &DemultipleOptions) -> Demultipled {
    demultiple(gather, &offsets(), DT, options).unwrap()
}

#[test]
fn multiples_go_and_primaries_keep_their_amplitudes_at_any_scale_and_order() {
    let (truth, gather) = (primaries(), primaries() + multiples());
    let found = run(&gather, &Default::default());
    assert!(snr(&truth, &found.data).unwrap() > 28.0, "{:?}", snr(&truth, &found.data));
    let at_turning = s![.., (0.55 / DT) as usize];
    assert!((&found.data - &truth).slice(at_turning).iter().all(|error| error.abs() < 0.05));
    let ([_, most], cut) = found.report.moveouts.zip(found.report.cut).unwrap();
    assert!((0.24..0.45).contains(&most) && (0.02..0.12).contains(&cut), "{:?}", found.report);

    let order = Vec::from_iter((0..TRACES).map(|trace| trace * 13 % TRACES));
    let in_feet = Vec::from_iter(order.iter().map(|&trace| -offsets()[trace] / 0.3048));
    let other =
        demultiple(&(gather.select(Axis(0), &order) * 1e12), &in_feet, DT, &Default::default());
    assert!(
        snr(&found.data.select(Axis(0), &order), &(other.unwrap().data * 1e-12)).unwrap() > 50.0
    );
}

#[test]
fn the_cut_narrows_only_where_multiples_come_near() {
    let gather = primaries() + curves(&[(0.3, 0.25), (0.98, 0.055), (1.16, 0.05)]);
    let found = run(&gather, &Default::default());
    assert!(snr(&primaries(), &found.data).unwrap() > 18.0, "{:?}", snr(&primaries(), &found.data));
    let panel = found.panel.unwrap();
    let [early, late] = [0.1, 1.1].map(|time| panel.cut[(time / panel.dt) as usize]);
    assert!(early > 1.5 * late && late < 0.045, "{early} and {late}");
}

#[test]
fn a_gather_without_multiples_is_unchanged_with_noise_or_without() {
    for gather in [primaries(), gaussian_noise(&primaries(), 6.0, 1).unwrap() + primaries()] {
        let found = run(&gather, &Default::default());
        assert!(found.data == gather && found.report.outcome == DemultipleOutcome::NoMultiples);
    }
}

#[test]
fn mutes_and_dead_traces_stay_zero_and_out_of_the_fit() {
    let (mut truth, mut gather) = (primaries(), primaries() + multiples());
    for array in [&mut truth, &mut gather] {
        (0..TRACES).for_each(|trace| array.slice_mut(s![trace, ..5 * trace]).fill(0.0));
        array.slice_mut(s![3..;7, ..]).fill(0.0);
    }
    let found = run(&gather, &Default::default()).data;
    assert!(gather.iter().zip(&found).all(|(&own, &found)| own != 0.0 || found == 0.0));
    assert!(snr(&truth, &found).unwrap() > 22.0, "{:?}", snr(&truth, &found));
}

#[test]
fn a_given_cut_and_start_spare_what_they_say() {
    let gather = primaries() + multiples();
    let options = DemultipleOptions::default().with_cut(0.15).with_delay(2.0).with_start(2.6);
    let found = run(&gather, &options).data;
    assert_eq!(found.slice(s![.., ..150]), gather.slice(s![.., ..150]));
    assert!(snr(&(&gather + curves(&[(0.7, 0.18)])), &found).unwrap() > 25.0);
}

#[test]
fn a_gather_that_is_not_corrected_needs_velocities() {
    let truth = of_events(&[Event::hyperbolic(0.55, 2600.0), Event::hyperbolic(0.9, 2600.0)]);
    let gather = &truth - of_events(&[Event::hyperbolic(0.7, 1800.0)]) + 1e-6;
    let found = run(&gather, &Default::default());
    assert!(found.data == gather && found.report.outcome == DemultipleOutcome::NotCorrected);
    let found = run(&gather, &DemultipleOptions::default().with_velocities(vec![2600.0; 320]));
    assert!(snr(&truth, &found.data).unwrap() > 22.0, "{:?}", snr(&truth, &found.data));
}

#[test]
fn the_robust_method_keeps_bursts_out_of_the_model() {
    let gather = primaries() + multiples();
    let bursts =
        erratic_noise(&gather, Erratic::Bursts { share: 0.12, samples: 60 }, -10.0, 1).unwrap();
    let [plain, robust] = [DemultipleMethod::Auto, DemultipleMethod::GroupRadon].map(|method| {
        let found = run(&(&gather + &bursts), &DemultipleOptions::default().with_method(method));
        snr(&primaries(), &(found.data - &bursts)).unwrap()
    });
    assert!(robust > 20.0 && robust > plain + 6.0, "{robust} and {plain} dB");
}

#[test]
fn small_and_odd_gathers_come_back_whole_and_bad_options_are_refused() {
    let (gather, options) = (primaries() + multiples(), DemultipleOptions::default());
    let few = demultiple(&gather.slice(s![..5, ..]), &offsets()[..5], DT, &options).unwrap();
    assert_eq!(few.report.outcome, DemultipleOutcome::TooFewOffsets);
    for samples in [1, 2, 9] {
        let found = run(&gather.slice(s![.., 50..50 + samples]).to_owned(), &options);
        assert!(found.data.iter().all(|sample| sample.is_finite()));
    }
    let refusal =
        |offsets: &[f64], options| demultiple(&gather, offsets, DT, &options).unwrap_err();
    assert!(refusal(&[1.0], options.clone()).to_string().contains("1 for 32 traces"));
    assert!(refusal(&offsets(), options.clone().with_cut(-1.0)).to_string().contains("cut"));
    assert!(refusal(&offsets(), options.with_velocities(vec![1.0])).to_string().contains("320"));
}
