//! Delays, weights, biases and null values: what a job sees, and what is written.

use sparseis_io::{ndarray::*, *};

use crate::raw::*;

fn pulse(milliseconds: f32) -> f32 {
    let time = (milliseconds - 180.0) / 60.0;
    (-time * time).exp() * (0.2 * milliseconds).sin()
}

/// A job that answers its first trace everywhere.
fn first_trace(block: &Block) -> ArrayD<f32> {
    block.data.index_axis(Axis(0), 0).broadcast(block.data.shape()).unwrap().to_owned()
}

fn assert_near(found: &[f32], expected: &[f32], tolerance: f32) {
    let worst = found.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    assert!(found.len() == expected.len() && worst <= tolerance, "they differ by {worst}");
}

/// One pulse in every trace, recorded with these tenths of a millisecond, powers of two and biases.
fn recorded(traces: [(i16, i16, f32); 5]) -> Vec<Trace> {
    let record = |(mut trace, (delay, weight, bias)): (Trace, (i16, i16, f32))| {
        let value = |at: u8| pulse(f32::from(delay) / 10.0 + 4.0 * f32::from(at)) + bias;
        trace.samples = (0..80).map(|at| value(at) * f32::from(weight).exp2()).collect();
        trace.short(109, delay).short(215, -10).short(169, weight)
    };
    shot(5).into_iter().zip(traces).map(record).collect()
}

#[test]
fn a_job_sees_true_times_and_values_and_a_fill_gets_those_of_its_header() {
    let whole = recorded([(0, 3, 2.0), (80, 5, 2.0), (253, 7, 2.0), (-15, 4, 2.0), (400, 3, 9.0)]);
    let mut input = whole.clone();
    input[2].samples.fill(0.0);
    let survey = survey(&segy(&input, &[]), Task::Interpolate);
    let sent = serde_json::to_string(&survey.plan(0).unwrap()).unwrap();
    let block = serde_json::from_str::<BlockPlan>(&sent).unwrap().read(survey.reader()).unwrap();
    assert_eq!((block.delay, block.data.shape()), (-0.0015, &[5, 91][..]));
    let expected: Vec<f32> = (0..91u8).map(|at| 8.0 * pulse(4.0 * f32::from(at) - 1.5)).collect();
    for live in [0, 1, 3, 4] {
        assert_near(block.data.index_axis(Axis(0), live).as_slice().unwrap(), &expected, 0.2);
    }

    let result = samples(&read(&run(&survey, &first_trace)));
    assert_near(&result[2][..72], &whole[2].samples[..72], 0.02 * 128.0);
    assert!([0, 1, 3, 4].iter().all(|&live| result[live] == whole[live].samples));
}

#[test]
fn an_offset_that_begins_with_the_first_break_is_no_bias() {
    // Each break comes a sample later than the last, after faint noise that is no mute.
    let record = |(cell, mut trace): (usize, Trace)| {
        let value = |at: usize| match at < 20 + cell {
            true => 1e-3 * ((at * at + cell) as f32).cos(),
            false => 2.0 + 5.0 * (0.8 * (at - cell) as f32).sin(),
        };
        trace.samples = (0..400).map(value).collect();
        trace
    };
    let mut input: Vec<Trace> = shot(5).into_iter().enumerate().map(record).collect();
    input[2].samples.fill(0.0);
    let survey = survey(&segy(&input, &[]), Task::Interpolate);
    let seen = survey.block(0).unwrap().data;
    assert_near(seen.index_axis(Axis(0), 0).as_slice().unwrap(), &input[0].samples, 0.0);

    // Like any real fill, this one is a little too weak.
    let result = samples(&read(&run(&survey, &|block| first_trace(block) * 0.8)));
    assert_near(&result[2][..20], &[0.0; 20], 1e-3);
    assert!(result[2][20..].iter().any(|&value| value > 5.0));
}

#[test]
fn what_denoising_leaves_alone_keeps_its_bits() {
    let mut traces =
        recorded([(0, 3, 2.0), (80, 5, 0.0), (253, 7, -1.0), (-15, 4, 0.0), (7, 3, 0.0)]);
    traces[1].samples[..9].fill(-999.25);
    let input = segy(&traces, &[]);
    let survey = survey(&input, Task::Denoise);
    assert!(survey.block(0).unwrap().data.iter().all(|value| value.abs() < 9.0));
    assert!(run(&survey, &|block| block.data.clone()) == input);

    let halved = samples(&read(&run(&survey, &|block| &block.data / 2.0)));
    let expected: Vec<f32> = traces[2].samples.iter().map(|value| (value - 128.0) / 2.0).collect();
    assert_near(&halved[2], &expected, 0.02 * 128.0);
    assert_eq!(halved[1][..9], [-999.25; 9]);
}

#[test]
fn deconvolution_moves_no_trace_and_restores_no_bias() {
    let traces = recorded([(0, 3, 2.0), (80, 5, 2.0), (253, 7, 2.0), (-15, 4, 2.0), (400, 3, 9.0)]);
    let result = run(&survey(&segy(&traces, &[]), Task::Deconvolve), &|block| block.data.clone());
    let expected: Vec<f32> = traces[2].samples.iter().map(|value| value - 256.0).collect();
    assert_near(&samples(&read(&result))[2], &expected, 0.02 * 128.0);
}

#[test]
fn a_trace_of_one_value_is_missing_among_waves() {
    for null in [-999.25, 1e30, f32::NAN, f32::NEG_INFINITY, 0.37] {
        let mut input = shot(5);
        input[3].samples.fill(null);
        assert!(filled(&segy(&input, &[])) == segy(&with_sevens(&input, &[3]), &[]), "{null}");
    }
}

#[test]
fn a_model_has_neither_bias_nor_null_traces() {
    let model = Array2::from_shape_fn((6, 100), |(x, z)| 2000.0 + (x * (z / 20)) as f32 * 50.0);
    let reader = Reader::from_array(&model, None).unwrap();
    let survey = conditioned(reader, Task::Interpolate);
    assert_eq!(survey.block(0).unwrap().data, model.into_dyn());
}
