//! Each refusal names its cause and leaves the folder as it was.

use std::fs;

use crate::support::{Folder, events};

fn with_a_good_file() -> Folder {
    let folder = Folder::new();
    folder.write("good.sgy", &events(&[16]));
    folder
}

#[test]
fn unusable_files_fail_in_every_subcommand() {
    let folder = with_a_good_file();
    let good = folder.bytes("good.sgy");
    let with_sample = |value: f32| {
        let mut bytes = good.clone();
        bytes[3600 + 4 * (240 + 4 * 96) + 240..][..4].copy_from_slice(&value.to_be_bytes());
        bytes
    };
    for (bytes, cause) in [
        (Vec::new(), "empty"),
        (good[..good.len() - 10].to_vec(), "trace 16"),
        ("not seismic\n".repeat(999).into_bytes(), "not a SEG-Y"),
        (with_sample(f32::NAN), "trace 5 is NaN"),
        (with_sample(f32::INFINITY), "trace 5 is infinite"),
    ] {
        fs::write(folder.path("bad.sgy"), bytes).unwrap();
        for line in [
            "interpolate bad.sgy out.sgy --plot p.png --report r.json",
            "denoise bad.sgy out.sgy --residual noise.sgy",
            "decimate bad.sgy out.sgy --keep 1",
            "convert bad.sgy out.su",
            "compare good.sgy bad.sgy",
            "plot bad.sgy p.png",
        ] {
            folder.refuse(1, line, cause);
        }
    }
    folder.refuse(1, "info absent.sgy", "absent.sgy");
    folder.write("zeros.npy", &(0.0 * events(&[16])));
    folder.refuse(1, "interpolate zeros.npy out.npy", "no live trace");
}

#[test]
fn no_output_replaces_the_input_another_output_or_an_existing_file() {
    let folder = with_a_good_file();
    fs::write(folder.path("old.sgy"), "old").unwrap();
    fs::write(folder.path("old.png"), "old").unwrap();
    for (line, cause) in [
        ("interpolate good.sgy ./good.sgy --force", "same file"),
        ("interpolate good.sgy out.sgy --report good.sgy --force", "same file"),
        ("denoise good.sgy out.sgy --residual out.sgy", "same file"),
        ("interpolate good.sgy old.sgy", "--force"),
        ("interpolate good.sgy out.sgy --plot old.png", "--force"),
        ("interpolate good.sgy out.sgy --plot nowhere/p.png", "nowhere"),
        ("interpolate good.sgy out.txt", ".sgy"),
    ] {
        folder.refuse(1, line, cause);
    }
    folder.run("interpolate good.sgy old.sgy --force");
    assert_eq!(folder.read("old.sgy"), folder.read("good.sgy"));
}

#[test]
fn a_wrong_call_exits_with_two() {
    let folder = with_a_good_file();
    for (line, cause) in [
        ("", "Usage"),
        ("interpolate good.sgy", "<OUT>"),
        ("interpolate good.sgy out.sgy --method magic", "auto"),
        ("interpolate good.sgy out.sgy --gather shot", "fldr"),
        ("interpolate good.sgy out.sgy --upsample 9", "--upsample"),
        ("interpolate good.sgy out.sgy --threads 0", "--threads"),
        ("interpolate good.sgy out.sgy --dt nan", "seconds"),
        ("interpolate good.sgy out.sgy --plot p.jpg", ".png"),
        ("decimate good.sgy out.sgy --keep 50", "at most 1"),
        ("plot good.sgy p.png --traces 9-3", "121-240"),
    ] {
        folder.refuse(2, line, cause);
    }
}
