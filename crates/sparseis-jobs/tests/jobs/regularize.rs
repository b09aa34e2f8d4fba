use std::{f64::consts::PI, fs};

use serde_json::json;
use sparseis_jobs::cluster::AnyJob;
use sparseis_jobs::io::{Key, Output, TraceHeader, Writer};
use sparseis_jobs::ndarray::{Array2, ArrayRef2, s};
use sparseis_jobs::reconstruct::snr;
use sparseis_jobs::{Regularize, RegularizeRun, Report, Scattered, Silent};
use sparseis_synth::gaussian_noise;

use crate::support::{on_cluster, request};

const DT: f64 = 0.004;

/// A gentle event and, crossing it, one that is aliased above 50 Hz at 20 m.
fn section(stations: &[[f64; 4]]) -> Array2<f32> {
    Array2::from_shape_fn((stations.len(), 160), |(trace, sample)| {
        let [x, y, ..] = stations[trace];
        let ricker = |time: f64| {
            let square = (PI * 22.0 * (sample as f64 * DT - time)).powi(2);
            (1.0 - 2.0 * square) * (-square).exp()
        };
        (ricker(0.3 - 1e-4 * x + 2e-4 * y) + ricker(0.08 + 5e-4 * x)) as f32
    })
}

/// A line of stacked traces that miss their pegs.
fn line(traces: u8) -> Vec<[f64; 4]> {
    let places = (0..traces).map(f64::from).map(|i| 20.0 * i + 5.0 * (i * i).sin());
    places.map(|x| [x, 0.0, x, 0.0]).collect()
}

fn binned(data: &ArrayRef2<f32>, stations: &[[f64; 4]], bin: f64) -> (Scattered, Report) {
    let job = Regularize::default().with_bin(vec![bin]).with_origin([0.0; 2]);
    let run = RegularizeRun::of_array(&job, data, Some(DT), stations, None, &Silent).unwrap();
    run.to_array(&Silent).unwrap()
}

fn quality(made: &Scattered) -> f64 {
    snr(&section(&made.stations), &made.data).unwrap()
}

#[test]
fn a_line_comes_back_at_any_scale_without_seams() {
    let stations = line(44);
    let (made, report) = binned(&section(&stations), &stations, 10.0);
    assert!(report.parts.len() > 1 && report.warnings.is_empty(), "{:?}", report.warnings);
    let (truth, inner) = (section(&made.stations), 2..made.data.nrows() - 2);
    for trace in inner {
        let own = snr(&truth.row(trace), &made.data.row(trace)).unwrap();
        assert!(own > 18.0, "{own} dB in trace {trace}");
    }
    let tiny = binned(&(section(&stations) * 1e-20), &stations, 10.0).0.data * 1e20;
    assert!(snr(&made.data, &tiny).unwrap() > 40.0);
}

#[test]
fn noise_bursts_duplicates_and_a_hole_do_little_harm() {
    let mut stations = line(44);
    stations.drain(30..33);
    stations.extend_from_within(10..20);
    let clean = section(&stations);
    let mut data = gaussian_noise(&clean, 10.0, 1).unwrap() + &clean;
    data.slice_mut(s![6, 100..120]).mapv_inplace(|noise| 300.0 * noise);
    // Off the recorded places, whose traces would be kept.
    let places: Vec<_> =
        (0..42).map(|i| 20.0 * f64::from(i) + 10.0).map(|x| [x, 0.0, x, 0.0]).collect();
    let run = RegularizeRun::of_array(
        &Regularize::default(),
        &data,
        None,
        &stations,
        Some(&places),
        &Silent,
    );
    let made = run.unwrap().to_array(&Silent).unwrap().0;
    assert!(quality(&made) > 12.0, "{} dB", quality(&made));
}

#[test]
fn noise_alone_gives_next_to_nothing_and_a_warning() {
    let stations = line(30);
    let noise = gaussian_noise(&section(&stations), 0.0, 2).unwrap();
    let places: Vec<_> = stations
        .iter()
        .map(|own| own.map(|x| if x == 0.0 { 0.0 } else { x + 7.0 }))
        .skip(1)
        .collect();
    let run = RegularizeRun::of_array(
        &Regularize::default(),
        &noise,
        None,
        &stations,
        Some(&places),
        &Silent,
    );
    let (made, report) = run.unwrap().to_array(&Silent).unwrap();
    assert!(made.data.pow2().sum() < 0.15 * noise.pow2().sum());
    assert!(report.warnings[0].contains("barely predict"));
}

#[test]
fn a_stack_keeps_its_traces_its_outline_and_its_mutes() {
    // An L, with a hole.
    let is_in = |x: u8, y: u8| x < 6 || y < 6;
    let cells = (0..20).flat_map(|y| (0..20).map(move |x| (x, y))).filter(|&(x, y)| is_in(x, y));
    let cells = cells.filter(|&(x, y)| !((2..4).contains(&x) && (9..12).contains(&y)));
    let stations: Vec<_> =
        cells.map(|(x, y)| [x, y, x, y].map(|at| 20.0 * f64::from(at))).collect();
    let mut data = section(&stations) + 1e-3;
    data.slice_mut(s![.., ..9]).fill(0.0);
    let (made, report) = binned(&data, &stations, 20.0);

    let place = |own: &[f64; 4]| {
        made.stations.iter().position(|at| (at[0] - own[0]).hypot(at[1] - own[1]) < 0.1)
    };
    for (trace, own) in data.rows().into_iter().zip(&stations) {
        assert_eq!(trace, made.data.row(place(own).unwrap()));
    }
    let hole = place(&[60.0, 200.0, 0.0, 0.0]).unwrap();
    assert!(snr(&section(&made.stations).row(hole), &made.data.row(hole)).unwrap() > 20.0);
    assert!(made.data.slice(s![.., ..9]).iter().all(|&sample| sample == 0.0));
    assert!(place(&[240.0, 240.0, 0.0, 0.0]).is_none() && report.traces < stations.len() + 40);
}

#[test]
fn a_cluster_gives_the_same_bytes_and_report() {
    let (folder, stations) = (tempfile::tempdir().unwrap(), line(40));
    let [input, like, output] =
        ["in.sgy", "like.su", "out.sgy"].map(|name| folder.path().join(name));
    for (path, shift) in [(&input, 0.0), (&like, 9.0)] {
        let mut writer =
            Writer::create(&Output::file(path).unwrap(), &[40, 160], Some(DT)).unwrap();
        for (trace, [x, ..]) in section(&stations).rows().into_iter().zip(&stations) {
            let mut header = TraceHeader::default();
            [Key::SX, Key::GX].into_iter().for_each(|key| header.set(key, x + shift).unwrap());
            writer.write(&header, &trace.to_vec()).unwrap();
        }
        writer.finish().unwrap();
    }
    let binned = Regularize::default().with_validate(true).with_keep_input(true);
    for job in [binned, Regularize::default().with_like(like).with_velocities(vec![2e3; 160])] {
        let request = request(AnyJob::Regularize(job), input.clone(), output.clone());
        let here = (json!(request.run(&Silent).unwrap()), fs::read(&output).unwrap());
        assert!(here.0["patches"].as_u64() > Some(1));
        assert!(here == (json!(on_cluster(&request)), fs::read(&output).unwrap()));
    }
}
