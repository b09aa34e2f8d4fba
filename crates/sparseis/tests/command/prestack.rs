//! `deblend` and `demultiple` on files with several gathers, sorted by shot.

use ndarray::{Array2, Array3, Axis, s};
use sparseis_io::{Key, Output, TraceHeader, Writer};
use sparseis_reconstruct::snr;
use sparseis_synth::{Event, Wavelet, blend, firing_times, gather, regular_axis};

use crate::support::{DT, Folder, events};

/// Writes (trace of a gather, gather, sample), so that the traces of each gather lie apart.
fn write(folder: &Folder, data: &Array3<f32>, keys: &dyn Fn(usize, usize) -> Vec<(Key, f64)>) {
    let (traces, gathers, samples) = data.dim();
    let output = Output::file(folder.path("in.sgy")).unwrap().with_overwrite(true);
    let mut writer = Writer::create(&output, &[traces * gathers, samples], Some(DT)).unwrap();
    for (index, trace) in data.rows().into_iter().enumerate() {
        let mut header = TraceHeader::default();
        for (key, value) in keys(index / gathers, index % gathers) {
            header.set(key, value).unwrap();
        }
        writer.write(&header, &trace.to_vec()).unwrap();
    }
    writer.finish().unwrap();
}

fn read(folder: &Folder, name: &str, like: &Array3<f32>) -> Array3<f32> {
    folder.read(name).into_shape_with_order(like.dim()).unwrap()
}

/// Two gathers, the second of the opposite sign.
fn pair(gather: Array2<f32>) -> Array3<f32> {
    ndarray::stack![Axis(1), gather, -0.5 * &gather].as_standard_layout().into_owned()
}

/// Two receivers' shots on this grid: the truth, the combed traces, and times in whole microseconds.
fn blended(grid: &[usize], dither: f64) -> (Array3<f32>, Array3<f32>, Vec<f64>) {
    let count = grid.iter().product();
    let truth = events(grid).into_shape_with_order((count, 96)).unwrap();
    let times = firing_times(count, 0.2, dither, 1).unwrap();
    let times = Vec::from_iter(times.iter().map(|time| (1e6 * time).round() / 1e6));
    (pair(truth.clone()), pair(blend(&truth, &times, DT).unwrap()), times)
}

fn numbers(shot: usize, receiver: usize) -> Vec<(Key, f64)> {
    vec![(Key::FLDR, 101.0 + shot as f64), (Key::TRACF, 1.0 + receiver as f64)]
}

fn table(folder: &Folder, name: &str, rows: impl Iterator<Item = String>) {
    std::fs::write(folder.path(name), String::from_iter(rows.map(|row| row + "\n"))).unwrap();
}

#[test]
fn receivers_are_separated_with_times_from_a_list_a_log_or_a_key() {
    let (folder, (truth, combed, times)) = (Folder::new(), blended(&[40], 0.2));
    let key: Key = "233:i32".parse().unwrap();
    write(&folder, &combed, &|shot, receiver| {
        // A towed cable: each channel passes the places of the others.
        let place = (Key::GX, 25.0 * (shot + receiver) as f64);
        [numbers(shot, receiver), vec![place, (key, (1e6 * times[shot]).round())]].concat()
    });
    table(&folder, "list.txt", times.iter().map(f64::to_string));
    let log = (0..40).rev().map(|shot| format!("{},17000000{:09.6}", 101 + shot, times[shot]));
    table(&folder, "log.csv", ["shot,time".into()].into_iter().chain(log));

    let flags = "--residual rest.sgy --report report.json --plot plot.png";
    let printed = folder.run(&format!("deblend in.sgy list.sgy --times list.txt {flags}")).err;
    assert!(
        printed.contains("gathers by tracf, axes fldr") && !printed.contains("warning"),
        "{printed}"
    );
    let found = read(&folder, "list.sgy", &truth);
    assert!(snr(&truth, &found).unwrap() > 25.0 && folder.has_png("plot.png"));
    assert!(snr(&combed, &(found + read(&folder, "rest.sgy", &truth))).unwrap() > 100.0);
    let report = folder.json("report.json");
    assert!(report["explained"].as_f64().unwrap() > 0.999 && report["separated_gathers"] == 2);

    for times in ["log.csv", "233:i32 --time-unit 1e-6"] {
        folder.run(&format!("deblend in.sgy other.sgy -f --times {times}"));
        assert!(folder.snr("list.sgy", "other.sgy") > 80.0);
    }
    table(&folder, "short.txt", times[1..].iter().map(f64::to_string));
    folder.refuse(1, "deblend in.sgy out.sgy --times short.txt", "39 firing times for 40 shots");
    table(&folder, "gap.txt", (1..40).map(|shot| format!("{} {}", 101 + shot, times[shot])));
    folder.refuse(1, "deblend in.sgy out.sgy --times gap.txt", "none for fldr 101");
    folder.refuse(1, "deblend in.sgy out.sgy --times sstat", "sstat is the same");
    folder.refuse(1, "deblend in.sgy out.sgy --times none.txt", "none.txt");
}

