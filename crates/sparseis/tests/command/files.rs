//! `info`, `convert`, `compare`, `plot` and `completions`.

use serde_json::Value;

use crate::support::{DT, Folder, events};

#[test]
fn a_chain_of_conversions_keeps_the_samples_and_the_interval() {
    let folder = Folder::new();
    folder.write("a.npy", &events(&[12]));
    folder.refuse(1, "convert a.npy b.sgy", "--dt");
    folder.run("convert a.npy b.sgy --dt 0.004");
    folder.run("convert b.sgy c.su --out-byte-order little");
    folder.run("convert c.su d.npy");
    folder.run("convert b.sgy e.segy");
    assert_eq!(folder.bytes("a.npy"), folder.bytes("d.npy"));
    assert_eq!(folder.bytes("b.sgy"), folder.bytes("e.segy"));

    let info: Value = serde_json::from_str(&folder.run("info c.su --json").out).unwrap();
    assert_eq!([&info["traces"], &info["samples"]], [12, 96]);
    assert_eq!(info["dt"], DT);
    assert_eq!(info["byte_order"], "little");
}

#[test]
fn axes_turn_a_stack_back_into_a_cube() {
    let folder = Folder::new();
    folder.write("stack.sgy", &events(&[5, 7]));
    folder.run("convert stack.sgy cube.npy --axes iline,xline");
    folder.run("convert stack.sgy flat.npy");
    assert_eq!(folder.read("cube.npy"), events(&[5, 7]));
    assert_eq!(folder.read("flat.npy").shape(), [35, 96]);
    let info = folder.run("info stack.sgy").out;
    assert!(info.contains("iline") && info.contains("xline") && info.contains("4 ms"), "{info}");
}

#[test]
fn flags_override_what_is_detected() {
    let folder = Folder::new();
    folder.write("a.sgy", &events(&[12]));
    let printed = folder.run("info a.sgy --json --sample-type i32 --dt 0.001").out;
    let info: Value = serde_json::from_str(&printed).unwrap();
    assert!(info["sample_type"] == "i32" && info["dt"] == 0.001, "{info}");
    assert!(folder.run("info a.sgy --dt 4").err.contains("for 4 ms give 0.004"));
    folder.refuse(1, "info a.sgy --format npy", "a.sgy");
}

#[test]
fn compare_gives_decibels_across_formats() {
    let folder = Folder::new();
    folder.write("truth.npy", &events(&[4, 6]));
    folder.write("weak.su", &(0.9 * events(&[4, 6])));
    folder.write("turned.npy", &events(&[6, 4]));
    assert_eq!(folder.run("compare truth.npy weak.su").out, "SNR 20.00 dB\n");
    assert_eq!(folder.snr("truth.npy", "truth.npy"), f64::INFINITY);
    folder.refuse(1, "compare truth.npy turned.npy", "[6, 4, 96]");
}

#[test]
fn compare_can_score_only_the_traces_that_a_file_lacks() {
    let folder = Folder::new();
    let mut result = events(&[12]);
    folder.write("truth.sgy", &result);
    result.slice_mut(ndarray::s![3..6, ..]).mapv_inplace(|sample| 0.9 * sample);
    result.slice_mut(ndarray::s![9, ..]).fill(5.0);
    folder.write("result.npy", &result);
    for (name, flags) in [("zeros.npy", ""), ("dead.sgy", ""), ("dropped.su", "--drop")] {
        folder.run(&format!("decimate truth.sgy {name} --gap 4-6 {flags}"));
        let printed = folder.run(&format!("compare truth.sgy result.npy --missing {name}"));
        assert_eq!([printed.out, printed.err], ["SNR 20.00 dB\n", "scoring 3 missing traces\n"]);
    }
    folder.refuse(1, "compare truth.sgy result.npy --missing truth.sgy", "lacks no trace");
    folder.write("other.sgy", &events(&[2, 3]));
    folder.refuse(1, "compare truth.sgy result.npy --missing other.sgy", "do not tell which");
}

#[test]
fn a_raw_record_is_drawn_with_agc_and_a_synthetic_without() {
    let folder = Folder::new();
    let fading =
        |(x, t): (usize, usize)| (0.6 * t as f32 - 0.2 * x as f32).sin() / (1 + t * t) as f32;
    let mut raw = ndarray::Array2::from_shape_fn((24, 300), fading);
    raw.row_mut(9).fill(0.0);
    folder.write("raw.su", &raw);
    folder.write("clean.su", &events(&[24]));
    for call in ["plot IN", "interpolate IN out.su --plot"] {
        let picture = |input: &str, flags: &str| {
            folder.run(&format!("{} p.png --force {flags}", call.replace("IN", input)));
            folder.bytes("p.png")
        };
        let usual = picture("raw.su", "");
        assert!(usual == picture("raw.su", "--gain agc --clip 99"));
        for flags in ["--gain none", "--gain tpow", "--clip 80"] {
            assert!(usual != picture("raw.su", flags), "{flags}");
        }
        assert!(picture("clean.su", "") == picture("clean.su", "--gain none"));
    }
}

#[test]
fn plot_draws_the_traces_asked_for() {
    let folder = Folder::new();
    folder.write("a.su", &events(&[30]));
    folder.run("plot a.su all.png");
    folder.run("plot a.su part.png --traces 5-20 --fk");
    folder.run("plot a.su one.png --traces 7-7");
    assert!(["all.png", "part.png", "one.png"].iter().all(|name| folder.has_png(name)));
    folder.refuse(1, "plot a.su past.png --traces 5-31", "which is 30");
}

#[test]
fn completions_know_the_flags_and_their_values() {
    let script = Folder::new().run("completions bash").out;
    assert!(script.contains("--upsample") && script.contains("jittered"));
}

#[test]
fn a_job_writes_its_result_and_its_residual_in_the_byte_order_asked_for() {
    let folder = Folder::new();
    folder.write("in.sgy", &events(&[16]));
    folder.run("denoise in.sgy out.sgy --residual noise.sgy --out-byte-order little");
    for name in ["out.sgy", "noise.sgy"] {
        let bytes = folder.bytes(name);
        assert_eq!((&bytes[3296..3300], bytes[3500]), (&[4, 3, 2, 1][..], 2));
    }
    assert!(folder.snr("in.sgy", "out.sgy") > 60.0);
}
