//! `decimate`, `interpolate` and `denoise` on good input.

use std::fs::File;

use crate::support::{Folder, events, live};

/// A folder with `truth` and `gaps` files of this extension.
fn with_gaps(grid: &[usize], extension: &str) -> Folder {
    let folder = Folder::new();
    folder.write(&format!("truth.{extension}"), &events(grid));
    folder
        .run(&format!("decimate truth.{extension} gaps.{extension} --keep 0.5 --scheme jittered"));
    folder
}

#[test]
fn each_scheme_keeps_its_share_and_reports_its_largest_gap() {
    let folder = Folder::new();
    folder.write("line.sgy", &events(&[48]));
    folder.write("cube.npy", &events(&[8, 12]));
    for scheme in ["regular", "random", "jittered", "piecewise"] {
        let flags = format!("--keep 0.25 --scheme {scheme} --seed 3 --force");
        let said = folder.run(&format!("decimate line.sgy few.sgy {flags}")).err;
        let kept = live(&folder.read("few.sgy"));
        let gap = kept.split(|&kept| kept).map(<[bool]>::len).max().unwrap();
        assert!(said.contains(&format!("largest gap is {gap} traces")), "{scheme}: {said}");
        assert_eq!(kept.iter().filter(|&&kept| kept).count(), 12);
        let reader = folder.open("few.sgy");
        assert!((0..48).all(|trace| reader.header(trace).unwrap().is_dead() != kept[trace]));

        folder.run(&format!("decimate cube.npy few.npy {flags}"));
        assert_eq!(live(&folder.read("few.npy")).iter().filter(|&&kept| kept).count(), 24);
    }
}

#[test]
fn a_gap_is_cut_alone_or_on_top_of_a_design() {
    let folder = Folder::new();
    folder.write("line.su", &events(&[24]));
    let kept = |flags: &str| {
        folder.run(&format!("decimate line.su few.su --force {flags}"));
        live(&folder.read("few.su"))
    };
    let outside: Vec<bool> = (1..=24).map(|trace| !matches!(trace, 5..=9 | 24)).collect();
    assert_eq!(kept("--gap 5-9 --gap 24-24"), outside);
    let both: Vec<bool> = kept("--keep 0.5").iter().zip(outside).map(|(a, b)| a & b).collect();
    assert_eq!(kept("--keep 0.5 --gap 5-9 --gap 24-24"), both);
}

#[test]
fn killing_traces_gives_what_their_absence_gives() {
    let folder = Folder::new();
    folder.write("truth.sgy", &events(&[32]));
    folder.run("decimate truth.sgy gaps.sgy --gap 7-8 --gap 20-20");
    for job in ["interpolate", "denoise"] {
        folder.run(&format!("{job} gaps.sgy filled.sgy --force"));
        let flags = "--kill 7..8 --kill cdp=20 --kill offset=-9 --report r.json --force";
        let said = folder.run(&format!("{job} truth.sgy killed.sgy {flags}")).err;
        assert!(said.contains("3 killed") && said.contains("\"offset=-9\" matches no"), "{said}");
        assert!(folder.bytes("filled.sgy") == folder.bytes("killed.sgy"));
        assert_eq!(folder.json("r.json")["killed_traces"], 3);
    }
}

#[test]
fn confidence_validates_and_prints_the_range_of_the_report() {
    let folder = with_gaps(&[48], "sgy");
    let said = folder.run("interpolate gaps.sgy out.sgy --confidence c.csv --report r.json").err;
    let report = folder.json("r.json");
    let [low, high] =
        [0, 1].map(|end| report["expected_trace_snr_range_db"][end].as_f64().unwrap());
    assert!(said.contains(&format!("{low:.1} to {high:.1} dB")), "{said}");
    assert!((low..=high).contains(&report["expected_trace_snr_db"].as_f64().unwrap()));
    assert_eq!(String::from_utf8(folder.bytes("c.csv")).unwrap().lines().count(), 1 + 24);
}

#[test]
fn the_seed_fixes_the_design() {
    let folder = Folder::new();
    folder.write("line.su", &events(&[48]));
    for (name, seed) in [("a", 1), ("b", 1), ("c", 2)] {
        folder.run(&format!("decimate line.su {name}.su --keep 0.5 --seed {seed}"));
    }
    assert!(folder.bytes("a.su") == folder.bytes("b.su"));
    assert!(folder.bytes("a.su") != folder.bytes("c.su"));
}

