//! Well logs and checkshots as they come, against an earth whose times are known.

use std::fmt::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sparseis_io::{LogOptions, Series, WellLog};

use crate::tables::read;

const FOOT: f64 = 0.3048;
const SHOTS: &str = "depth (m)  two-way time (s)\n0 0\n1000 1.0\n1050 1.05\n1100 1.075\n";

/// Depth, m/s and kg/m³ of two beds, which meet at 1050 m and 1.05 s.
fn earth() -> impl DoubleEndedIterator<Item = (f64, f64, f64)> {
    let bed =
        |depth| if depth < 1050.0 { (depth, 2000.0, 2000.0) } else { (depth, 4000.0, 2500.0) };
    (0..102).map(move |row| bed(999.5 + f64::from(row)))
}

fn las(head: &str, curves: &str, row: impl Fn(f64, f64, f64) -> String) -> String {
    let rows: String = earth().map(|(z, v, rho)| row(z, v, rho) + "\n").collect();
    format!("~Version\n{head}\n~Well\nNULL. -1234.5 : null\n~Curve\n{curves}\n~A\n{rows}")
}

fn plain() -> String {
    let row = |z, v: f64, rho| format!("{z} {} {rho}", 1e6 / v);
    las("VERS. 2.0 :\nWRAP. NO :", "DEPT.M :\nDT.US/M :\nRHOB.K/M3 :", row)
}

fn log(content: &str, shots: Option<&str>, mut options: LogOptions) -> Result<WellLog, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    if let Some(shots) = shots {
        std::fs::write(&file, shots).unwrap();
        options.checkshots = Some(file.path().into());
    }
    read(content, |path| WellLog::read(path, &options))
}

fn timed(content: &str, shots: &str) -> Result<WellLog, String> {
    log(content, Some(shots), LogOptions::default())
}

/// The sum of the contrasts, and their mean time.
fn reflector(log: &WellLog) -> (f64, f64) {
    let Series { samples, dt, start, .. } = &log.reflectivity;
    let time = |at: usize| start.unwrap() + dt.unwrap() * at as f64;
    let sum: f64 = samples.iter().map(|&r| f64::from(r)).sum();
    (sum, samples.iter().enumerate().map(|(at, &r)| time(at) * f64::from(r)).sum::<f64>() / sum)
}

#[track_caller]
fn assert_is_earth(log: &WellLog, warnings: usize) {
    let (contrast, time) = reflector(log);
    assert!(
        (contrast - 2.5f64.ln() / 2.0).abs() < 1e-4 && (time - 1.05).abs() < 3e-4,
        "{contrast} at {time}"
    );
    assert_eq!(log.warnings.len(), warnings, "{:?}", log.warnings);
}

#[test]
fn one_log_in_many_forms() {
    let slow = |v: f64| 1e6 * FOOT / v;
    let mut upwards = String::from("~V\n~C\nMD.m\nAC .us/m\nDEN .g/cc\n~A  MD AC DEN\n");
    earth()
        .rev()
        .for_each(|(z, v, rho)| writeln!(upwards, "{z},{},{}", 1e6 / v, rho / 1e3).unwrap());
    let table: String = earth().map(|(z, v, rho)| format!("{rho};{z};{}\n", slow(v))).collect();
    for content in [
        plain(),
        plain().replace(".5 ", ",5\t").replace('\n', "\r\n"),
        plain().replace(".5 ", ",500 ").replace(" 500 ", " 500,000 "),
        upwards,
        format!("RHOB (kg/m3);Depth (m);DT (us/ft)\n{table}"),
        las(
            "VERS. 1.20 : old\nWRAP. YES :",
            "DEPT.F :\nGR.API :\nDTCO.US/F 60 520 :\nRHOZ.G/C3 :",
            |z, v, rho| format!("{}\n 50 {}\n# a remark\n {}", z / FOOT, slow(v), rho / 1e3),
        ),
        las("", "DEPTH.M :\nLITH. :\nVP.KM/S :\nSP.MV :\nRHOB.G/C3 :", |z, v, rho| {
            format!("{z} shale {:.2}-1234.500 {}", v / 1e3, rho / 1e3)
        }),
        las("", "DEPT.M :\nDT.US/M :\nDTC.US/M :\nRHOB.K/M3 :", |z, v, rho| {
            let sonic = if z == 1010.5 { -999.25 } else { 1e6 / v };
            format!("{z} -1234.5 {sonic} {}", if z == 999.5 { -1234.5 } else { rho })
        }),
        las("", "DEPT.M :\nAI. :", |z, v, rho| format!("{z} {}", v * rho)),
    ] {
        let found = timed(&content, SHOTS).unwrap_or_else(|error| panic!("{error}\n{content}"));
        assert_is_earth(&found, 0);
        assert!((found.impedance.unwrap().samples[0] / 4e6 - 1.0).abs() < 1e-4, "{content}");
    }
}