#[test]
fn shots_on_a_plane_get_two_axes() {
    let (folder, (truth, combed, times)) = (Folder::new(), blended(&[6, 8], 0.2));
    write(&folder, &combed, &|shot, receiver| {
        let places = [(Key::SY, shot / 8), (Key::SX, shot % 8), (Key::GX, receiver)];
        [(Key::FLDR, shot + 1)]
            .into_iter()
            .chain(places)
            .map(|(key, at)| (key, 25.0 * at as f64))
            .collect()
    });
    table(&folder, "list.txt", times.iter().map(f64::to_string));
    let printed = folder.run("deblend in.sgy out.sgy --times list.txt").err;
    assert!(printed.contains("gathers by gx, axes sy,sx"), "{printed}");
    assert!(snr(&truth, &read(&folder, "out.sgy", &truth)).unwrap() > 20.0);
}

#[test]
fn times_that_cannot_separate_get_a_warning_and_shots_apart_pass_through() {
    let (folder, (_, combed, times)) = (Folder::new(), blended(&[16], 0.0));
    write(&folder, &combed, &numbers);
    table(&folder, "even.txt", times.iter().map(f64::to_string));
    assert!(folder.run("deblend in.sgy a.sgy --times even.txt -q").err.contains("no dither"));
    for (unit, told) in [("0.7", "do not agree"), ("10", "no shots overlap")] {
        let line = format!("deblend in.sgy b.sgy -f --times even.txt --time-unit {unit}");
        assert!(folder.run(&line).err.contains(told));
        assert_eq!(folder.read("in.sgy"), folder.read("b.sgy"));
    }
}

#[test]
fn each_midpoint_loses_its_multiples_at_its_own_velocities() {
    let (folder, offsets) = (Folder::new(), regular_axis(24, 50.0, 50.0));
    let of = |events: &[(f64, f64)]| {
        let mut gathers = Array3::zeros((24, 2, 300));
        for (midpoint, factor) in [1.0, 1.2].into_iter().enumerate() {
            let events =
                Vec::from_iter(events.iter().map(|&(t, v)| Event::hyperbolic(t, factor * v)));
            let wavelet = Wavelet::ricker(25.0, DT).unwrap();
            let own = gather(std::slice::from_ref(&offsets), 300, &wavelet, &events).unwrap();
            gathers.slice_mut(s![.., midpoint, ..]).assign(&own);
        }
        gathers
    };
    let truth = of(&[(0.5, 2200.0), (0.9, 2200.0)]);
    let data = &truth - of(&[(0.65, 1450.0)]);
    let keys = |trace: usize, midpoint| {
        vec![(Key::CDP, 7.0 + midpoint as f64), (Key::OFFSET, offsets[trace])]
    };
    write(&folder, &data, &keys);
    let printed = folder.run("demultiple in.sgy same.sgy").err;
    assert!(printed.contains("in 2 of 2 gathers") && printed.contains("--velocity"), "{printed}");
    assert_eq!(folder.read("in.sgy"), folder.read("same.sgy"));

    std::fs::write(folder.path("v.txt"), "cdp time velocity\n7 0.5 2200\n8 0.5 2640\n").unwrap();
    let flags = "--residual rest.sgy --report report.json --plot plot.png";
    folder.run(&format!("demultiple in.sgy out.sgy --velocity v.txt {flags}"));
    let found = read(&folder, "out.sgy", &truth);
    assert!(snr(&truth, &found).unwrap() > 18.0 && folder.has_png("plot.png"));
    assert!(snr(&data, &(found + read(&folder, "rest.sgy", &truth))).unwrap() > 100.0);
    assert_eq!(folder.json("report.json")["gathers_with_multiples"], 2);

    folder.refuse(2, "demultiple in.sgy new.sgy --cut -1", "positive");
    write(&folder, &data, &numbers);
    folder.refuse(1, "demultiple in.sgy new.sgy", "key offset");
}