#[test]
fn interpolate_fills_dead_traces_and_leaves_live_ones_alone() {
    let folder = with_gaps(&[48], "sgy");
    let printed =
        folder.run("interpolate gaps.sgy out.sgy --validate --plot p.png --report r.json");
    assert!(printed.out.is_empty() && printed.err.contains("dB"), "{}", printed.err);
    assert!(folder.snr("truth.sgy", "out.sgy") > 15.0 && folder.has_png("p.png"));

    let (before, after) = (folder.open("gaps.sgy"), folder.open("out.sgy"));
    for (trace, live) in live(&folder.read("gaps.sgy")).into_iter().enumerate() {
        assert!(!after.header(trace).unwrap().is_dead());
        let whole = |file: &sparseis_io::Reader| {
            (file.header(trace).unwrap(), file.read(trace..trace + 1).unwrap())
        };
        assert_eq!(whole(&before) == whole(&after), live);
    }
    let report = folder.json("r.json");
    assert_eq!(report["filled_traces"], 24);
    assert!(report["parts"][0]["validation"]["snr_db"].as_f64().unwrap() > 5.0);
}

#[test]
fn a_stack_gets_its_grid_from_the_headers_on_any_number_of_threads() {
    let folder = with_gaps(&[10, 12], "sgy");
    let said = folder.run("interpolate gaps.sgy one.sgy --threads 1").err;
    assert!(said.contains("iline") && said.contains("xline"), "{said}");
    assert_eq!(folder.run("interpolate gaps.sgy three.sgy --threads 3 --quiet").err, "");
    assert!(folder.bytes("one.sgy") == folder.bytes("three.sgy"));
    assert!(folder.snr("truth.sgy", "one.sgy") > 15.0);
}

#[test]
fn extreme_amplitudes_only_scale_the_result() {
    let folder = with_gaps(&[32], "npy");
    folder.run("interpolate gaps.npy plain.npy");
    for gain in [1e-20, 1e20] {
        folder.write("scaled.npy", &(gain * folder.read("gaps.npy")));
        folder.run("interpolate scaled.npy out.npy --plot p.png --force");
        let snr =
            sparseis_reconstruct::snr(&folder.read("plain.npy"), &(folder.read("out.npy") / gain));
        assert!(snr.unwrap() > 50.0);
        std::fs::remove_file(folder.path("scaled.npy")).unwrap();
    }
}

#[test]
fn upsampling_puts_traces_between_the_given_ones() {
    let folder = Folder::new();
    let fine = events(&[47]);
    folder.write("fine.npy", &fine);
    folder.write("coarse.npy", &fine.slice(ndarray::s![..;2, ..]));
    folder.run("interpolate coarse.npy out.npy --upsample 2 --plot p.png");
    assert!(folder.snr("fine.npy", "out.npy") > 12.0);
}

#[test]
fn su_flows_through_standard_input_and_output() {
    let folder = with_gaps(&[32], "su");
    folder.run("interpolate gaps.su out.su");
    let input = File::open(folder.path("gaps.su")).unwrap();
    let piped = folder.command("interpolate - -").stdin(input).output().unwrap();
    assert!(piped.status.success() && piped.stdout == folder.bytes("out.su"));
}

#[test]
fn the_result_and_the_residual_of_denoise_add_up_to_the_input() {
    let folder = Folder::new();
    let mut noisy = events(&[40]);
    folder.write("truth.sgy", &noisy);
    noisy[[17, 70]] = 40.0;
    folder.write("noisy.sgy", &noisy);
    folder.run("denoise noisy.sgy out.sgy --residual noise.npy --plot p.png --report r.json");
    assert!(folder.snr("truth.sgy", "out.sgy") > 25.0 && folder.has_png("p.png"));
    let sum = folder.read("out.sgy") + folder.read("noise.npy");
    assert!(sparseis_reconstruct::snr(&noisy, &sum).unwrap() > 100.0);
    assert_eq!(folder.json("r.json")["job"], "denoise");
}
