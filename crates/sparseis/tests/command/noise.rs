//! Random noise and ground roll.

use crate::support::Folder;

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
    folder.refuse(2, "denoise in.sgy out.sgy --noise hum", "ground-roll");
}
