//! `regularize` on a small land survey whose wavefield is known everywhere.

use std::f64::consts::PI;

use ndarray::Array2;
use sparseis_io::{Key, Output, TraceHeader, Writer, stations};
use sparseis_reconstruct::snr;

use crate::support::{DT, Folder};

type Stations = [f64; 4];

const SAMPLES: usize = 80;
const CORNER: [f64; 2] = [400_000.0, 5_000_000.0];
/// Of the receiver lines.
const AZIMUTH: f64 = 70.0;

/// Receivers and shots every 50 m, on crossing lines 150 m apart. They miss their pegs by 3 m.
fn survey() -> Vec<Stations> {
    let (east, north) = AZIMUTH.to_radians().sin_cos();
    let peg = |x: f64, y: f64| {
        let [x, y] = [x + 3.0 * (x * y + y).sin(), y + 3.0 * (x * y + x).cos()];
        [CORNER[0] + x * east - y * north, CORNER[1] + x * north + y * east]
    };
    let pegs = || (0..21).map(|i| (150.0 * f64::from(i / 7), 50.0 * f64::from(i % 7) - 25.0));
    let shots = pegs().map(|(across, along)| peg(across, along));
    let spread = |[sx, sy]: [f64; 2]| {
        pegs().map(move |(across, along)| peg(along, across)).map(move |[gx, gy]| [sx, sy, gx, gy])
    };
    shots.flat_map(spread).collect()
}

fn wavefield(stations: &[Stations], velocity: f64) -> Array2<f32> {
    Array2::from_shape_fn((stations.len(), SAMPLES), |(trace, sample)| {
        let [sx, sy, gx, gy] = stations[trace];
        let [x, y] = [0.5 * (sx + gx) - CORNER[0], 0.5 * (sy + gy) - CORNER[1]];
        let ricker = |time: f64| {
            let square = (PI
                * 25.0
                * (sample as f64 * DT - time.hypot((gx - sx).hypot(gy - sy) / velocity)))
            .powi(2);
            (1.0 - 2.0 * square) * (-square).exp()
        };
        (ricker(0.1 + 1e-4 * x) - ricker(0.2 - 5e-5 * y)) as f32
    })
}

/// `per_metre` is the divisor of the coordinates.
fn write(folder: &Folder, name: &str, stations: &[Stations], data: &Array2<f32>, per_metre: f64) {
    let mut writer =
        Writer::create(&Output::file(folder.path(name)).unwrap(), data.shape(), Some(DT)).unwrap();
    for (number, (own, trace)) in (1..).zip(stations.iter().zip(data.rows())) {
        let mut header = TraceHeader::default();
        let places =
            [Key::SX, Key::SY, Key::GX, Key::GY].into_iter().zip(own.map(|at| at * per_metre));
        for (key, value) in
            places.chain([(Key::SCALCO, -per_metre), (Key::FLDR, f64::from(number))])
        {
            header.set(key, value).unwrap();
        }
        writer.write(&header, &trace.to_vec()).unwrap();
    }
    writer.finish().unwrap();
}

fn folder_with(stations: &[Stations], velocity: f64) -> Folder {
    let folder = Folder::new();
    write(&folder, "in.sgy", stations, &wavefield(stations, velocity), 10.0);
    folder
}

fn quality(folder: &Folder, name: &str, velocity: f64) -> f64 {
    let truth = wavefield(&stations(&folder.open(name), &mut Vec::new()).unwrap(), velocity);
    snr(&truth.into_dyn(), &folder.read(name)).unwrap()
}

fn columns<const N: usize>(folder: &Folder, name: &str, keys: [&str; N]) -> [Vec<f64>; N] {
    let reader = folder.open(name);
    let keys = keys.map(|key| key.parse().unwrap());
    reader.values(&keys, 0..reader.info().traces).unwrap().try_into().unwrap()
}

#[test]
fn the_grid_follows_the_lines_and_its_headers_agree() {
    let mut all = survey();
    all.reverse();
    let data = wavefield(&all, f64::INFINITY);
    all[5] = [0.0; 4];
    let folder = Folder::new();
    write(&folder, "in.sgy", &all, &data, 10.0);
    let said = folder.run("regularize in.sgy out.sgy --bin 25 --offset-bin 150 --validate --plot out.png --report out.json").err;
    assert!(
        said.contains("left out: 1 (numbers 6)")
            && said.contains("hidden shot")
            && !said.contains("moveout"),
        "{said}"
    );
    assert!(quality(&folder, "out.sgy", f64::INFINITY) > 18.0 && folder.has_png("out.png"));

    let report = folder.json("out.json");
    let number = |value: &serde_json::Value| value.as_f64().unwrap();
    let (azimuth, origin) = (
        number(&report["grid"]["azimuth"]),
        [0, 1].map(|axis| number(&report["grid"]["origin"][axis])),
    );
    assert!(
        (azimuth - AZIMUTH).abs() < 0.5 && number(&report["hidden_shot_snr_db"]) > 15.0,
        "{report}"
    );
    assert_eq!(number(&report["file_bytes"]) as usize, folder.bytes("out.sgy").len());
    assert!(folder.open("out.sgy").text_header().unwrap().unwrap().contains("BINS OF 25 X 25"));

    let [iline, xline, cdp, x, y, offset] =
        columns(&folder, "out.sgy", ["iline", "xline", "cdp", "cdpx", "cdpy", "offset"]);
    let (east, north) = azimuth.to_radians().sin_cos();
    assert!(cdp.is_sorted());
    for (trace, [sx, sy, gx, gy]) in
        stations(&folder.open("out.sgy"), &mut Vec::new()).unwrap().into_iter().enumerate()
    {
        let [along, across] = [&xline, &iline].map(|line| 25.0 * (line[trace] - 1.0));
        let centre =
            [origin[0] + along * east - across * north, origin[1] + along * north + across * east];
        for [x, y] in [[x[trace], y[trace]], [0.5 * (sx + gx), 0.5 * (sy + gy)]] {
            assert!((x - centre[0]).hypot(y - centre[1]) < 0.02);
        }
        assert!((offset[trace] - (gx - sx).hypot(gy - sy)).abs() < 0.6);
    }
}

