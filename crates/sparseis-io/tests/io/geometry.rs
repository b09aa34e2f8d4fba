//! Grids, outlines and the headers of created traces.

use sparseis_io::*;
use tempfile::tempdir;

use crate::support::*;

const CUBE: [Key; 4] = [Key::ILINE, Key::XLINE, Key::CDPX, Key::CDPY];

fn cube(keep: impl Fn(i32, i32) -> bool) -> Vec<Vec<i32>> {
    let cells = (0..20).flat_map(|i| (0..16).map(move |x| (i, x))).filter(|&(i, x)| keep(i, x));
    cells.map(|(i, x)| vec![100 + i, 900 - 2 * x, 25 * x - 3 * i, 25 * i + 3 * x]).collect()
}

#[test]
fn holes_are_filled_and_a_ragged_outline_is_kept() {
    let outlines: [fn(i32, i32) -> bool; 4] =
        [|_, _| true, |i, x| i + x >= 6, |i, x| i < 12 || x < 9, |i, x| x >= i % 3];
    for outline in outlines {
        let folder = tempdir().unwrap();
        let hole = |i, x| i == 8 || (i, x) == (4, 7) || (i, x) == (15, 5);
        let path = file(&folder, &CUBE, &cube(|i, x| outline(i, x) && !hole(i, x)));
        let found = rows(&fill(&path, &SurveyOptions::default()), &CUBE);
        // The outline of the absent line is that of its neighbours.
        assert_eq!(found, cube(|i, x| outline(i, x) || i == 8 && outline(7, x) && outline(9, x)));
    }
}

#[test]
fn upsampling_spreads_counters_and_interpolates_coordinates() {
    let (folder, fields) = (tempdir().unwrap(), [Key::TRACR, Key::TRACF, Key::OFFSET]);
    let path = file(&folder, &fields, &[vec![1, 1, 100], vec![2, 2, 130], vec![3, 3, 160]]);
    let mut options = keys(&[], &[Key::TRACF]);
    options.upsample = 3;
    let expected: Vec<_> = (1..=7).map(|n| vec![n, n, 90 + 10 * n]).collect();
    assert_eq!(rows(&fill(&path, &options), &fields), expected);
}

#[test]
fn irregular_offsets_reach_the_job_and_rounded_ones_are_regular() {
    let block = |offsets: &[i32]| {
        let folder = tempdir().unwrap();
        let path =
            file(&folder, &[Key::OFFSET], &offsets.iter().map(|&o| vec![o]).collect::<Vec<_>>());
        Survey::new(open(&path), Task::Interpolate, &keys(&[], &[Key::OFFSET]))
            .unwrap()
            .block(0)
            .unwrap()
    };
    let uneven = [0, 31, 48, 80, 101, 119, 152];
    assert_eq!(block(&uneven).positions, [uneven.map(f64::from).to_vec()]);
    let rounded = block(&[0, 13, 25, 38, 63, 75, 88, 100]);
    assert_eq!((rounded.data.shape(), rounded.positions[0].len()), (&[9, 8][..], 0));
}

#[test]
fn duplicates_and_absurd_grids_name_the_key() {
    for (values, cause) in [([1, 2, 2], "share the cell cdp 2"), ([1, 2, i32::MAX], "cdp implies")]
    {
        let folder = tempdir().unwrap();
        let path = file(&folder, &[Key::CDP], &values.map(|value| vec![value]));
        let error =
            Survey::new(open(&path), Task::Interpolate, &keys(&[], &[Key::CDP])).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn interleaved_gathers_keep_the_order_of_the_file() {
    let (folder, fields) = (tempdir().unwrap(), [Key::CDP, Key::OFFSET]);
    let input: Vec<_> = (0..12).map(|n| vec![n % 3, 50 * (n / 3)]).collect();
    let path = file(&folder, &fields, &input);
    let result = fill(&path, &keys(&[Key::CDP], &[]));
    assert_eq!(rows(&result, &fields), input);
    assert_eq!(result.read_all().unwrap(), open(&path).read_all().unwrap());
}

#[test]
fn whole_missing_shots_get_the_headers_that_they_had() {
    let fields = [Key::TRACL, Key::FLDR, Key::TRACF, Key::CDP, Key::OFFSET, Key::SX, Key::GX];
    let trace = |shot: i32, channel: i32| {
        let (source, offset) = (1000 + 50 * shot, 25 * channel - 100);
        let number = 8 * shot + channel + 1;
        vec![number, shot + 1, channel + 1, 4 * shot + channel, offset, source, source + offset]
    };
    let whole: Vec<_> = (0..72).map(|n| trace(n / 8, n % 8)).collect();
    let kept = |row: &&Vec<i32>| ![2, 5, 6].contains(&row[1]) && row[0] != 20;
    let folder = tempdir().unwrap();
    let path = file(&folder, &fields, &whole.iter().filter(kept).cloned().collect::<Vec<_>>());
    let result = fill(&path, &keys(&[], &[Key::FLDR, Key::TRACF]));
    assert_eq!(rows(&result, &fields), whole);
    assert_eq!(result.read(32..48).unwrap().sum(), 7.0 * 16.0 * 8.0);
}
