//! The kinds of noise, their flags and the account.

use crate::support::{Folder, events};

#[test]
fn the_raw_shot_of_the_demo_is_cleaned_and_the_residual_completes_it() {
    let folder = Folder::new();
    folder.run("demo .");
    let line = "denoise raw.sgy clean.sgy --noise random,ground-roll --residual noise.sgy --report r.json --plot p.png";
    let told = folder.run(line).err;
    assert!(
        told.contains("ground roll, with --velocity-max") && told.contains("leakage"),
        "{told}"
    );
    assert!(!told.contains("warning") && folder.has_png("p.png"), "{told}");
    let [before, after] = ["raw.sgy", "clean.sgy"].map(|name| folder.snr("truth.sgy", name));
    assert!(before < -5.0 && after > 9.0, "{before} to {after}");
    let rest = folder.read("raw.sgy") - folder.read("clean.sgy") - folder.read("noise.sgy");
    assert!(rest.iter().all(|sample| sample.abs() < 1e-5));
    let report = folder.json("r.json");
    assert!((report["input_snr_db"].as_f64().unwrap() - 6.0).abs() < 1.5, "{report}");
    assert_eq!(report["velocity_max"], report["parts"][0]["ground_roll"]["velocity_max"]);

    assert!(
        folder.run("denoise truth.sgy same.sgy --noise ground-roll").err.contains("no ground roll")
    );
    assert_eq!(folder.read("same.sgy"), folder.read("truth.sgy"));
    assert!(
        folder
            .run("denoise raw.sgy harsh.sgy --noise random --strength 30")
            .err
            .contains("--strength")
    );

    folder.run("convert raw.sgy raw.npy");
    folder.refuse(1, "denoise raw.npy out.npy --noise ground-roll", "--dt");
    folder.refuse(1, "denoise raw.npy out.npy --noise ground-roll --dt 0.004", "--dx");
    folder.run("denoise raw.npy out.npy --noise ground-roll --noise random --dt 0.004 --dx 10");
    assert!(folder.snr("truth.sgy", "out.npy") > 9.0);
}

#[test]
fn flags_for_another_kind_are_a_wrong_call() {
    let folder = Folder::new();
    folder.refuse(2, "denoise in.sgy out.sgy --velocity-max 500", "velocity-max");
    folder.refuse(2, "denoise in.sgy out.sgy --method curvelet", "random");
    folder.refuse(2, "denoise in.sgy out.sgy --noise random --strength -1", "negative");
    folder.refuse(2, "denoise in.sgy out.sgy --noise hiss", "ground-roll");
    folder.refuse(2, "denoise in.sgy out.sgy --hum 50", "noise to remove is hum");
    folder.refuse(2, "denoise in.sgy out.sgy --noise hum --hum nan", "hum");
    folder.refuse(2, "denoise in.sgy out.sgy --noise-window 0,1", "is random");
    folder.refuse(2, "denoise in.sgy out.sgy --noise-record in.sgy", "is random");
    let both = "denoise in.sgy out.sgy --noise random --noise-window 0,1 --noise-record in.sgy";
    folder.refuse(2, both, "not both");
}

#[test]
fn times_and_frequencies_that_the_file_lacks_are_a_wrong_call() {
    let folder = Folder::new();
    folder.write("in.sgy", &events(&[16]));
    folder.write("in.npy", &events(&[16]));
    folder.write("short.npy", &events(&[16]).slice_move(ndarray::s![.., 20..51]));
    folder.run("convert in.npy fine.sgy --dt 0.002");
    for (flags, cause) in [
        ("--band 10,126", "Nyquist frequency of 125"),
        ("--band 60,10", "rising"),
        ("--band -5,10", "rising"),
        ("--noise-window 0.2,0.5", "outside the record's 0 to 0.38 s"),
        ("--noise-window -0.1,0.2", "outside"),
        ("--noise-window 0,0.12", "31 samples"),
        ("--noise-record short.npy", "31 samples"),
        ("--noise-record fine.sgy", "interval of 0.002 s"),
    ] {
        folder.refuse(2, &format!("denoise in.sgy out.sgy --noise random {flags}"), cause);
    }
    folder.refuse(1, "denoise in.npy out.npy --noise hum", "--dt");
    folder.refuse(
        1,
        "denoise in.sgy in.npy --force --noise random --noise-record in.npy",
        "in.npy",
    );
}

#[test]
fn a_kind_that_finds_nothing_warns_unless_it_is_the_default() {
    let folder = Folder::new();
    folder.write("in.sgy", &events(&[32]).slice_move(ndarray::s![.., ..42]));
    let told = folder.run("denoise in.sgy plain.sgy").err;
    assert!(told.contains("changed no live trace") && !told.contains("warning"), "{told}");
    let told = folder.run("denoise in.sgy out.sgy --noise erratic,hum,common-mode").err;
    for warning in ["no hum was found", "as common mode", "as erratic noise"] {
        assert!(told.contains(warning), "{told}");
    }
    assert_eq!(folder.read("out.sgy"), folder.read("in.sgy"));
}
