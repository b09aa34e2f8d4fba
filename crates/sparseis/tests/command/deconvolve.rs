use std::fmt::Write;

use ndarray::{Array2, Axis, Ix2, s, stack};
use sparseis_synth::{Wavelet, folded_reflectivity};

use crate::support::{DT, Folder, live};

fn ricker(degrees: f64, dt: f64) -> Wavelet {
    Wavelet::ricker(25.0, dt).unwrap().rotated(degrees)
}

/// A folder with `in.sgy`, whose third trace is dead, and the true reflectivity.
fn section() -> (Folder, Array2<f32>) {
    let (folder, mut truth) = (Folder::new(), folded_reflectivity(40, 250, 12, 4).unwrap());
    truth.row_mut(2).fill(0.0);
    folder.write("in.sgy", &ricker(40.0, DT).convolve(&truth));
    (folder, truth)
}

/// `‖truth − result‖² / ‖truth‖²`.
fn error(folder: &Folder, name: &str, truth: &Array2<f32>) -> f32 {
    let result = folder.read(name).into_shape_with_order(truth.dim()).unwrap();
    (result - truth).pow2().sum() / truth.pow2().sum()
}

fn write_text(folder: &Folder, name: &str, samples: &[f32], start: f64, dt: f64) {
    let mut text = String::from("time;amplitude\r\n");
    for (index, sample) in samples.iter().enumerate() {
        write!(text, "{:.4};{sample}\r\n", start + index as f64 * dt).unwrap();
    }
    std::fs::write(folder.path(name), text.replace('.', ",")).unwrap();
}

#[test]
fn a_blind_run_writes_reflectivity_wavelet_picture_and_report() {
    let (folder, truth) = section();
    folder.run("deconvolve in.sgy out.sgy --wavelet-out w.su --plot p.png --report r.json");
    assert!(error(&folder, "out.sgy", &truth) < 0.1);
    assert_eq!(live(&folder.read("out.sgy")), live(&folder.read("in.sgy")));
    assert!(folder.has_png("p.png"));
    let report = folder.json("r.json");
    for setting in ["wavelet_len", "spikes", "weight", "beta"] {
        assert!(report["settings"][setting].as_f64().unwrap() > 0.0, "{setting}");
    }
    assert!(report["explained"].as_f64().unwrap() > 0.99);

    folder.run("deconvolve in.sgy reversed.sgy --polarity reversed");
    assert!(error(&folder, "reversed.sgy", &-truth) < 0.1);
}

#[test]
fn a_written_wavelet_gives_the_same_result_again() {
    let (folder, _) = section();
    for name in ["w.txt", "w.npy", "w.su", "w.sgy"] {
        folder.run(&format!("deconvolve in.sgy blind.npy --wavelet-out {name} --force"));
        folder.run(&format!("deconvolve in.sgy known.npy --wavelet {name} --force"));
        let blind = folder.read("blind.npy").into_dimensionality::<Ix2>().unwrap();
        assert!(error(&folder, "known.npy", &blind) < 1e-6, "{name}");
    }
}

#[test]
fn a_known_wavelet_is_resampled_and_keeps_its_time_zero() {
    let (folder, truth) = section();
    let fine = ricker(40.0, 0.001);
    let padded = [fine.samples(), &[0.0; 90]].concat();
    write_text(&folder, "w.csv", &padded, -0.001 * fine.origin() as f64, 0.001);
    assert!(folder.run("deconvolve in.sgy out.sgy --wavelet w.csv").err.contains("resampled"));
    assert!(error(&folder, "out.sgy", &truth) < 0.02);

    write_text(&folder, "late.csv", &padded, 0.0, 0.001);
    let origin = fine.origin() + 1;
    folder.run(&format!("deconvolve in.sgy late.sgy --wavelet late.csv --wavelet-origin {origin}"));
    assert!(error(&folder, "late.sgy", &truth) < 0.02);
}

