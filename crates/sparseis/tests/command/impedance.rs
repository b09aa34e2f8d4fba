use std::fmt::Write;

use ndarray::{Array2, Ix2};
use sparseis_synth::{Wavelet, folded_reflectivity};

use crate::support::{DT, Folder};

const WELL: &str = "--well well.las --checkshots shots.txt --well-trace 9";

/// A folder with a stack in its own units and of reversed polarity, and a well at 2000 m/s whose
/// density makes the contrasts. Also gives the impedance at the well.
fn field() -> (Folder, Vec<f32>) {
    let (folder, earth) = (Folder::new(), 0.1 * folded_reflectivity(24, 250, 25, 4).unwrap());
    let wavelet = Wavelet::ricker(25.0, DT).unwrap().rotated(160.0);
    folder.write("in.sgy", &(3000.0 * wavelet.convolve(&earth)));
    let mut las = String::from("~Version\n~Curve\nDEPT.M :\nDT.US/M :\nRHOB.K/M3 :\n~A\n");
    let (mut density, mut impedance) = (2200.0, Vec::new());
    for (sample, contrast) in earth.row(8).iter().enumerate() {
        impedance.push(2000.0 * density);
        writeln!(las, "{} 500 {density}", 4.0 * sample as f32 + 98.0).unwrap();
        density *= (2.0 * contrast).exp();
    }
    std::fs::write(folder.path("well.las"), las).unwrap();
    std::fs::write(folder.path("shots.txt"), "MD (m),TWT (ms)\n100,0\n900,800\n").unwrap();
    (folder, impedance)
}

#[test]
fn a_well_gives_polarity_scale_and_background() {
    let (folder, truth) = field();
    folder.run(&format!("impedance in.sgy z.npy {WELL} --report r.json --plot p.png"));
    let result = folder.read("z.npy").into_dimensionality::<Ix2>().unwrap();
    let truth = ndarray::aview1(&truth).ln();
    let error = (result.row(8).ln() - &truth).pow2().mean().unwrap();
    assert!(error < 0.25 * truth.var(0.0), "{error} of {}", truth.var(0.0));
    let report = folder.json("r.json");
    assert!((report["well"]["phase_degrees"].as_f64().unwrap() - 160.0).abs() < 10.0, "{report}");
    assert!(report["scaling"] == "well" && report["relative"] == false && folder.has_png("p.png"));
}

#[test]
fn deconvolution_offers_the_phase_of_the_tie() {
    let (folder, _) = field();
    let said =
        folder.run(&format!("deconvolve in.sgy a.sgy {WELL} --report a.json --plot p.png")).err;
    let offer = said.lines().find_map(|line| line.split_once("run again with ")).expect(&said).1;
    folder.run(&format!("deconvolve in.sgy b.sgy {WELL} --report b.json {offer}"));
    let [before, after] = ["a.json", "b.json"].map(|name| folder.json(name)["well"].clone());
    assert!(before["correlation"].as_f64().unwrap() < 0.0 && folder.has_png("p.png"), "{before}");
    assert!(after["correlation"].as_f64().unwrap() > 0.85, "{after}");
    assert!(after["rotation_degrees"].as_f64().unwrap().abs() < 10.0, "{after}");
}

#[test]
fn without_low_frequencies_the_result_is_called_relative() {
    let (folder, _) = field();
    assert!(folder.run("impedance in.sgy z.sgy --quiet").err.contains("relative impedance"));
    assert!(folder.read("z.sgy").mean().unwrap().abs() < 0.01);
}

#[test]
fn a_well_in_the_wrong_place_is_doubted() {
    let (folder, _) = field();
    let flags = "--well well.las --well-time 100=0.2 --well-at cdp=900 --quiet";
    let said = folder.run(&format!("impedance in.sgy z.sgy {flags}")).err;
    assert!(said.contains("nearest live trace has 24") && said.contains("chance"), "{said}");
}

#[test]
fn mistakes_are_refused_and_leave_no_file() {
    let (folder, _) = field();
    folder.write("short.npy", &Array2::ones((24, 200)));
    folder.write("flat.npy", &Array2::ones((24, 250)));
    folder.write("holed.sgy", &Array2::from_shape_fn((24, 250), |at| f32::from(at != (3, 6))));
    std::fs::write(folder.path("unit.txt"), "-0.5\n1\n-0.5\n").unwrap();
    for (code, flags, cause) in [
        (1, "out.sgy --background short.npy", "short.npy has another shape"),
        (
            1,
            "out.sgy --background holed.sgy",
            "holed.sgy must be positive, but sample 7 of trace 4",
        ),
        (1, "out.sgy --background flat.npy --wavelet unit.txt", "data's units"),
        (1, "flat.npy --background flat.npy --force", "same file"),
        (1, "out.sgy --well well.las --well-trace 9", "--checkshots"),
        (1, &format!("out.sgy {WELL} --sonic DTX"), "no curve \"DTX\""),
        (2, &format!("out.sgy {WELL} --well-time 100=0"), "cannot be used"),
        (2, "out.sgy --weight -1", "weight"),
    ] {
        folder.refuse(code, &format!("impedance in.sgy {flags}"), cause);
    }
}