#[test]
fn a_dry_run_tells_the_grid_and_writes_nothing() {
    let folder = folder_with(&survey(), f64::INFINITY);
    let line = "regularize in.sgy out.sgy --bin 50,25 --azimuth 160 --origin 400000,5000000 --offset-bin 200 --sectors 4";
    let told = folder.run(&format!("{line} --dry-run")).out;
    let facts = [
        "bins of 50 x 25",
        "400000.000,5000000.000",
        "160 degrees",
        "4 sectors",
        "file size",
        "memory",
    ];
    assert!(facts.iter().all(|fact| told.contains(fact)) && folder.contents().len() == 1, "{told}");

    folder.run(&format!("{line} --keep-input --threads 1"));
    let [kinds, offsets] = columns(&folder, "out.sgy", ["nhs", "offset"]);
    assert!(
        told.contains(&format!("{} traces", kinds.iter().filter(|&&kind| kind == 0.0).count()))
    );
    assert_eq!(kinds.iter().sum::<f64>(), survey().len() as f64);
    assert!(
        kinds.iter().zip(offsets).all(|(&kind, offset)| kind == 1.0 || offset % 200.0 == 100.0)
    );
    assert!(quality(&folder, "out.sgy", f64::INFINITY) > 20.0);
    let bytes = folder.bytes("out.sgy");
    folder.run(&format!("{line} --keep-input --threads 3 --force"));
    assert!(bytes == folder.bytes("out.sgy"));
}

#[test]
fn lost_shots_come_back_with_their_headers_and_their_moveout() {
    let mut all = survey();
    let folder = folder_with(&[&all[..189], &all[231..]].concat(), 2200.0);
    all.push([1e6; 4]);
    write(&folder, "wanted.sgy", &all[180..], &Array2::zeros((all.len() - 180, SAMPLES)), 10.0);
    assert!(
        folder
            .run("regularize in.sgy out.sgy --like wanted.sgy --dry-run")
            .err
            .contains("--velocity")
    );

    std::fs::write(folder.path("v.csv"), "time (ms),velocity\n0,2200\n900,2200\n").unwrap();
    let said = folder.run("regularize in.sgy out.sgy --like wanted.sgy --velocity v.csv").err;
    assert!(said.contains("1 of 262 positions") && !said.contains("moveout"), "{said}");
    let keys = ["fldr", "sx", "gy", "scalco"];
    assert_eq!(columns(&folder, "out.sgy", keys), columns(&folder, "wanted.sgy", keys));
    let (out, input) = (folder.open("out.sgy"), folder.open("in.sgy"));
    assert!(
        out.header(261).unwrap().is_dead()
            && out.read(0..9).unwrap() == input.read(180..189).unwrap()
    );
    let lost = snr(&wavefield(&all[189..231], 2200.0), &out.read(9..51).unwrap()).unwrap();
    assert!(lost > 15.0, "{lost} dB");
}

#[test]
fn what_cannot_be_binned_is_refused_by_its_cause() {
    let (all, folder) = (survey(), folder_with(&survey(), f64::INFINITY));
    let data = wavefield(&all, f64::INFINITY);
    write(&folder, "zero.sgy", &vec![[0.0; 4]; all.len()], &data, 1.0);
    write(
        &folder,
        "degrees.sgy",
        &Vec::from_iter(all.iter().map(|own| own.map(|at| at / 1e5))),
        &data,
        1e4,
    );
    write(
        &folder,
        "far.sgy",
        &Vec::from_iter(all.iter().map(|own| own.map(|at| at + 1e4))),
        &data,
        1.0,
    );
    write(&folder, "copy.sgy", &all, &data, 10.0);
    for (code, line, cause) in [
        (1, "zero.sgy out.sgy --bin 25", "all zero"),
        (1, "degrees.sgy out.sgy --bin 25", "in degrees"),
        (1, "in.sgy out.sgy --like degrees.sgy", "degrees.sgy"),
        (1, "in.sgy out.sgy --like far.sgy", "none of the wanted positions"),
        (1, "in.sgy out.sgy --bin 0.01", "over 50 times the input's 441"),
        (1, "in.sgy out.sgy --bin 25 --offset-bin 1e-9", "over 50 times"),
        (1, "in.sgy out.sgy --bin 25 --velocity none.txt", "none.txt"),
        (1, "in.sgy copy.sgy --like copy.sgy --force", "same file"),
        (2, "in.sgy out.sgy", "--bin"),
        (2, "in.sgy out.sgy --bin -25", "positive"),
        (2, "in.sgy out.sgy --bin 25 --like far.sgy", "cannot be used with"),
        (2, "in.sgy out.sgy --bin 25 --gather fldr", "coordinates"),
    ] {
        folder.refuse(code, &format!("regularize {line}"), cause);
    }
}
