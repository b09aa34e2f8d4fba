//! SEG-2, gzip, and the causes that refusals name.

use std::{io::Write, sync::LazyLock};

use flate2::{Compression, write::GzEncoder};
use proptest::{prelude::*, test_runner::RngSeed};
use sparseis_io::*;

use crate::raw::*;

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Three traces of four samples in this format, whose words are given big-endian.
fn seg2(order: ByteOrder, code: u8, words: &[&[u8]]) -> Vec<u8> {
    let word = |bytes: &[u8]| -> Vec<u8> {
        if order == ByteOrder::Big { bytes.into() } else { bytes.iter().rev().copied().collect() }
    };
    let number = |value: usize, size: usize| word(&(value as u64).to_be_bytes()[8 - size..]);
    let block = |mut fixed: Vec<u8>, strings: &[String]| {
        fixed.resize(fixed.len().max(32), 0);
        strings
            .iter()
            .for_each(|s| fixed.extend([&number(s.len() + 3, 2), s.as_bytes(), &[0]].concat()));
        fixed.resize(160, 0);
        fixed
    };
    let data: Vec<u8> = words.iter().flat_map(|bytes| word(bytes)).collect();
    let mut front = [0x3a55, 1, 12, 3].map(|value| number(value, 2)).concat();
    front.resize(32, 0);
    front.extend((0..3).flat_map(|trace| number(160 + trace * (160 + data.len()), 4)));
    let mut file = block(front, &["SAMPLE_INTERVAL 0,00025".into()]);
    for trace in 0..3 {
        let fixed =
            [number(0x4422, 2), number(160, 2), number(data.len(), 4), number(4, 4), vec![code]];
        let strings = [
            format!("DESCALING_FACTOR {}E-001", 5 * (trace + 1)),
            format!("RECEIVER_LOCATION {}.25", 3 * trace),
            "SOURCE_LOCATION 4.0".into(),
            "DELAY -0.0105".into(),
        ];
        file.extend([block(fixed.concat(), &strings), data.clone()].concat());
    }
    file
}

const SHORTS: [&[u8]; 4] = [&[0, 2], &[0xff, 0xfc], &[0, 0], &[1, 0]];
const DESCALED: [[f32; 4]; 3] =
    [[1.0, -2.0, 0.0, 128.0], [2.0, -4.0, 0.0, 256.0], [3.0, -6.0, 0.0, 384.0]];

#[test]
fn seg2_reads_in_every_sample_format_and_byte_order() {
    let values = [2, -4, 0, 256];
    let (ints, floats) = (values.map(i32::to_be_bytes), values.map(|v| (v as f32).to_be_bytes()));
    let doubles = values.map(|value| f64::from(value).to_be_bytes());
    // The exponents 0, 1, 0 and 8, and then the mantissas 2, −2, 0 and 1.
    let twenty: [&[u8]; 5] = [&[0x80, 0x10], &[0, 2], &[0xff, 0xfd], &[0, 0], &[0, 1]];
    for (code, words) in [
        (1, SHORTS.to_vec()),
        (2, ints.iter().map(|word| &word[..]).collect()),
        (3, twenty.to_vec()),
        (4, floats.iter().map(|word| &word[..]).collect()),
        (5, doubles.iter().map(|word| &word[..]).collect()),
    ] {
        for order in [ByteOrder::Big, ByteOrder::Little] {
            let reader = read(&seg2(order, code, &words));
            assert_eq!(reader.info().format, Format::Seg2);
            let copy = read(&written(Format::Segy, None, &|out| convert(&reader, &out).unwrap()));
            assert_eq!(samples(&copy), DESCALED, "format {code}");
            assert_eq!((copy.dt().unwrap(), copy.info().delay), (0.00025, -0.0105));
            assert_eq!(
                [column(&copy, "gx"), column(&copy, "offset")],
                [[0.25, 3.25, 6.25], [-4.0, -1.0, 2.0]]
            );
        }
    }
}

#[test]
fn gzip_reads_in_members_and_is_refused_past_its_limit() {
    let plain = segy(&shot(9), &[]);
    let members = [gzip(&plain[..5000]), gzip(&plain[5000..]), vec![0; 99]].concat();
    assert!(read(&members).info().compressed);
    assert!(written(Format::Segy, None, &|out| convert(&read(&members), &out).unwrap()) == plain);
    assert!(refusal(&gzip(&[0; 1 << 20]).repeat(9999)).contains("past the limit"));
}

#[test]
fn an_su_trace_number_may_equal_a_signature() {
    for start in [&b"\x1f\x8b\x08\0"[..], b"\x55\x3a\0\0", b"PK\x03\x04"] {
        let mut traces = shot(3);
        traces[0] = traces[0].clone().with(1, start);
        assert_eq!(read(&su(&traces)).info().format, Format::Su);
    }
}

