//! Tiles, mutes and assembling.

use std::fs;

use sparseis_io::{ndarray::*, *};
use tempfile::tempdir;

use crate::support::*;

#[test]
fn tiles_blend_without_seams() {
    for shape in [vec![900, 30], vec![70, 50, 300], vec![13, 12, 11, 12, 9]] {
        let data = ArrayD::from_shape_fn(shape, |at| 2.0 + (at.as_array_view().sum() as f32).sin());
        let mut options = SurveyOptions::default();
        options.block_samples = 20_000;
        let double = |block: &Block| {
            assert!(block.data.len() <= 20_000);
            Ok::<_, Error>(vec![&block.data * 2.0])
        };
        let (result, _) =
            Survey::new(Reader::from_array(&data, None).unwrap(), Task::Denoise, &options)
                .unwrap()
                .run_in_memory(1, double)
                .unwrap();
        assert!((&result[0] - &data * 2.0).iter().all(|error| error.abs() < 1e-5));
    }
}

#[test]
fn tiles_give_the_same_bits_on_any_number_of_threads() {
    let data = Array3::from_shape_fn((40, 30, 200), |(x, y, t)| ((x * y + t) as f32).sin());
    let mut options = SurveyOptions::default();
    options.block_samples = 9_000;
    let reader = Reader::from_array(&data, None).unwrap();
    let survey = Survey::new(reader, Task::Denoise, &options).unwrap();
    assert!(survey.blocks() > 48, "several rounds on three threads");
    let by_block = |block: &Block| Ok::<_, Error>(vec![&block.data * (block.index as f32).cos()]);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| survey.run_in_memory(1, by_block).unwrap().0)
    });
    assert_eq!(one, three);
}

#[test]
fn a_filled_trace_follows_the_mute() {
    let truth =
        Array2::from_shape_fn((9, 40), |(trace, at)| if at < 3 * trace { 0.0 } else { 7.0 });
    let mut data = truth.clone();
    data.slice_mut(s![3..5, ..]).fill(0.0);
    let options = SurveyOptions::default();
    let (result, outcome) =
        Survey::new(Reader::from_array(&data, None).unwrap(), Task::Interpolate, &options)
            .unwrap()
            .run_in_memory(1, sevens)
            .unwrap();
    assert_eq!((&result[0], outcome.filled), (&truth.into_dyn(), 2));
}

#[test]
fn blocks_read_from_plans_assemble_to_the_same_bytes() {
    let folder = tempdir().unwrap();
    let input: Vec<_> = (0..60).filter(|n| n % 7 != 3).map(|n| vec![n / 20, n % 20]).collect();
    let path = file(&folder, &[Key::FLDR, Key::TRACF], &input);
    assert_eq!(fill(&path, &SurveyOptions::default()).info().traces, 60);

    let survey = Survey::new(open(&path), Task::Interpolate, &SurveyOptions::default()).unwrap();
    let assembled = folder.path().join("assembled.sgy");
    let mut assembler = survey.assembler(&[output(&assembled)]).unwrap();
    for index in 0..survey.blocks() {
        let sent = serde_json::to_string(&survey.plan(index).unwrap()).unwrap();
        let block = serde_json::from_str::<BlockPlan>(&sent).unwrap().read(&open(&path)).unwrap();
        assembler.push(sevens(&block).unwrap()).unwrap();
    }
    assert!(!assembled.exists());
    assembler.finish().unwrap();
    assert_eq!(fs::read(assembled).unwrap(), fs::read(folder.path().join("filled.sgy")).unwrap());
}

#[test]
fn a_dead_gather_passes_through_and_a_failed_job_leaves_nothing() {
    let folder = tempdir().unwrap();
    let input: Vec<_> = (0..12).map(|n| vec![n / 4, n % 4, 1 + i32::from(n / 4 == 1)]).collect();
    let path = file(&folder, &[Key::FLDR, Key::TRACF, Key::TRID], &input);
    let survey = Survey::new(open(&path), Task::Interpolate, &SurveyOptions::default()).unwrap();
    let result = [output(&folder.path().join("out.sgy"))];
    survey.run(&result, |_| Err(Error::NoInterval(String::new()))).unwrap_err();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

    let outcome = survey.run(&result, sevens).unwrap();
    assert_eq!(outcome.warnings, ["gather fldr 1 has no live trace and passes through"]);
    assert_eq!(fs::read(folder.path().join("out.sgy")).unwrap(), fs::read(path).unwrap());
}

#[test]
fn a_replaced_trace_takes_the_mute_of_its_neighbours_and_the_residual_the_rest() {
    let data = array![[0., 1., 1., 1.], [9., 9., 9., 9.], [0., 0., 0.1, 0.], [0., 1., 1., 1.]];
    let reader = Reader::from_array(&data, None).unwrap();
    let survey = Survey::new(reader, Task::Denoise, &SurveyOptions::default()).unwrap();
    let (mut assembler, ones) = (survey.assembler_in_memory(2).unwrap(), ArrayD::ones(vec![4, 4]));
    assembler.push_with(vec![ones.clone(), &data - &ones], &[1, 2], &mut |_| Ok(())).unwrap();
    let (arrays, outcome) = assembler.finish_with_arrays().unwrap();
    assert!(arrays[0].rows().into_iter().all(|trace| trace == data.row(0)));
    assert_eq!((&arrays[1], outcome.filled), (&(&data - &arrays[0]), 0));
}
