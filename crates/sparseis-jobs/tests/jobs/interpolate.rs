//! The expected SNR, its table and its warnings.

use std::{fs, ops::ControlFlow};

use serde_json::json;
use sparseis_jobs::io::{ReadOptions, Reader};
use sparseis_jobs::ndarray::{Array3, Axis, s};
use sparseis_jobs::{Interpolate, Observer};
use sparseis_synth::gaussian_noise;

use crate::support::{CHANNELS, Line, SAMPLES, shots};

const GAPS: [usize; 6] = [5, 14, 21, 26, 33, 41];

fn with_gaps(mut shots: Array3<f32>) -> Line {
    GAPS.iter().for_each(|&channel| shots.index_axis_mut(Axis(1), channel - 1).fill(0.0));
    Line::new(&shots)
}

fn with_table(line: &Line) -> Interpolate {
    let mut job = Interpolate::default();
    job.confidence = Some(line.path("trust.csv"));
    job
}

#[test]
fn the_table_has_each_filled_trace_once_and_the_report_their_mean() {
    for (tile_width, blocks) in [(CHANNELS, 3), (32, 6)] {
        let mut line = with_gaps(shots());
        line.arrangement.block_samples = tile_width * SAMPLES;
        let mut job = with_table(&line);
        job.kill.push("fldr=13,tracf=45".parse().unwrap());
        let report = line.complete(job);
        assert_eq!(report.parts.len(), blocks);

        let text = fs::read_to_string(line.path("trust.csv")).unwrap();
        let (places, estimates): (Vec<_>, Vec<_>) =
            text.lines().map(|row| row.rsplit_once(',').unwrap()).unzip();
        let gaps = (0..3).flat_map(|shot| GAPS.map(|channel| (shot, channel))).chain([(2, 45)]);
        let row =
            |(shot, channel)| format!("{},{},{channel}", shot * CHANNELS + channel, 11 + shot);
        assert_eq!((places[0], estimates[0]), ("trace,fldr,tracf", "expected_snr_db"));
        assert_eq!(places[1..], gaps.map(row).collect::<Vec<_>>());

        let mean = estimates[1..].iter().map(|snr| snr.parse::<f64>().unwrap()).sum::<f64>() / 19.0;
        let fills = report.fills.unwrap();
        let [low, high] = fills.expected_trace_snr_range_db.unwrap();
        assert!((fills.expected_trace_snr_db.unwrap() - mean).abs() < 0.01);
        assert!(low - 0.01 <= mean && mean <= high + 0.01, "{low} {mean} {high}");
        assert_eq!(
            (report.filled_traces, report.created_traces, report.killed_traces),
            (19, 18, 1)
        );
    }
}

#[test]
fn workers_give_the_same_traces_table_and_report() {
    let mut line = with_gaps(shots());
    line.arrangement.block_samples = 32 * SAMPLES;
    let written = || ["out.sgy", "trust.csv"].map(|name| fs::read(line.path(name)).unwrap());
    let here = (json!(line.complete(with_table(&line))), written());
    assert!(here == (json!(line.on_cluster(with_table(&line))), written()));
}

#[test]
fn a_run_that_fails_leaves_no_table() {
    let line = with_gaps(shots());
    struct Stop;
    impl Observer for Stop {
        fn progress(&self, share: f64) -> ControlFlow<()> {
            if share > 0.7 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }
    assert!(line.start(&with_table(&line).into()).complete(&Stop).is_err());
    assert_eq!(line.files(), 1);
}

#[test]
fn noise_is_called_barely_predictable_where_it_is() {
    let warnings = |noisy_shots: usize| {
        let mut data = shots();
        let noise = gaussian_noise(&data, 0.0, 1).unwrap();
        data.slice_mut(s![..noisy_shots, .., ..]).assign(&noise.slice(s![..noisy_shots, .., ..]));
        let mut job = Interpolate::default();
        job.validate = true;
        with_gaps(data).complete(job).warnings.concat()
    };
    assert_eq!(warnings(0), "");
    assert!(warnings(1).contains("barely predictable in 1 of 3 gathers"));
    assert!(warnings(3).contains("barely predictable, so"));
}

#[test]
fn neighbours_restore_what_shots_share_and_give_the_same_bytes_on_a_cluster() {
    let mut truth = shots();
    truth += &gaussian_noise(&truth.index_axis(Axis(0), 0), 0.0, 1).unwrap();
    let mut data = truth.clone();
    for (shot, channel) in (0..3).flat_map(|shot| GAPS.map(|channel| (shot, channel + shot))) {
        data.slice_mut(s![shot, channel, ..]).fill(0.0);
    }
    let job = |neighbours| {
        let mut job = Interpolate::default();
        job.neighbours = neighbours;
        job
    };
    let line = Line::new(&data);
    let [alone, helped] = [0, 2].map(|neighbours| {
        line.complete(job(neighbours));
        let output = Reader::open(line.path("out.sgy"), &ReadOptions::default()).unwrap();
        let result = output.read(0..3 * CHANNELS).unwrap();
        truth.iter().zip(&result).map(|(a, b)| (a - b).powi(2)).sum::<f32>()
    });
    assert!(helped < 0.25 * alone, "an error of {helped} beside {alone}");

    let bytes = fs::read(line.path("out.sgy")).unwrap();
    line.on_cluster(job(2));
    assert!(bytes == fs::read(line.path("out.sgy")).unwrap());
}