#[test]
fn floats_of_the_other_kind_are_noticed() {
    let ieee = segy(&shot(20), &[]);
    let ibm = written(Format::Segy, None, &|mut output| {
        output.sample_type = Some(SampleType::Ibm);
        convert(&read(&ieee), &output).unwrap();
    });
    for (bytes, code, advice) in
        [(&ieee, 5, ""), (&ibm, 1, ""), (&ieee, 1, "f32"), (&ieee, 2, "f32"), (&ibm, 5, "ibm")]
    {
        let warning = read(&[&bytes[..3225], &[code], &bytes[3226..]].concat()).warnings().concat();
        assert_eq!(warning.rsplit("--sample-type ").next(), Some(advice), "{code}: {warning}");
    }
}

#[test]
fn refusals_name_the_true_cause() {
    let plain = segy(&shot(9), &[]);
    let led_by = |start: &[u8]| [start, &plain].concat();
    let cards = plain[..3200].chunks(80).flat_map(|card| [card, b"\r\n"].concat());
    for (bytes, cause) in [
        (led_by(b"\x89HDF\r\n\x1a\n"), "HDF5"),
        (led_by(b"PK\x03\x04"), "ZIP"),
        (led_by(b"\0\x01\x80\x58\0\0\0\0\0\0\x21\x11\x23\x10\x30\0"), "SEG-D"),
        (b"version https://git-lfs.github.com/spec/v1\n".into(), "Git LFS"),
        (gzip(b"<!DOCTYPE html>\n<title>Not found</title>"), "HTML"),
        (cards.chain(plain[3200..].iter().copied()).collect(), "line ends"),
        (segy(&shot(9), &[(3225, &[0, 3])]), "take 4 bytes each"),
        ([&plain[..], &[0; 300]].concat(), "300 bytes after trace 9"),
        ([&plain[..], b"\x1a"].concat(), "padding follows its 9 traces"),
        ([&plain[..3300], &plain[3310..]].concat(), "in the file headers or at trace 1"),
    ] {
        let message = refusal(&bytes);
        assert!(message.contains(cause) && !message.contains("truncated"), "{message}");
    }
    assert!(refusal(&plain[..2000]).contains("truncated within its SEG-Y file headers"));
}

#[test]
fn lost_or_gained_bytes_are_blamed_on_their_trace_and_the_whole_ones_are_kept() {
    let traces = shot(12);
    for (whole, start) in [(segy(&traces, &[]), 3600), (su(&traces), 0)] {
        for (trace, lost, gained) in [(5, 100, 0), (2, 1, 0), (11, 37, 0), (5, 0, 3)] {
            let at = start + 560 * (trace - 1) + 300;
            let bytes = [&whole[..at], &vec![1; gained], &whole[at + lost..]].concat();
            let message = refusal(&bytes);
            assert!(message.contains(&format!("at trace {trace}:")), "{message}");
            let kept = samples(&try_read(&bytes, true).unwrap());
            assert_eq!(kept, samples(&read(&su(&without(&traces, &[trace - 1])))));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn a_mutated_or_cut_gzip_file_gives_an_error_or_the_right_data(
        edits in prop::collection::vec((0..9999usize, any::<u8>()), 0..3),
        cut in prop_oneof![Just(0), 0..999usize],
    ) {
        static FILE: LazyLock<Vec<u8>> = LazyLock::new(|| gzip(&segy(&shot(6), &[])));
        let mut bytes = FILE.clone();
        edits.iter().for_each(|&(at, byte)| bytes[at % FILE.len()] = byte);
        bytes.truncate(FILE.len().saturating_sub(cut));
        // Without its checksum, only a stream that is merely cut can be trusted.
        if let Ok(reader) = try_read(&bytes, edits.is_empty()) {
            let (found, truth) = (samples(&reader), samples(&read(&FILE)));
            prop_assert!(truth.starts_with(&found) && (cut > 0 || found.len() == 6));
        }
    }

    #[test]
    fn a_mutated_seg2_file_gives_an_error_or_bounded_data_and_a_cut_one_its_first_traces(
        edits in prop::collection::vec((0..664usize, any::<u8>()), 0..12),
        cut in 1..664usize,
    ) {
        let whole = seg2(ByteOrder::Little, 1, &SHORTS);
        prop_assert!(try_read(&whole[..cut], false).is_err());
        if let Ok(reader) = try_read(&whole[..cut], true) {
            prop_assert_eq!(samples(&reader), &DESCALED[..(cut - 160) / 168]);
        }
        let mut bytes = whole.clone();
        edits.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        if let Ok(reader) = try_read(&bytes, true) {
            prop_assert!(reader.read_all().map_or(0, |data| data.len()) <= whole.len());
        }
    }
}
