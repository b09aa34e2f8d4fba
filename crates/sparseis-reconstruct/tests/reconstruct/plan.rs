//! Which engine serves which geometry, and that nothing jumps between them.

use sparseis_reconstruct::ndarray::ArrayD;
use sparseis_reconstruct::{Engine, InterpolateMethod, snr};

use crate::fixtures::{planes, planes_at, restored, restored_with, thinned, without};

#[test]
fn the_report_names_the_engine() {
    let (line, plane, cube) = (planes(&[40], 64), planes(&[12, 14], 64), planes(&[8, 7, 8], 64));
    for (data, engine) in [
        (thinned(&line, 0.5, 1), Some(Engine::Kriging)),
        (thinned(&plane, 0.5, 1), Some(Engine::Kriging)),
        (without(&plane, |cell| cell / 14 == 5), Some(Engine::Kriging)),
        (thinned(&cube, 0.5, 1), Some(Engine::Shrinkage)),
        (without(&cube, |cell| cell % 2 == 1), Some(Engine::Kriging)),
        (line.clone(), None),
    ] {
        assert_eq!(restored(&data).report.engine, engine, "{:?}", data.shape());
    }
    let other = restored_with(&thinned(&line, 0.5, 1), |own| own.method = InterpolateMethod::Pocs);
    assert_eq!(other.report.engine, None);
}

#[test]
fn a_hole_or_a_station_off_its_peg_changes_neither_the_engine_nor_the_windows() {
    let mut pegs = vec![Vec::from_iter((0..30).map(|i| 10.0 * f64::from(i))); 2];
    let data = thinned(&planes_at(&pegs, 64), 0.3, 1);
    let usual = restored(&data).report;
    let holed =
        without(&data, |cell| [cell / 30, cell % 30].iter().all(|at| (12..17).contains(at)));
    pegs[1][7] += 2.0;
    for report in [restored(&holed).report, restored_with(&data, |own| own.positions = pegs).report]
    {
        assert_eq!(report.engine, usual.engine);
        let sides = report.window.iter().flatten().zip(usual.window.iter().flatten());
        assert_eq!(sides.filter(|(a, b)| a.abs_diff(**b) <= 1).count(), 3, "{report:?}");
    }
}

#[test]
fn the_result_passes_smoothly_from_one_engine_to_the_other() {
    let truth = planes(&[8, 7, 8], 64);
    let mut engines = Vec::new();
    // Every second trace is lost, but for more and more of them.
    let score = |back: usize| {
        let data: ArrayD<f32> =
            without(&truth, |cell| cell % 2 == 1 && cell / 2 * 37 % 100 >= back);
        let result = restored(&data);
        engines.extend(result.report.engine);
        snr(&truth, &result.data).unwrap().min(35.0)
    };
    let scores = Vec::from_iter((14..=32).step_by(2).map(score));
    engines.dedup();
    assert_eq!(engines, [Engine::Kriging, Engine::Blend, Engine::Shrinkage]);
    assert!(scores.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 3.0), "{scores:.1?}");
}
