//! Traces that rules mark as missing.

use sparseis_io::{ndarray::*, *};
use tempfile::{TempDir, tempdir};

use crate::support::*;

/// Three shots of four channels, at offsets from −100 to 50.
fn shots(folder: &TempDir) -> std::path::PathBuf {
    let rows: Vec<_> = (0..12).map(|n| vec![1 + n / 4, 1 + n % 4, 50 * (n % 4) - 100]).collect();
    file(folder, &[Key::FLDR, Key::TRACF, Key::OFFSET], &rows)
}

fn killing(reader: Reader, rules: &[&str]) -> Result<Survey, Error> {
    let mut options = SurveyOptions::default();
    options.kill = rules.iter().map(|rule| rule.parse()).collect::<Result<_, _>>()?;
    Survey::new(reader, Task::Interpolate, &options)
}

#[test]
fn rules_pick_traces_by_number_or_by_keys() {
    let folder = tempdir().unwrap();
    let path = shots(&folder);
    for (rules, numbers) in [
        (&["2, 5..7,6,11.."][..], &[2, 5, 6, 7, 11, 12][..]),
        (&["tracf=1,4"], &[1, 4, 5, 8, 9, 12]),
        (&["fldr=3,tracf=2"], &[10]),
        (&["offset=-50..0,9:i32=..2"], &[2, 3, 6, 7]),
        (&["fldr=1,fldr=3,offset=-100", "1..2"], &[1, 2, 9]),
    ] {
        let survey = killing(open(&path), rules).unwrap();
        let killed: Vec<usize> = survey.killed().iter().map(|trace| trace + 1).collect();
        assert_eq!((&killed[..], survey.warnings()), (numbers, &[][..]), "{rules:?}");
    }
    let survey = killing(open(&path), &["1", "tracf=9"]).unwrap();
    assert_eq!(survey.warnings(), ["the kill rule \"tracf=9\" matches no trace"]);
}

#[test]
fn a_float_key_matches_the_decimal_that_it_stands_for() {
    let folder = tempdir().unwrap();
    let rows = [0.1f32, 0.2].map(|value| vec![value.to_bits() as i32]);
    let path = file(&folder, &["233:i32".parse().unwrap()], &rows);
    assert_eq!(killing(open(&path), &["233:f32=0.2"]).unwrap().killed(), [1]);
}

#[test]
fn a_bad_rule_names_the_part_at_fault() {
    let folder = tempdir().unwrap();
    let path = shots(&folder);
    for (rule, part) in [
        ("", "\"\" is none"),
        ("3,0", "\"0\" is none"),
        ("1,2-4", "\"2-4\" is none"),
        ("..", "\"..\" is none"),
        ("9..3", "\"9..3\" runs backwards"),
        ("2,11..13", "trace 13 is past the 12"),
        ("chan=3", "\"chan\" is neither"),
        ("tracf=", "\"\" is neither a value of tracf"),
        ("offset=nan", "\"nan\" is neither"),
        ("offset=0...5", "\"0...5\" is neither"),
        ("5,tracf=3", "\"tracf=3\" follows"),
    ] {
        let error = killing(open(&path), &[rule]).unwrap_err();
        assert!(matches!(error, Error::Rule { .. }) && error.to_string().contains(part), "{error}");
    }
    let array = Reader::from_array(&Array2::ones((4, 8)), None).unwrap();
    assert!(killing(array, &["cdp=2"]).unwrap_err().to_string().contains("no headers to hold cdp"));
}

#[test]
fn a_killed_trace_is_never_read_and_sets_no_mute() {
    let muted = |value: f32| array![0.0, 0.0, value, value];
    let data = stack![Axis(0), muted(1.0), array![f32::NAN, 5.0, 5.0, 5.0], muted(2.0)];
    let survey = killing(Reader::from_array(&data, None).unwrap(), &["2"]).unwrap();
    assert_eq!(survey.block(0).unwrap().data.sum(), 6.0);
    assert_eq!(survey.sample(100).unwrap().nrows(), 2);
    let (result, outcome) = survey.run_in_memory(1, sevens).unwrap();
    assert_eq!(result[0], stack![Axis(0), muted(1.0), muted(7.0), muted(2.0)].into_dyn());
    assert_eq!(outcome.filled, 1);
}

#[test]
fn a_killed_trace_comes_out_filled_and_live_or_empty_and_dead() {
    let folder = tempdir().unwrap();
    let mut options = SurveyOptions::default();
    options.kill = ["fldr=2", "3"].map(|rule| rule.parse().unwrap()).to_vec();
    let result = fill(&shots(&folder), &options);
    let first_samples = result.read(0..12).unwrap().column(0).to_vec();
    assert_eq!(first_samples, [1., 2., 7., 4., 0., 0., 0., 0., 9., 10., 11., 12.]);
    assert_eq!(rows(&result, &[Key::TRID]).concat(), [0, 0, 1, 0, 2, 2, 2, 2, 0, 0, 0, 0]);
}
