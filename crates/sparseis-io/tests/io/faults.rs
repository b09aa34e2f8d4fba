//! Odd and broken files.

use std::fs;

use proptest::{prelude::*, test_runner::RngSeed};
use sparseis_io::{ndarray::Array2, *};
use tempfile::tempdir;

use crate::support::*;

fn data(samples: usize) -> Array2<f32> {
    Array2::from_shape_fn((3, samples), |(trace, at)| 1.0 + (trace + at % 50) as f32)
}

fn bytes(name: &str) -> Vec<u8> {
    let folder = tempdir().unwrap();
    write_array(&output(&folder.path().join(name)), &data(10), Some(0.004)).unwrap();
    fs::read(folder.path().join(name)).unwrap()
}

/// Three SEG-Y traces of 280 bytes, with bytes replaced at positions counted from 0.
fn patched(patches: &[(usize, &[u8])]) -> Reader {
    let mut bytes = bytes("a.sgy");
    patches.iter().for_each(|(at, new)| bytes[*at..][..new.len()].copy_from_slice(new));
    Reader::from_stream(&bytes[..], "test", &ReadOptions::default()).unwrap()
}

#[test]
fn extreme_lengths_and_intervals_survive_in_both_byte_orders() {
    let folder = tempdir().unwrap();
    let ordinary = [(40_000, 0.04), (1028, 20e-6)].into_iter();
    let cases = ordinary.flat_map(|case| [("a.su", case), ("a.sgy", case)]);
    for (name, (samples, dt)) in cases.chain([("a.sgy", (70_000, 62.5e-6))]) {
        for order in [ByteOrder::Big, ByteOrder::Little] {
            let path = folder.path().join(name);
            let mut output = output(&path);
            output.byte_order = Some(order);
            write_array(&output, &data(samples), Some(dt)).unwrap();
            let reader = open(&path);
            assert_eq!((reader.info().byte_order, reader.dt().unwrap()), (order, dt));
            assert_eq!(reader.read(0..3).unwrap(), data(samples));
        }
    }
}

#[test]
fn disagreeing_headers_use_what_fits_and_warn() {
    for patch in [(3220, &[0, 80][..]), (3714, &[0, 99]), (3716, &[7, 208])] {
        let reader = patched(&[patch]);
        assert_eq!((reader.info().samples, reader.dt().unwrap()), (10, 0.004));
        assert_eq!(reader.warnings().len(), 1);
    }
    let error = patched(&[(3216, &[0, 0]), (3716, &[0, 0])]).dt().unwrap_err();
    assert!(error.to_string().contains("--dt"));
}

#[test]
fn nul_text_unassigned_bytes_and_the_delay_survive_a_job() {
    let reader = patched(&[
        (4, &[0; 8]),
        (3400, b"own"),
        (3832, b"private"),
        (3708, &[0, 25]),
        (3814, &[255, 246]),
    ]);
    assert!(reader.text_header().unwrap().unwrap().contains("BY SPARSEIS"));
    let folder = tempdir().unwrap();
    let path = folder.path().join("out.sgy");
    let survey = Survey::new(reader, Task::Denoise, &SurveyOptions::default()).unwrap();
    survey.run(&[output(&path)], sevens).unwrap();
    let bytes = fs::read(&path).unwrap();
    assert_eq!(
        [&bytes[4..12], &bytes[3400..3403], &bytes[3832..3839]],
        [&[0; 8][..], b"own", b"private"]
    );
    assert_eq!(open(&path).info().delay, 0.0025);
}

#[test]
fn bad_samples_name_their_trace() {
    for (code, cause) in [(1, "beyond the range of f32"), (5, "is NaN")] {
        let reader = patched(&[(3225, &[code]), (3600 + 280 + 244, &[0x7f, 0xff, 0xff, 0xff])]);
        let error = reader.read_all().unwrap_err().to_string();
        assert!(error.contains("sample 2 of trace 2") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_truncated_trace_is_named_or_left_out() {
    for bytes in ["a.sgy", "a.su", "a.npy"].map(bytes) {
        let (cut, mut options) = (&bytes[..bytes.len() - 6], ReadOptions::default());
        let error = Reader::from_stream(cut, "test", &options).unwrap_err();
        assert!(matches!(error, Error::Truncated { trace: 3, .. }), "{error}");
        options.keep_whole_traces = true;
        assert_eq!(Reader::from_stream(cut, "test", &options).unwrap().info().traces, 2);
    }
}

#[test]
fn the_input_and_existing_files_are_protected() {
    let folder = tempdir().unwrap();
    let (path, copy) = (file(&folder, &[], &[vec![]]), folder.path().join("copy.su"));
    assert!(matches!(convert(&open(&path), &output(&path)), Err(Error::SameFile(_))));
    convert(&open(&path), &Output::file(&copy).unwrap()).unwrap();
    assert!(matches!(convert(&open(&path), &Output::file(&copy).unwrap()), Err(Error::Exists(_))));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn mutated_files_give_an_error_or_bounded_data(
        format in 0..3usize,
        edits in prop::collection::vec((0..1240usize, any::<u8>()), 1..40),
        cut in prop_oneof![Just(0), 0..900usize],
    ) {
        static FILES: std::sync::LazyLock<[Vec<u8>; 3]> =
            std::sync::LazyLock::new(|| ["a.sgy", "a.su", "a.npy"].map(bytes));
        let mut bytes = FILES[format].clone();
        let len = bytes.len();
        edits.into_iter().for_each(|(at, byte)| bytes[len - 1 - at % len] = byte);
        bytes.truncate(len.saturating_sub(cut));
        if let Ok(reader) = Reader::from_stream(&bytes[..], "test", &ReadOptions::default()) {
            prop_assert!(reader.read_all().map_or(0, |data| data.len()) <= len);
            if let Ok(survey) = Survey::new(reader, Task::Interpolate, &SurveyOptions::default()) {
                prop_assert!(survey.summary().map_or(0, |summary| summary.absent) <= 10_000);
            }
        }
    }
}