#[test]
fn checkshots_in_many_forms_correct_a_drifting_sonic() {
    let drifting = plain().replace(" 500 ", " 450 ").replace(" 250 ", " 225 ");
    for (shots, warnings) in [
        (SHOTS, 0),
        ("TWT [ms];MD [ft]\n1075;3608,92\n1050;3444,88\n1000;3280,84\n", 0),
        ("TVDSS MD OWT\n-970 1000 0.5\n-1020 1050 0.525\n-1070 1100 0.5375\n", 0),
        ("md (m),twt (s)\n990.0,0.99\n\"1,050.0\",1.05\n\"1,100.0\",1.075\n", 0),
        ("md (m)\ttwt (ms)\n1,000\t1,000\n1,050\t1,050\n1,100\t1,075\n", 0),
        ("1000 1000\n1050 1049\n1050 1051\n1100 1075\n", 1),
        ("1000 0.5\n1050 0.525\n1100 0.5375\n", 1),
        ("3280.84 1\n3444.88 1.05\n3608.92 1.075\n", 1),
    ] {
        assert_is_earth(&timed(&drifting, shots).unwrap(), warnings);
    }
}

#[test]
fn one_known_time_and_the_sonic_time_a_log() {
    for (known, warnings) in [((1100.0, 1.075), 0), ((900.0, 0.9), 1)] {
        let options = LogOptions::default().with_known_time(known);
        assert_is_earth(&log(&plain(), None, options).unwrap(), warnings);
    }
}

#[test]
fn a_window_keeps_a_part_of_the_log() {
    let within = |window| log(&plain(), Some(SHOTS), LogOptions::default().with_window(window));
    let part = within([1.04, 1.06]).unwrap();
    assert_is_earth(&part, 0);
    assert_eq!(part.impedance.unwrap().samples.len(), 80);
    assert!(within([2.0, 3.0]).unwrap_err().contains("outside the window"));
}

#[test]
fn curves_may_be_named_and_density_may_be_absent() {
    let odd = plain().replace("DT.", "SLOW1.").replace("RHOB.", "HEAVY.");
    let sonic = LogOptions::default().with_sonic("slow1".into());
    assert_is_earth(
        &log(&odd, Some(SHOTS), sonic.clone().with_density("HEAVY".into())).unwrap(),
        0,
    );
    let alone = log(&odd, Some(SHOTS), sonic).unwrap();
    assert!((reflector(&alone).0 - 1.25 * 2f64.ln() / 2.0).abs() < 1e-4);
    assert!(alone.warnings[0].contains("Gardner"));
}

#[test]
fn a_positive_series_is_an_impedance() {
    let read = |content| log(content, None, LogOptions::default()).unwrap();
    let impedance = read("time (ms)  value\n1044 -999.25\n1048 4\n1052 10\n");
    assert_is_earth(&impedance, 0);
    assert_eq!(impedance.impedance.unwrap().samples, [4.0, 10.0]);
    let spikes = read("0 0\n0.004 0.2\n0.008 0\n");
    assert_eq!((spikes.reflectivity.samples, spikes.impedance), (vec![0.0, 0.2, 0.0], None));
}

#[test]
fn faults_are_named() {
    let edited = |from, to| plain().replacen(from, to, 1);
    for (content, shots, message) in [
        (plain(), None, "--checkshots"),
        ("depth (m)  reflectivity\n1 0.1\n2 -0.1\n".into(), None, "in depth"),
        ("depth,DT,RHOB\n1000.5,500,\n1100.5,500,\n".into(), Some(SHOTS), "name 3 columns"),
        (edited("2.0", "3.0"), Some(SHOTS), "LAS 3.0"),
        (edited("~A", "~O"), Some(SHOTS), "no ~A"),
        (edited("DT.", "XX."), Some(SHOTS), "its curves are \"DEPT\", \"XX\", \"RHOB\""),
        (edited("1000.5 500 ", "1000.5 "), Some(SHOTS), "row at line 12 has 2"),
        (edited("1000.5 500", "1000.5 5x0"), Some(SHOTS), "line 12: \"5x0\""),
        (edited("1000.5", "1020.5"), Some(SHOTS), "1001.5 follows 1020.5"),
        (plain(), Some("1000 1\n1050 0.9\n"), "lines 1 and 2: time must rise"),
        (plain(), Some("md (m), twt (s)\n1000, 1\n1100, 1.5\n"), "check the units"),
    ] {
        let error = log(&content, shots, LogOptions::default()).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn a_mutated_las_file_gives_an_error_or_a_finite_log(
        edits in prop::collection::vec((prop_oneof![0..200usize, 0..2000usize], "[-0-9eE.,:~#AC \n°]{0,3}", 0..4usize), 1..6),
        wrapped: bool,
    ) {
        let mut text: Vec<char> = plain().replace("NO", if wrapped { "YES" } else { "NO" }).chars().collect();
        for (at, new, removed) in edits {
            let at = at % (text.len() - removed);
            text.splice(at..at + removed, new.chars());
        }
        if let Ok(found) = timed(&String::from_iter(text), SHOTS) {
            let impedance = found.impedance.unwrap().samples;
            prop_assert!(impedance.len() < 130_000 && impedance.iter().all(|z| (2e5..5e7).contains(z)));
            prop_assert!(found.reflectivity.samples.iter().all(|r| r.is_finite()));
        }
    }

    #[test]
    fn spaces_and_comments_change_nothing(places in prop::collection::vec((0..110usize, 0..4usize), 1..9)) {
        let mut lines: Vec<String> = plain().lines().map(String::from).collect();
        for (at, change) in places {
            let line = &lines[at];
            lines[at] = match change {
                0 => format!("  {line}\t"),
                1 => format!("# ~A 1 2 3\n{line}"),
                2 => format!("{line}\n"),
                _ => line.replace(' ', " \t "),
            };
        }
        prop_assert_eq!(timed(&lines.join("\n"), SHOTS), timed(&plain(), SHOTS));
    }
}
