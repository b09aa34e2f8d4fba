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
        ("interpolate good.sgy out.sgy --confidence good.sgy --force", "same file"),
        ("interpolate good.sgy out.sgy --confidence r.csv --report r.csv", "same file"),
        ("interpolate good.sgy out.sgy --confidence old.png", "--force"),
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
    folder.write("good.npy", &events(&[16]));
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
        ("plot good.sgy p.png --gain loud", "agc"),
        ("plot good.sgy p.png --clip 0", "at most 100"),
        ("denoise good.sgy out.sgy --plot p.png --clip nan", "at most 100"),
        ("denoise good.sgy out.sgy --gain agc", "--plot"),
        ("decimate good.sgy out.sgy", "--keep"),
        ("decimate good.sgy out.sgy --gap 0-3", "counted from 1"),
        ("decimate good.sgy out.sgy --gap 9-17", "which is 16"),
        ("decimate good.sgy out.sgy --gap 1-9 --gap 10-16", "leaves none"),
        ("interpolate good.sgy out.sgy --neighbours 9", "--neighbours"),
        ("interpolate good.sgy out.sgy --neighbours -1", "--neighbours"),
        ("interpolate good.sgy out.sgy --kill tracf=2,x", "\"x\" is neither"),
        ("interpolate good.sgy out.sgy --kill 3,17 --confidence c.csv", "trace 17 is past"),
        ("denoise good.sgy out.sgy --kill 9..3", "backwards"),
        ("denoise good.npy out.npy --kill tracf=2", "no headers"),
    ] {
        folder.refuse(2, line, cause);
    }
}
