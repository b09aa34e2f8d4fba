use crate::help::lines_to_paste;
use crate::support::Folder;

#[test]
fn the_demo_prints_the_snr_of_files_that_the_jobs_can_take() {
    let folder = Folder::new();
    let printed = folder.run("demo out").out;
    let snr = folder.snr("out/truth.sgy", "out/restored.sgy");
    assert!(snr > 15.0 && printed.contains(&format!("SNR {snr:.2} dB")), "{printed}");
    assert!(folder.has_png("out/restored.png"));
    assert_eq!(folder.open("out/stack.sgy").info().dt, Some(0.002));

    folder.run("interpolate out/gaps.sgy filled.sgy");
    assert!(folder.snr("out/restored.sgy", "filled.sgy") > 100.0);
    folder.run("denoise out/bursts.sgy clean.sgy");
    assert!(folder.snr("out/truth.sgy", "out/bursts.sgy") < 0.0);
    assert!(folder.snr("out/truth.sgy", "clean.sgy") > 15.0);
    folder.run("deblend out/blended.sgy shots.sgy --times out/times.txt");
    assert!(folder.snr("out/truth.sgy", "shots.sgy") > 20.0);
    assert!(folder.run("demultiple out/midpoint.sgy flat.sgy").err.contains("multiples in 1 of 1"));

    let lines = lines_to_paste(&folder, "-h").join(" ");
    let mut inputs = lines.split(' ').filter(|word| word.starts_with("out/"));
    assert_eq!(inputs.find(|name| !folder.path(name).exists()), None);

    assert!(folder.has_png("out/line.png"));
    assert!(folder.snr("out/line-truth.sgy", "out/line.sgy") < -10.0);
    folder.run("denoise out/line.sgy line.sgy --noise erratic,ground-roll");
    assert!(folder.snr("out/line-truth.sgy", "line.sgy") > 7.0);

    // The log and its checkshots are those of the stack: they tie without a shift, at its phase.
    let well = "--well out/well.las --checkshots out/checkshots.txt --well-trace 60";
    folder.run(&format!("impedance out/stack.sgy z.sgy {well} --report z.json"));
    let tie = |field: &str| folder.json("z.json")["well"][field].as_f64().unwrap();
    assert!(tie("best_correlation") > 0.95 && tie("shift_seconds").abs() < 0.003);
    assert!((tie("phase_degrees") - 30.0).abs() < 10.0);
    assert!(folder.snr("out/stack-impedance.sgy", "z.sgy") > 20.0);
}

#[test]
fn the_demo_keeps_a_file_of_one_of_its_names() {
    let folder = Folder::new();
    std::fs::write(folder.path("stack.sgy"), "mine").unwrap();
    folder.refuse(1, "demo .", "--force");
}
