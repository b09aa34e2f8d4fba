//! What a trace is, and which grid it is on.

use sparseis_io::*;

use crate::{raw::*, support::keys};

#[test]
fn auxiliary_traces_keep_their_bytes_and_their_places() {
    let sweep = |trid| Trace::new(vec![1e3; 80]).short(29, trid).int(9, 1).int(13, 1);
    let whole =
        [vec![sweep(4)], shot(6), vec![sweep(21)], shot(12)[6..].into(), vec![sweep(9)]].concat();
    assert_eq!(
        filled(&segy(&without(&whole, &[3, 10]), &[])),
        segy(&with_sevens(&whole, &[3, 10]), &[])
    );

    for task in [Task::Denoise, Task::Deconvolve] {
        let survey = survey(&segy(&whole, &[]), task);
        assert_eq!(
            (survey.sample(9999).unwrap().nrows(), survey.summary().unwrap().auxiliary),
            (12, 3)
        );
        let result = read(&run(&survey, &|block| block.data.mapv(|_| 7.0)));
        let firsts: Vec<f32> = samples(&result).iter().map(|trace| trace[0]).collect();
        assert_eq!(firsts, [&[1e3][..], &[7.0; 6], &[1e3], &[7.0; 6], &[1e3]].concat());
    }
}

#[test]
fn components_are_gathers_and_missing_traces_return_with_their_trid() {
    let station = |n: i32, trid: i16| shot(n).pop().unwrap().short(29, trid);
    let interleaved: Vec<_> =
        (0..36).map(|n| station(1 + n / 3, [12, 14, 13][n as usize % 3])).collect();
    let in_blocks: Vec<_> = (0..36).map(|n| station(1 + n % 12, 12 + n as i16 / 12)).collect();
    let counted =
        |traces: &[Trace]| (1..).zip(traces).map(|(n, t)| t.clone().int(13, n)).collect::<Vec<_>>();
    for whole in [counted(&interleaved), counted(&in_blocks), interleaved, in_blocks] {
        let mut input = whole.clone();
        input[4].samples.fill(0.0);
        for dead in [12, 13, 23] {
            input[dead] = input[dead].clone().short(29, 2);
        }
        let input = segy(&without(&input, &[29]), &[]);
        assert_eq!(survey(&input, Task::Interpolate).blocks(), 3);
        assert_eq!(filled(&input), segy(&with_sevens(&whole, &[4, 12, 13, 23, 29]), &[]));
    }
}

#[test]
fn an_axis_of_trid_joins_the_components() {
    let both = |trace: Trace| [11, 14].map(|trid| trace.clone().short(29, trid));
    let whole: Vec<_> = shot(8).into_iter().flat_map(both).collect();
    let input = read(&segy(&without(&whole, &[5]), &[]));
    let survey =
        Survey::new(input, Task::Interpolate, &keys(&[], &[Key::TRACF, Key::TRID])).unwrap();
    assert_eq!(survey.block(0).unwrap().data.shape(), [8, 2, 80]);
    assert_eq!(
        run(&survey, &|block| block.data.mapv(|_| 7.0)),
        segy(&with_sevens(&whole, &[5]), &[])
    );
}

#[test]
fn cables_are_told_apart_but_a_gap_or_a_bend_is_no_cable() {
    let sizes = |place: &dyn Fn(i32) -> [i32; 4]| {
        let trace = |n| {
            let [channel, offset, x, y] = place(n);
            Trace::new(waves(n, 8)).int(13, channel).int(37, offset).int(81, x).int(85, y)
        };
        let survey = survey(&segy(&(0..30).map(trace).collect::<Vec<_>>(), &[]), Task::Denoise);
        (0..survey.blocks()).map(|at| survey.block(at).unwrap().data.shape()[0]).collect::<Vec<_>>()
    };
    let snake = |n: i32| if n / 10 == 1 { 9 - n % 10 } else { n % 10 };
    assert_eq!(sizes(&|n| [n + 1, n, 12 * (n % 10), 50 * (n / 10)]), [10; 3]);
    assert_eq!(sizes(&|n| [n % 10 + 1, n, 12 * (n % 10), 50 * (n / 10)]), [10; 3]);
    assert_eq!(sizes(&|n| [n + 1, n, 12 * snake(n), 20 * (n / 10)]), [10; 3]);
    assert_eq!(sizes(&|n| [n + 1, 100 + 12 * (n % 10), 0, 0]), [10; 3]);

    let split = |n: i32| 12 * n - if n < 15 { 260 } else { 100 };
    assert_eq!(sizes(&|n| [n + 1, split(n), split(n), 0]), [30]);
    assert_eq!(sizes(&|n| [n + 1, split(n).abs(), 0, 0]), [30]);
    assert_eq!(sizes(&|n| [n + 1, n, 12 * n.min(15), 12 * n.max(15)]), [30]);
    assert_eq!(sizes(&|n| [n + 1, n, if n == 14 { 0 } else { 900 + 12 * n }, 0]), [30]);
}

