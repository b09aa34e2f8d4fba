//! The gathers that come with a block.

use sparseis_io::{ndarray::*, *};
use tempfile::tempdir;

use crate::{shared::data, support::*};

/// Gathers of (cdp, offsets). Each trace holds its number in the file.
fn survey(gathers: &[(i32, &[i32])], options: &SurveyOptions) -> Survey {
    let rows = gathers.iter().flat_map(|(cdp, offsets)| offsets.iter().map(|&at| vec![*cdp, at]));
    let folder = tempdir().unwrap();
    let path = file(&folder, &[Key::CDP, Key::OFFSET], &rows.collect::<Vec<_>>());
    let reader = Reader::from_stream(&std::fs::read(path).unwrap()[..], "", &Default::default());
    Survey::new(reader.unwrap(), Task::Interpolate, options).unwrap()
}

fn options(neighbours: usize, kill: &str) -> SurveyOptions {
    let mut options = keys(&[Key::CDP], &[Key::OFFSET]);
    (options.neighbours, options.kill) = (neighbours, vec![kill.parse().unwrap()]);
    options
}

/// The distance and the trace numbers of each neighbour, read as another process would.
fn found(survey: &Survey, block: usize) -> Vec<(isize, Vec<i32>)> {
    let sent = serde_json::to_string(&survey.plan(block).unwrap()).unwrap();
    let block = serde_json::from_str::<BlockPlan>(&sent).unwrap().read(survey.reader()).unwrap();
    let numbers = |data: &ArrayD<f32>| {
        assert_eq!(data.shape(), block.data.shape());
        data.rows().into_iter().map(|trace| trace[0] as i32).collect()
    };
    block.neighbours.iter().map(|(distance, data)| (*distance, numbers(data))).collect()
}

const NEAR: &[i32] = &[0, 50, 100];

#[test]
fn neighbours_follow_the_key_and_leave_out_what_is_missing() {
    let gathers = [30, 10, 20, 50, 60, 70, 900].map(|cdp| (cdp, NEAR));
    let line = survey(&gathers, &options(2, "2,4,10..12,20"));
    assert_eq!(found(&line, 0), [(-2, vec![0, 5, 6]), (-1, vec![7, 8, 9]), (3, vec![13, 14, 15])]);
    assert_eq!(found(&line, 1), [(1, vec![7, 8, 9]), (2, vec![1, 0, 3])]);
    assert_eq!(found(&line, 2), [], "it lacks nothing");
    assert_eq!(found(&line, 6), [], "it is on another line");
    assert_eq!(found(&survey(&gathers, &options(0, "2")), 0), []);
}

#[test]
fn offsets_that_alternate_or_shift_are_aligned_by_value() {
    let odd = &[25, 75, 125][..];
    let gathers = [(1, NEAR), (2, odd), (3, NEAR), (4, odd), (5, &[51, 100, 150])];
    let line = survey(&gathers, &options(1, "8"));
    assert_eq!(found(&line, 2), [(-2, vec![1, 2, 3]), (2, vec![0, 13, 14])]);

    let mut finer = options(1, "8");
    finer.upsample = 2;
    let between = [(-1, vec![0, 4, 0, 5, 0]), (1, vec![0, 10, 0, 11, 0])];
    assert_eq!(found(&survey(&gathers, &finer), 2), between);
}

#[test]
fn gathers_without_axes_must_be_alike_in_length() {
    let mut options = options(1, "5");
    (options.gather, options.axes) = (vec![Key::CDP], Vec::new());
    let line = survey(&[(1, &[0; 3]), (2, &[0; 3]), (3, &[0; 4])], &options);
    assert_eq!((line.geometry().axes.len(), found(&line, 1)), (0, vec![(-1, vec![1, 2, 3])]));
}

#[test]
fn a_tile_gets_the_same_part_of_its_neighbours() {
    let offsets: Vec<i32> = (0..40).rev().map(|cell| 25 * cell).collect();
    let mut options = options(1, "38");
    options.block_samples = 8 * 16;
    let line = survey(&[(1, &offsets), (2, &offsets)], &options);
    let last = line.blocks() / 2 - 1;
    let twins = line.places(last).unwrap().into_iter().map(|at| at.trace.unwrap() as i32 + 41);
    assert_eq!(found(&line, last), [(1, twins.collect())]);
    assert_eq!(found(&line, 0), []);
}

#[test]
#[ignore = "needs the shared data"]
fn a_shot_of_a_fixed_spread_gets_its_neighbours_at_the_same_offsets() {
    let (mut options, reader) = (options(2, "280"), open(&data("raw/east_texas.su")));
    (options.gather, options.axes) = (Vec::new(), Vec::new());
    let headers = rows(&reader, &[Key::FLDR, Key::OFFSET]);
    let line = Survey::new(reader, Task::Interpolate, &options).unwrap();
    let neighbours = line.block(8).unwrap().neighbours;
    assert_eq!(
        neighbours.iter().map(|(distance, _)| *distance).collect::<Vec<_>>(),
        [-2, -1, 1, 2]
    );
    for (distance, traces) in neighbours {
        for (place, trace) in line.places(8).unwrap().iter().zip(traces.rows()) {
            let offset = place.trace.map(|own| headers[own][1]).unwrap();
            match headers.iter().position(|row| *row == [9 + distance as i32, offset]) {
                Some(twin) => assert_eq!(trace, line.reader().read(twin..twin + 1).unwrap().row(0)),
                None => assert!(trace.iter().all(|&sample| sample == 0.0)),
            }
        }
    }
}
