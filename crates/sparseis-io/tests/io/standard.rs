//! What the SEG-Y standard and Seismic Unix say of headers.

use sparseis_io::*;

use crate::{raw::*, support::keys};

const ONE_EXTENSION: [(usize, &[u8]); 2] = [(3501, &[2, 0]), (3507, &[0, 0, 0, 1])];

fn converted(bytes: &[u8], format: Format, order: ByteOrder) -> Vec<u8> {
    written(format, Some(order), &|output| convert(&read(bytes), &output).unwrap())
}

#[test]
fn the_survey_type_is_no_count_of_extensions() {
    let (plain, extended) = (shot(4), shot(4).into_iter().map(Trace::extended).collect::<Vec<_>>());
    for (traces, minor, count) in [
        (&plain, 1, [0, 0, 0, 1]),
        (&extended, 1, [0, 1, 0, 2]),
        (&extended, 0, [0, 0, 0, 1]),
        // Files that mix the revisions up.
        (&extended, 1, [0, 0, 0, 1]),
        (&extended, 0, [0, 1, 0, 0]),
        (&plain, 0, [0, 0, 0, 1]),
    ] {
        let big = segy(traces, &[(3501, &[2, minor]), (3507, &count)]);
        let little = converted(&big, Format::Segy, ByteOrder::Little);
        for bytes in [&big, &little] {
            assert_eq!(samples(&read(bytes)), samples(&read(&su(&plain))), "2.{minor} {count:?}");
        }
        assert!(minor == 0 || little[3508..3510] == [count[3], 0]);
    }
}

#[test]
fn extension_1_overrides_and_is_continued_and_swapped() {
    let trace = |n: i32| {
        let (record, x) = (5_000_000_000 + i64::from(n / 6), 500_000.125 + f64::from(n % 6));
        let trace =
            Trace::new(waves(n, 8)).extended().int(13, n % 6).with(257, &record.to_be_bytes());
        trace.with(353, &x.to_be_bytes()).with(385, &62.5f64.to_be_bytes())
    };
    let whole: Vec<_> = (0..12).map(trace).collect();
    let result = filled(&segy(&without(&whole, &[3]), &ONE_EXTENSION));
    let little = converted(&result, Format::Segy, ByteOrder::Little);
    assert_eq!(little[3600 + 3 * 512 + 352..][..8], 500_003.125f64.to_le_bytes());
    for reader in [read(&result), read(&little)] {
        assert_eq!((reader.info().traces, reader.dt().unwrap()), (12, 62.5e-6));
        assert_eq!((column(&reader, "fldr")[3], column(&reader, "gx")[3]), (5e9, 500_003.125));
    }
}

#[test]
fn traces_keep_their_several_lengths() {
    let mut whole = shot(9);
    for (at, trace) in whole.iter_mut().enumerate() {
        let len = [80, 60, 70][at / 3];
        trace.samples.truncate(len);
        *trace = trace.clone().short(115, len as i16);
    }
    let as_segy = |traces: &[Trace]| segy(traces, &[]);
    for (format, bytes) in [(Format::Segy, &as_segy as &dyn Fn(&[Trace]) -> _), (Format::Su, &su)] {
        let (input, padded) = (bytes(&whole), [&whole[4].samples[..], &[0.0; 20]].concat());
        assert_eq!((read(&input).info().least_samples, &samples(&read(&input))[4]), (60, &padded));
        assert!(filled(&bytes(&without(&whole, &[4]))) == bytes(&with_sevens(&whole, &[4])));
        let little = converted(&input, format, ByteOrder::Little);
        assert_eq!((little.len(), samples(&read(&little))), (input.len(), samples(&read(&input))));
        assert!(refusal(&input[..input.len() - 8]).contains("trace 9 has 512 of its 520 bytes"));
    }
    let padded = read(&converted(&as_segy(&whole), Format::Su, ByteOrder::Big));
    assert_eq!(column(&padded, "ns"), [80.0; 9]);
}

