//! Velocities and firing times as people save them.

use std::path::Path;

use sparseis_io::{Error, FiringTimes, Key, TraceHeader, Velocities};

pub(crate) fn read<T>(
    content: impl AsRef<[u8]>,
    reader: impl Fn(&Path) -> Result<T, Error>,
) -> Result<T, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    reader(file.path()).map_err(|error| error.to_string())
}

fn velocities(content: &str) -> Result<Velocities, String> {
    read(content, |path| Velocities::read(path))
}

fn firing(content: &str) -> Result<FiringTimes, String> {
    read(content, |path| FiringTimes::read(path))
}

fn at(velocities: &Velocities, place: &[(Key, f64)], time: f64) -> f64 {
    let mut header = TraceHeader::default();
    place.iter().for_each(|&(key, value)| header.set(key, value).unwrap());
    velocities.at(&header, &[time])[0]
}

#[test]
fn one_velocity_function_in_many_spellings() {
    for (content, warnings) in [
        ("time (s)  velocity (m/s)\n0.5 1500\n2.5 3500\n", 0),
        ("# RMS velocity (km/s) two-way time (ms)\n3.5 2500\n1.5 500\n", 0),
        ("Zeit [ms];Geschwindigkeit [km/s]\r\n500;1,5\r\n2500;3,5\r\n", 0),
        ("Line 7\n\nTWT Vrms\nms ft/s\n500 1500\n2500 3500\n", 0),
        (",t_s,v_m_s\n0,0.5,1500\n1,2.5,3500\n", 0),
        ("time,velocity\n0.5,\"1,500\"\n2.5,\"3,500\"\n", 0),
        ("Velocity table\n0.5\t1,500\n2.5\t3,500\n", 0),
        ("cdp time vint vrms\n7 0.5 1500 1500\n7 2.5 4000 3500\n", 1),
        ("line,time,velocity,remark\nA-7,0.5,1500,\nA-7,2.5,3500,\"weak, redo\"\n", 0),
        ("t (ms); v (m/s)\n500; 1 500\n2 500; 3 500,0\n", 0),
        ("0.5 1500\n2.5 3500\n2.5 3500\n", 0),
        ("500 1.5\n2500 3.5\n", 2),
        ("500\t1,500\n2,500\t3,500\n", 1),
        ("t,v\n\"0,5\",1500\n1,2000\n\"2,5\",3500\n", 0),
        ("０．５\u{3000}１５００\n2.5 3500\n", 0),
        ("1500 0.5\n3500 2.5\n", 1),
    ] {
        let table = velocities(content).unwrap_or_else(|error| panic!("{content}: {error}"));
        let found = table.at(&TraceHeader::default(), &[0.0, 1.0, 9.0]);
        assert_eq!(found, [1500.0, 2000.0, 3500.0], "{content}");
        assert_eq!((table.keys(), table.warnings().len()), (&[][..], warnings), "{content}");
    }
}

#[test]
fn velocities_are_linear_between_functions() {
    for content in [
        "10 0 1500\n10 2 2500\n30 0 2000\n30 1 3000\n",
        "0 1500 10\n2 2500 10\n0 2000 30\n1 3000 30\n",
        "v,CMP,t\n2000,30,0\n1500,10,0\n3000,30,1\n2500,10,2\n",
    ] {
        let line = velocities(content).unwrap();
        assert_eq!(line.keys(), [Key::CDP]);
        let found = [0.0, 15.0, 99.0].map(|cdp| at(&line, &[(Key::CDP, cdp)], 1.0));
        assert_eq!(found, [2000.0, 2250.0, 3000.0]);
    }
    let grid = velocities("xline inline t v\n0 0 0 1000\n8 0 0 1800\n0 4 0 1040\n8 4 0 1840\n");
    assert_eq!(at(&grid.unwrap(), &[(Key::ILINE, 1.0), (Key::XLINE, 2.0)], 0.0), 1210.0);
}

#[test]
fn scattered_functions_are_honoured_and_joined_without_jumps() {
    let places: Vec<(i32, i32)> = (0..20).map(|n| (n * 370 % 1000, n * n * 130 % 1010)).collect();
    let rows: String = places.iter().map(|(i, x)| format!("{i} {x} 0 {}\n", 2000 + i)).collect();
    let table = velocities(&format!("iline xline time velocity\n{rows}")).unwrap();
    assert_eq!(table.keys(), [Key::ILINE, Key::XLINE]);
    let value = |i: i32, x: i32| at(&table, &[(Key::ILINE, i.into()), (Key::XLINE, x.into())], 1.0);
    assert!(places.iter().all(|&(i, x)| value(i, x) == f64::from(2000 + i)));
    assert!((0..1000).all(|i| (value(i + 1, 500) - value(i, 500)).abs() < 5.0));
    assert!((100..900).all(|i| (value(i, 500) - f64::from(2000 + i)).abs() < 150.0));
}