#[test]
fn a_shot_that_alone_has_two_cables_gains_no_channel_twice() {
    let trace = |n: i32| {
        let (shot, channel) = (n / 20, n % 20);
        let aside = if shot == 3 && channel >= 10 { 200 } else { 0 };
        Trace::new(waves(n, 8)).int(9, shot).int(13, channel).int(81, 10 * channel).int(85, aside)
    };
    let input = segy(&(0..160).map(trace).collect::<Vec<_>>(), &[]);
    assert_eq!(survey(&input, Task::Interpolate).blocks(), 9);
    assert!(filled(&input) == input);
}

fn cube([inline, crossline]: [usize; 2]) -> Vec<Trace> {
    (0..42)
        .map(|n| Trace::new(waves(n, 8)).int(inline, 101 + n / 6).int(crossline, 301 + n % 6))
        .collect()
}

#[test]
fn a_duplicate_stays_beside_its_twin_and_the_live_one_has_the_cell() {
    let mut whole = cube([189, 193]);
    whole.insert(8, whole[8].clone());
    whole[8].samples.fill(0.0);
    let input = segy(&without(&whole, &[22]), &[]);
    let found = survey(&input, Task::Interpolate);
    assert!(found.warnings()[0].contains("traces 9 and 10 share the cell iline 102, xline 303"));
    assert_eq!(found.places(0).unwrap()[8].trace, Some(9));
    whole.swap(8, 9);
    assert_eq!(filled(&input), segy(&with_sevens(&whole, &[22]), &[]));

    whole[9].samples.fill(1.0);
    let spikes = run(&survey(&segy(&whole, &[]), Task::Deconvolve), &|b| b.data.mapv(|_| 7.0));
    assert_eq!(samples(&read(&spikes)), [[7.0; 8]; 43]);
}

#[test]
fn line_numbers_are_found_at_the_other_usual_bytes() {
    let holes = [8, 18, 19, 20, 21, 22, 23];
    for bytes in [[9, 21], [5, 21], [221, 21], [17, 13], [9, 13], [181, 185]] {
        let (whole, stacked) = (cube(bytes), [(3229, &[0, 4][..])]);
        let expected = segy(&with_sevens(&whole, &holes), &stacked);
        assert!(filled(&segy(&without(&whole, &holes), &stacked)) == expected, "{bytes:?}");
    }
    // Nothing says that these are no shots.
    assert_eq!(survey(&segy(&cube([9, 13]), &[]), Task::Denoise).geometry().gather, [Key::FLDR]);
}

#[test]
fn field_records_do_not_cut_a_stack() {
    let trace = |n| Trace::new(waves(n, 8)).int(21, 100 + n).int(9, n / 8).int(13, n % 8);
    let input = segy(&without(&(0..40).map(trace).collect::<Vec<_>>(), &[7, 8]), &[]);
    assert_eq!(
        column(&read(&filled(&input)), "cdp"),
        (100..140).map(f64::from).collect::<Vec<_>>()
    );
}

#[test]
fn file_order_comes_with_its_reason() {
    let warning = |cdp: &dyn Fn(i32) -> i32| {
        let traces: Vec<_> = (0..8).map(|n| Trace::new(waves(n, 8)).int(21, cdp(n))).collect();
        survey(&segy(&traces, &[]), Task::Denoise).warnings().concat()
    };
    for (warning, reason) in [
        (warning(&|_| 0), "no usual key varies"),
        (warning(&|n| n % 2), "traces 1 and 3 share the cell cdp 0"),
        (warning(&|n| n + n / 7 * 9999), "a jump from 6 to 10006"),
    ] {
        assert!(
            ["file order", reason, "--axes"].iter().all(|part| warning.contains(part)),
            "{warning}"
        );
    }
}