#[test]
fn one_long_trace_is_not_taken_for_two() {
    let mut traces = shot(9);
    traces[3] = Trace::new(waves(0, 80 + 140));
    assert_eq!(read(&segy(&traces, &[(3221, &[0, 80])])).info().shape, [9, 220]);
}

#[test]
fn angles_are_continued_across_a_minute_and_a_degree() {
    for digits in [
        [10_295_900, 10_295_950, 10_300_000, 10_300_050],
        [-10_595_800, -10_595_900, -11_000_000, -11_000_100],
    ] {
        let place = |(trace, x): (Trace, i32)| trace.short(71, -100).short(89, 4).int(81, x);
        let whole: Vec<_> = shot(4).into_iter().zip(digits).map(place).collect();
        assert!(
            filled(&segy(&without(&whole, &[2]), &[])) == segy(&with_sevens(&whole, &[2]), &[])
        );
    }
}

#[test]
fn the_binary_header_counts_the_created_traces() {
    for (byte, gather, sorting, fold) in [(9, Key::FLDR, 1, 6), (21, Key::CDP, 2, 11)] {
        let traces: Vec<_> =
            [1, 2].iter().flat_map(|&n| shot(6).into_iter().map(move |t| t.int(byte, n))).collect();
        let input = segy(&traces, &[(3213, &[0, 6]), (3227, &[0, 6, 0, sorting])]);
        let mut options = keys(&[gather], &[Key::OFFSET]);
        options.upsample = 2;
        let survey = Survey::new(read(&input), Task::Interpolate, &options).unwrap();
        let result = run(&survey, &|block| block.data.mapv(|_| 7.0));
        assert_eq!((result[3213], result[3227]), (11, fold));
    }
}

#[test]
fn little_endian_is_revision_2_and_revision_1_still_reads() {
    let input = segy(&shot(3), &[(3501, &[0]), (3505, &[9; 9]), (3269, &[9; 4])]);
    let mut little = converted(&input, Format::Segy, ByteOrder::Little);
    assert_eq!((&little[3296..3300], &little[3500..3504]), (&[4, 3, 2, 1][..], &[2, 0, 1, 0][..]));
    assert_eq!(samples(&read(&little)), samples(&read(&input)));
    little[3296..3300].fill(0);
    little[3500] = 1;
    assert_eq!(samples(&read(&little)), samples(&read(&input)));
}

#[test]
fn the_last_bytes_of_an_su_header_are_its_own() {
    let trace = |n: i32| {
        let trace = Trace::new(waves(n, 8)).int(21, n).int(205, 5).short(209, 1);
        let floats = [(189, 16.0), (193, 16.0 * n as f32), (201, 1.5)];
        floats.iter().fold(trace, |trace, (byte, value)| trace.with(*byte, &value.to_be_bytes()))
    };
    let input = su(&[1, 2, 3, 5, 6].map(trace));
    assert_eq!(survey(&input, Task::Denoise).geometry().axes, [Key::CDP]);
    let little = read(&converted(&filled(&input), Format::Su, ByteOrder::Little));
    let created = ["193:f32", "201:f32", "205:i32", "209:i16"].map(|key| column(&little, key)[3]);
    assert_eq!(created, [64.0, 1.5, 6.0, 1.0]);
    assert_eq!(column(&read(&converted(&input, Format::Segy, ByteOrder::Big)), "iline"), [0.0; 5]);
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions_and_its_links() {
    use std::{
        fs,
        os::unix::fs::{PermissionsExt, symlink},
    };

    let folder = tempfile::tempdir().unwrap();
    let [first, second, target] =
        ["first", "second", "target"].map(|name| folder.path().join(name));
    symlink("second", &first).and(symlink("target", &second)).unwrap();
    PendingFile::create(&first, true).unwrap().save(b"old").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    PendingFile::create(&first, true).unwrap().save(b"new").unwrap();
    assert!(first.is_symlink() && second.is_symlink() && fs::read(&target).unwrap() == b"new");
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o640);

    fs::remove_file(&target).and(symlink("first", &target)).unwrap();
    assert!(PendingFile::create(&first, true).unwrap_err().to_string().contains("loop"));
}
