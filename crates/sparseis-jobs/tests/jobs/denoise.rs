//! The list of changed traces, and the residual.

use serde_json::json;
use sparseis_jobs::io::{Outputs, Reader, SurveyOptions};
use sparseis_jobs::ndarray::{Axis, s};
use sparseis_jobs::reconstruct::{Noise, snr};
use sparseis_jobs::{ArrayOptions, Denoise, Residual, Run, Silent, run_array};
use sparseis_synth::{Event, Wavelet, gather, gaussian_noise, regular_axis};

use crate::support::{Line, SAMPLES, shots};

#[test]
fn each_changed_trace_is_listed_once_with_its_number_in_the_input() {
    let mut data = shots();
    data.slice_mut(s![0, 9, ..]).fill(0.0);
    data[[1, 23, 70]] = 40.0;
    let mut line = Line::new(&data);
    line.arrangement.block_samples = 32 * SAMPLES;
    let mut job = Denoise::default();
    job.kill.push("100".parse().unwrap());

    let report = line.complete(job.clone());
    let changed_in_tiles =
        report.parts.iter().filter(|part| part.to_value()["changed_traces"] == 1).count();
    assert_eq!(changed_in_tiles, 2, "the spike is where two tiles overlap");
    let spike = &report.changes[0];
    let expected = json!([
        {"trace": 71, "keys": {"fldr": 12, "tracf": 24}, "reason": spike.reason},
        {"trace": 100, "keys": {"fldr": 13, "tracf": 5}, "reason": "killed"},
    ]);
    assert!(["spike", "burst"].contains(&spike.reason.as_str()));
    assert_eq!(json!(report)["changes"], expected);
    assert_eq!(json!(line.on_cluster(job))["changes"], expected);
}

#[test]
fn the_residual_completes_the_result_except_in_a_killed_trace() {
    let mut data = shots().slice_move(s![0, .., ..]);
    data[[30, 70]] = 40.0;
    data[[7, 3]] = f32::NAN;
    let mut job = Denoise::default();
    (job.kill, job.residual) = (vec!["8".parse().unwrap()], Some(Residual::Array));
    let (arrays, _) = run_array(&job.into(), &data, &ArrayOptions::default(), &Silent).unwrap();

    data.row_mut(7).assign(&arrays[0].slice(s![7, ..]));
    assert!(data.row(7).iter().any(|sample| sample.abs() > 0.5));
    assert!((&arrays[0] + &arrays[1] - data).iter().all(|error| error.abs() < 1e-5));
    assert!(arrays[1][[30, 70]] > 39.0);
}

#[test]
fn repaired_channels_have_the_mute_of_the_shot_and_the_residual_has_the_rest() {
    const MUTE: usize = 8;
    let mut truth = shots().slice_move(s![0, .., ..]);
    truth += &gaussian_noise(&truth, 30.0, 1).unwrap();
    truth.slice_mut(s![.., ..MUTE]).fill(0.0);
    let (mut data, noise) = (truth.clone(), gaussian_noise(&truth, 0.0, 2).unwrap());
    data.row_mut(10).assign(&(30.0 * &noise.row(10)));
    data.row_mut(22).assign(&(1e-3 * &noise.row(22)));
    data.slice_mut(s![22, ..SAMPLES / 2]).fill(0.0);
    data.row_mut(35).mapv_inplace(|sample| -sample);
    let mut job = Denoise::default();
    job.residual = Some(Residual::Array);
    let (arrays, report) =
        run_array(&job.into(), &data, &ArrayOptions::default(), &Silent).unwrap();

    let changes: Vec<_> = report.changes.iter().map(|c| (c.trace, c.reason.as_str())).collect();
    let repairs = [(11, "noisy"), (23, "weak"), (36, "reversed")];
    assert!(repairs.iter().all(|repair| changes.contains(repair)), "{changes:?}");
    assert!(arrays[0].slice(s![.., ..MUTE]).iter().all(|&sample| sample == 0.0));
    assert_eq!(arrays[0].slice(s![35, ..]), truth.row(35));
    for channel in [10, 22] {
        assert!(snr(&truth.row(channel), &arrays[0].slice(s![channel, ..])).unwrap() > 10.0);
    }
    assert!((&arrays[0] + &arrays[1] - data).iter().all(|error| error.abs() < 1e-5));
}

#[test]
fn random_noise_leaves_no_seam_between_tiles() {
    const TRACES: usize = 288;
    let events = [Event::linear(0.06, &[4e-5]), Event::hyperbolic(0.2, 9000.0)];
    let (axes, wavelet) =
        ([regular_axis(TRACES, 0.0, 10.0)], Wavelet::ricker(25.0, 0.004).unwrap());
    let truth = gather(&axes, SAMPLES, &wavelet, &events).unwrap();
    let data = &truth + &gaussian_noise(&truth, 0.0, 1).unwrap();
    let [whole, tiled] = [(TRACES, 1), (128, 3)].map(|(width, parts)| {
        let (folder, mut names) = (tempfile::tempdir().unwrap(), Outputs::new(false));
        let (path, reader) =
            (folder.path().join("out.npy"), Reader::from_array(&data, None).unwrap());
        let tiles = SurveyOptions::default().with_block_samples(width * SAMPLES);
        let run = Run::new(
            &random().into(),
            reader,
            &tiles,
            names.traces(&path).unwrap(),
            &mut names,
            &Silent,
        );
        assert_eq!(run.unwrap().complete(&Silent).unwrap().parts.len(), parts);
        let result = Reader::open(path, &Default::default()).unwrap().read_all().unwrap();
        (result - &truth)
            .pow2()
            .into_shape_with_order((TRACES / 8, 8 * SAMPLES))
            .unwrap()
            .sum_axis(Axis(1))
    });
    let is_alike = |(tiled, whole): (&f32, &f32)| *tiled < 1.5 * whole;
    assert!(tiled.iter().zip(&whole).all(is_alike), "{tiled} against {whole}");
}

#[test]
fn a_cluster_finds_the_same_noise() {
    let line = Line::new(&(shots() + gaussian_noise(&shots(), 0.0, 1).unwrap()));
    let found = line.complete(random()).removal.unwrap();
    assert!(found.input_snr_db.unwrap().abs() < 1.5, "{found:?}");
    assert_eq!(line.on_cluster(random()).removal, Some(found));
}

fn random() -> Denoise {
    Denoise::default().with_noise(vec![Noise::Random])
}
