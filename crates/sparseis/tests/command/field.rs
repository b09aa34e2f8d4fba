//! The command on field files.

use std::path::Path;

use ndarray::s;
use sparseis_io::Key;

use crate::support::{Folder, live};

/// A folder with a copy of a field file under the name `in`, whose content shows its format.
fn with_field_file(name: &str) -> Folder {
    let folder = Folder::new();
    let data = std::env::var_os("SPARSEIS_DATA").expect("SPARSEIS_DATA names the shared data");
    std::fs::copy(Path::new(&data).join("field").join(name), folder.path("in")).unwrap();
    folder
}

#[test]
#[ignore = "needs the shared data"]
fn decimate_interpolate_and_compare_work_in_a_row_on_marine_shots() {
    let folder = with_field_file("viking_small.segy");
    folder.run("decimate in gaps.segy --keep 0.5 --scheme random --seed 1");
    folder.run("interpolate gaps.segy out.segy --gather fldr");
    assert_eq!(live(&folder.read("gaps.segy")).iter().filter(|&&live| live).count(), 240);
    assert_eq!(live(&folder.read("out.segy")), [true; 480]);
    assert!(folder.snr("in", "out.segy") > folder.snr("in", "gaps.segy") + 8.0);
}

#[test]
#[ignore = "needs the shared data"]
fn traces_cut_out_come_back_with_their_headers() {
    for (name, keys, traces, least_snr) in [
        ("viking_small.segy", "--gather fldr --axes tracf", 480, 19.0),
        ("f3.sgy", "--axes iline,xline", 414, 8.0),
    ] {
        let folder = with_field_file(name);
        folder.run(&format!("decimate in cut.sgy --keep 0.7 --drop {keys}"));
        folder.run(&format!("interpolate cut.sgy out.sgy {keys}"));
        assert!(folder.open("cut.sgy").info().traces < traces * 3 / 4);

        let exact = [Key::FLDR, Key::OFFSET, Key::GX, Key::GY, Key::ILINE, Key::XLINE];
        let headers = |name| folder.open(name).values(&exact, 0..traces).unwrap();
        assert_eq!(headers("out.sgy"), headers("in"));
        let snr = folder.snr("in", "out.sgy");
        assert!(snr >= least_snr, "{name}: {snr} dB");
    }
}

#[test]
#[ignore = "needs the shared data"]
fn denoise_leaves_clean_gathers_almost_untouched() {
    // The gathers behind the scoreboard's viking_50 and gom_50.
    for (name, part) in
        [("viking_small.segy", s![..120, ..]), ("gom_cdp_nmo.su", s![.., 400..1400])]
    {
        let folder = with_field_file(name);
        folder.write("clean.npy", &folder.read("in").slice(part));
        folder.run("denoise clean.npy out.npy");
        let snr = folder.snr("clean.npy", "out.npy");
        assert!(snr >= 35.0, "{name}: {snr} dB");
    }
}

#[test]
#[ignore = "needs the shared data"]
fn regularizing_marine_shots_like_the_whole_file_is_no_worse_than_interpolating_each() {
    let folder = with_field_file("viking_small.segy");
    folder.run("decimate in cut.sgy --keep 0.7 --drop --scheme random --seed 1");
    folder.run("decimate in gaps.sgy --keep 0.7 --scheme random --seed 1");
    folder.run("interpolate gaps.sgy each.sgy --neighbours 0");
    assert!(folder.run("regularize cut.sgy like.sgy --like in").err.contains("--velocity"));
    let (ours, each) = (folder.snr("in", "like.sgy"), folder.snr("in", "each.sgy"));
    assert!(ours >= each, "{ours} dB against {each}");
}
