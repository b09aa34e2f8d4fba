//! The command on field files.

use std::path::Path;

use crate::support::{Folder, live};

#[test]
#[ignore = "needs the shared data"]
fn decimate_interpolate_and_compare_work_in_a_row_on_marine_shots() {
    let folder = Folder::new();
    let data = std::env::var_os("SPARSEIS_DATA").expect("SPARSEIS_DATA names the shared data");
    std::fs::copy(Path::new(&data).join("field/viking_small.segy"), folder.path("in.segy"))
        .unwrap();

    folder.run("decimate in.segy gaps.segy --keep 0.5 --scheme random --seed 1");
    folder.run("interpolate gaps.segy out.segy --gather fldr");
    assert_eq!(live(&folder.read("gaps.segy")).iter().filter(|&&live| live).count(), 240);
    assert_eq!(live(&folder.read("out.segy")), [true; 480]);
    assert!(folder.snr("in.segy", "out.segy") > folder.snr("in.segy", "gaps.segy") + 8.0);
}