#[test]
fn window_and_q_are_reported_and_give_the_same_result_again() {
    let (folder, _) = section();
    let flags = "--window 0.1,0.9 --q 80 --q-reference 50 --continuity 1";
    let said = folder.run(&format!(
        "deconvolve in.sgy a.npy {flags} --phase -20 --wavelet-out w.npy --plot p.png --report r.json"
    ));
    assert!(said.err.contains("--window 0.100,0.900, with a phase held at -20°"), "{}", said.err);
    assert!(folder.has_png("p.png"));
    let (report, start) = (folder.json("r.json"), (0.1 / DT).round() as u64);
    assert_eq!(report["settings"]["window"]["start"], start);
    assert_eq!(report["settings"]["absorption"]["start"], start);
    assert_eq!(report["settings"]["absorption"]["reference"], 50.0 * DT);
    folder.run(&format!("deconvolve in.sgy b.npy {flags} --wavelet w.npy"));
    let blind = folder.read("a.npy").into_dimensionality::<Ix2>().unwrap();
    assert!(error(&folder, "b.npy", &blind) < 1e-6);
    assert!(folder.run("deconvolve in.sgy c.npy --q auto").err.contains("no clear attenuation"));
}

#[test]
fn the_wavelet_may_vary_across_a_cube() {
    let (folder, truth) = (Folder::new(), folded_reflectivity(40, 250, 12, 4).unwrap());
    let mut line = ricker(-30.0, DT).convolve(&truth);
    line.slice_mut(s![20.., ..]).assign(&ricker(30.0, DT).convolve(&truth.slice(s![20.., ..])));
    folder.write("in.npy", &stack![Axis(0), line, line]);
    folder.run("deconvolve in.npy one.npy");
    folder.run("deconvolve in.npy many.npy --lateral 0 --block-traces 40");
    let truth = ndarray::concatenate![Axis(0), truth, truth];
    assert!(error(&folder, "many.npy", &truth) < 0.5 * error(&folder, "one.npy", &truth));
}

#[test]
fn the_well_check_finds_the_nearest_live_trace() {
    let (folder, truth) = section();
    write_text(&folder, "log.txt", &truth.row(3).to_vec()[20..], 20.0 * DT, DT);
    for (place, trace) in
        [("--well-at tracl=3.4", 4), ("--well-trace 4", 4), ("--well-trace 30", 30)]
    {
        folder.run(&format!(
            "deconvolve in.sgy out.sgy --well log.txt {place} --report r.json --force"
        ));
        let tie = &folder.json("r.json")["well"];
        assert_eq!(tie["trace"], trace);
        assert_eq!(tie["correlation"].as_f64().unwrap() > 0.9, trace == 4, "{tie}");
        assert!(tie["correlation_of_input"].as_f64().unwrap() < 0.8);
    }
}

#[test]
fn mistakes_are_refused_and_leave_no_file() {
    let (folder, _) = section();
    write_text(&folder, "zero.txt", &[0.0; 9], 0.0, DT);
    write_text(&folder, "sharp.txt", &[0.0, -0.5, 1.0, -0.5, 0.0], -0.002, 0.001);
    write_text(&folder, "deep.txt", &[0.1; 9], 7.0, DT);
    folder.write("dead.sgy", &Array2::zeros((5, 60)));
    for (code, flags, cause) in [
        (1, "--wavelet zero.txt", "zero"),
        (1, "--wavelet sharp.txt", "Nyquist"),
        (1, "--wavelet absent.txt", "absent.txt"),
        (1, "--wavelet deep.txt --wavelet-origin 10", "--wavelet-origin"),
        (1, "--wavelet-out zero.txt", "--force"),
        (1, "--wavelet-out in.sgy --force", "in.sgy"),
        (1, "--wavelet-length 301", "wavelet length"),
        (1, "--well deep.txt --well-trace 1", "overlap"),
        (1, "--well deep.txt --well-trace 41", "40 traces"),
        (2, "--well deep.txt", "--well-trace"),
        (1, "--window 7,8", "outside the traces"),
        (1, "--window 0.1,0.11", "needs 16"),
        (2, "--window 0.5,0.2", "rising"),
        (2, "--q 2", "from 5 up"),
        (2, "--q-reference 60", "--q"),
        (2, "--phase minimum", "auto, free or a number"),
        (2, "--beta 6", "below 1"),
        (2, "--weight 0", "positive"),
        (2, "--wavelet deep.txt --lateral 1", "cannot be used"),
    ] {
        folder.refuse(code, &format!("deconvolve in.sgy out.sgy {flags}"), cause);
    }
    folder.refuse(1, "deconvolve dead.sgy out.sgy", "live");
}
