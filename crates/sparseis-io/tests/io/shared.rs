//! Files that other programs wrote.

use std::{env, fs, path::PathBuf};

use serde_json::Value;
use sparseis_io::{Output, ReadOptions, Reader, convert};

pub(crate) fn data(name: &str) -> PathBuf {
    PathBuf::from(env::var_os("SPARSEIS_DATA").expect("SPARSEIS_DATA names the data")).join(name)
}

fn open(name: &str) -> Reader {
    Reader::open(data(name), &ReadOptions::default()).unwrap()
}

#[test]
#[ignore = "needs the shared data"]
fn every_file_reads_to_its_expected_values_and_copies_exactly() {
    let expected: Value =
        serde_json::from_slice(&fs::read(data("formats/expected.json")).unwrap()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (name, expected) in expected.as_object().unwrap() {
        let reader = open(name);
        let values = reader.read_all().unwrap().mapv(f64::from);
        let found = [
            ("traces", values.shape()[0] as f64),
            ("samples", values.shape()[1] as f64),
            ("min", values.fold(f64::MAX, |a, &b| a.min(b))),
            ("max", values.fold(f64::MIN, |a, &b| a.max(b))),
            ("abs_sum", values.abs().sum()),
        ];
        for (what, found) in found {
            let expected = expected[what].as_f64().unwrap();
            assert!((found - expected).abs() <= 1e-7 * expected.abs(), "{name} {what}: {found}");
        }
        let copy = folder.path().join("copy");
        let output = Output::new(Some(copy.clone()), reader.info().format).with_overwrite(true);
        convert(&reader, &output).unwrap();
        assert!(fs::read(copy).unwrap() == fs::read(data(name)).unwrap(), "{name}");
    }
}

#[test]
#[ignore = "needs the shared data"]
fn unusual_headers_are_understood() {
    let rotated = open("formats/segyio/rotated-small-rev2.sgy");
    assert_eq!(rotated.info().trace_header_extensions, 1);
    assert_eq!(rotated.read_all().unwrap(), open("formats/segyio/small.sgy").read_all().unwrap());
    assert_eq!(open("formats/segyio/trace-header-extension1.sgy").info().shape, [6, 4]);
    assert_eq!(open("formats/segyio/delay-scalar.sgy").info().delay, 1.0);
    assert_eq!(open("formats/segyio/interval-neg-bin-pos-trace.sgy").dt().unwrap(), 0.004);
    assert_eq!(open("formats/segyio/interval-pos-bin-neg-trace.sgy").dt().unwrap(), 0.002);
    let error = Reader::open(data("formats/segyio/text.sgy"), &ReadOptions::default()).unwrap_err();
    assert!(error.to_string().contains("no traces"), "{error}");
}

#[test]
#[ignore = "needs the shared data"]
fn traces_cut_from_field_files_come_back_with_their_headers() {
    use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
    use sparseis_io::{Error, Key, Removal, Survey, SurveyOptions, Task, ndarray::ArrayD};

    use crate::support::{self, fill, output, rows};

    let exact = [
        Key::TRACL,
        Key::TRACR,
        Key::FLDR,
        Key::TRACF,
        Key::CDP,
        Key::OFFSET,
        Key::GX,
        Key::ILINE,
        Key::XLINE,
    ];
    let (folder, options) = (tempfile::tempdir().unwrap(), SurveyOptions::default());
    for (name, seed) in (0..6).flat_map(|n| [("field/viking_small.segy", n), ("field/f3.sgy", n)]) {
        let (cut, mut rng) = (folder.path().join("cut.sgy"), ChaCha8Rng::seed_from_u64(seed));
        let keep = |_, shape: &[usize]| {
            Ok::<_, Error>(ArrayD::from_shape_fn(shape, |_| rng.random_bool(0.7)))
        };
        let survey = Survey::new(open(name), Task::Interpolate, &options).unwrap();
        survey.decimate(&output(&cut), Removal::Drop, keep).unwrap();
        assert!(support::open(&cut).info().traces < 400);
        let (filled, truth) = (fill(&cut, &options), open(name));
        assert_eq!(filled.info().traces, truth.info().traces, "{name} {seed}");
        for (found, expected) in rows(&filled, &exact).iter().zip(rows(&truth, &exact)) {
            assert_eq!(*found, expected, "{name} {seed}");
        }
    }
}