#[test]
fn faults_of_velocities_are_named() {
    for (content, message) in [
        ("depth (m)  velocity (m/s)\n0 1500\n900 2000\n", "titled time"),
        ("time  interval velocity\n0 1500\n1 2000\n", "RMS velocities"),
        ("time (s), velocity (m/s)\n0, 1.5\n1, 2.5\n", "does not fit the title"),
        ("time (s) velocity\n0 1500\n2000 2500\n", "check the unit"),
        ("time velocity\n1 0 1500\n1 1 2000\n", "name 2 columns"),
        ("0 1500\n1 -2000\n", "line 2: the velocity -2000"),
        ("0 1500\n1 2000\n0 1600\n", "lines 1 and 3"),
        ("0 1500 1500\n1000 2000 2400\n", "no titles"),
        ("cdp,t,v\n1.5,0,1500\n", "line 2: the cdp 1.5"),
        ("n/a,1500\n1,2000\n", "line 1: \"n/a\""),
        ("t,v\n#N/A,1500\n1,2000\n", "line 2: \"#N/A\""),
        ("500;1.500\n2.500;3.500\n", "line 2: \"2.500\" may mean 2500"),
        ("Velocities, line 7\n0.5 1500\n2.5 3500\n", "may be its name"),
        ("\0\0\0", "not text"),
    ] {
        let error = velocities(content).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
    let given = Velocities::new(&[0.0, 2.0], &[1000.0, 2000.0]).unwrap();
    assert_eq!(at(&given, &[], 0.5), 1250.0);
    assert!(Velocities::new(&[], &[]).is_err() && Velocities::new(&[0.0], &[0.0]).is_err());
    assert!(Velocities::new(&[1.0, 1.0], &[1.0, 2.0]).is_err());
}

#[test]
fn firing_times_keep_every_decimal() {
    let numbered = Some(&[7, 8, 9][..]);
    for (content, shots) in [
        ("1700000002.000000001\n1700000000\n1.7000000045e9\n", None),
        ("time (s)\n2,000000001\n0,0\n4,5\n", None),
        ("Shot time\n3,5\n1,499999999\n5,999999999\n", None),
        ("1.000000001, -1, 3.5\n", None),
        (",time\n0,2.000000001\n1,0\n2,4.5\n", None),
        ("7 2.000000001\n8 0\n9 4.5\n", numbered),
        ("2.000000001 7\n0 8\n4.5 9\n", numbered),
        ("Shot time (ms);FFID\n2000,000001;7\n0;8\n4500;9\n", numbered),
        (
            "shot time_ns\n7 1700000002000000001\n8 1700000000000000000\n9 1700000004500000000",
            numbered,
        ),
    ] {
        let times = firing(content).unwrap_or_else(|error| panic!("{content}: {error}"));
        let errors =
            times.seconds().iter().zip([2.000000001, 0.0, 4.5]).map(|(a, b)| (a - b).abs());
        assert!(errors.sum::<f64>() < 1e-14 && times.seconds().len() == 3, "{content}: {times:?}");
        assert_eq!((times.shots(), times.warnings()), (shots, &[][..]), "{content}");
    }
}

#[test]
fn thousands_in_firing_times_are_no_decimals() {
    for content in [
        "shot\ttime (ms)\n1\t850\n2\t2,975\n3\t4,350\n",
        "shot;time (ms)\n1;1,000\n2;3,125\n3;4,500\n",
        "shot,time (s)\n1,998.0\n2,\"1,000.125\"\n3,\"1,001.5\"\n",
        "1 100\n2 102.125\n3 103.500\n",
    ] {
        assert_eq!(firing(content).unwrap().seconds(), [0.0, 2.125, 3.5], "{content}");
    }
}

#[test]
fn doubts_and_faults_of_firing_times_are_named() {
    assert!(firing("1,5\n3,25\n").unwrap().warnings()[0].contains("a shot and a time"));
    assert!(firing("0\n2013\n3990\n").unwrap().warnings()[0].contains("time (ms)"));
    for (content, message) in [
        ("shot,time\n1,0\n2,2\n1,4\n", "lines 2 and 4 are both of shot 1"),
        ("0.5 0.1\n2.5 0.2\n", "line 1: the shot 0.5"),
        ("shot,time\n#N/A,0.5\n2,2.5\n", "line 2: \"#N/A\""),
        ("shot,time\nn/a,0\n2,850\n3,1700\n", "line 2: \"n/a\""),
        ("time\n-\n0.5\n", "line 2: \"-\""),
        ("time (ms)\n1.000\n3.125\n", "thousands separators"),
        ("shot;time\n1.001;1.000,5\n1.002;1.002,5\n", "thousands separators"),
        ("1 2 3\n4 5 6\n", "3 columns"),
        ("time (samples)\n0\n500\n", "in seconds"),
        ("0\n1e30\n", "line 2: the time is too large"),
        ("1 12:00:01\n2 12:00:03\n", "\"12:00:03\" is not a number"),
    ] {
        let error = firing(content).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}
