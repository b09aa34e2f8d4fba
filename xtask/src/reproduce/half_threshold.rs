//! The ℓ½ paper: soft, hard and half thresholding of one 3-D Fourier transform.

use anyhow::Result;
use ndarray::{Array2, ArrayD, Axis, Slice};
use rayon::prelude::*;
use sparseis_core::OperatorExt;
use sparseis_io::{ReadOptions, Reader};
use sparseis_operators::{Fourier, Sampling, SamplingOptions, TraceMask, sampling_mask};
use sparseis_plot::{Curves, Figure, Image};
use sparseis_prox::{Keep, Threshold};
use sparseis_reconstruct::snr;
use sparseis_solvers::{Problem, ThresholdingOptions, ist};
use sparseis_synth::{Event, Wavelet, gather, regular_axis};

use super::{Context, Table};

const DT: f64 = 0.004;
const RULES: [(&str, Threshold); 3] =
    [("soft", Threshold::Soft), ("hard", Threshold::Hard), ("half", Threshold::Half)];

/// One rule at each percentile, and its best result.
struct Sweep {
    scores: Vec<(f64, f64)>,
    percent: f64,
    snr: f64,
    restored: ArrayD<f32>,
}

pub(super) fn run(ctx: &Context) -> Result<Vec<Table>> {
    let (side, samples) = ctx.pick((32, 128), (12, 64));
    let axes = [regular_axis(side, 0.0, 10.0), regular_axis(side, 0.0, 10.0)];
    let length = samples as f64 * DT;
    let events = [
        Event::linear(0.2 * length, &[2.3e-4, 1.1e-4]),
        Event::linear(0.55 * length, &[-0.7e-4, 0.4e-4]).with_amplitude(-0.8),
        Event::linear(0.8 * length, &[-1.4e-4, -2.6e-4]).with_amplitude(0.9),
    ];
    let planes = gather(&axes, samples, &Wavelet::ricker(30.0, DT)?, &events)?;
    let mut tables =
        vec![compare(ctx, "synthetic", "Three plane waves", &planes, [22.45, 25.03, 28.21])?];

    if let Some(path) = ctx.field("stack3d.npy") {
        let cube = Reader::open(path, &ReadOptions::default())?.read_all()?;
        let cube = cube.slice_axis(Axis(1), Slice::from(..ctx.pick(100, 16))).to_owned();
        let mut table = compare(ctx, "field", "A field cube", &cube, [10.77, 11.53, 12.76])?;
        table.note("The data is a stand-in: a stacked cube for the paper's pre-stack one.");
        tables.push(table);
    }
    Ok(tables)
}

fn compare(
    ctx: &Context,
    name: &str,
    title: &str,
    truth: &ArrayD<f32>,
    paper: [f64; 3],
) -> Result<Table> {
    let iterations = ctx.pick(200, 15);
    let percents = ctx.pick(&[0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0][..], &[1.0, 4.0][..]);
    let (&samples, grid) = truth.shape().split_last().expect("a cube");
    let mut design = SamplingOptions::default();
    design.scheme = Sampling::Random;
    let mask = TraceMask::new(&sampling_mask(grid, grid[0] * grid[1] / 2, &design)?, samples)?;
    let recorded = mask.forward(truth)?;
    // Without padding, events between wavenumber bins are not sparse, and every rule stalls.
    let fourier = Fourier::<f32>::padded(truth.shape(), &[2 * grid[0], 2 * grid[1], samples])?;
    let model = (&fourier).into_adjoint().then(&mask)?;

    let restore = |rule, percent| -> Result<ArrayD<f32>> {
        let mut options = ThresholdingOptions::default();
        options.iterations = iterations;
        let keep = Keep::percent(rule, percent)?;
        Ok(fourier.adjoint(&ist(Problem::new(&model, &recorded)?, &keep, &options)?.x)?)
    };
    let sweep = |rule| -> Result<Sweep> {
        let score = |&percent: &f64| Ok((percent, snr(truth, &restore(rule, percent)?)?));
        let scores = percents.par_iter().map(score).collect::<Result<Vec<_>>>()?;
        let &(percent, snr) =
            scores.iter().max_by(|a, b| a.1.total_cmp(&b.1)).expect("a percentile");
        Ok(Sweep { restored: restore(rule, percent)?, scores, percent, snr })
    };
    let sweeps = RULES.iter().map(|&(_, rule)| sweep(rule)).collect::<Result<Vec<_>>>()?;
    ctx.save(&format!("half-threshold-{name}"), &figure(title, truth, &recorded, &sweeps)?)?;

    let mut table = Table::new(title);
    table.note(format!(
        "A cube of {:?} with half its traces removed at random, after {iterations} iterations that \
         keep a fixed percentage of the Fourier coefficients, padded twofold in space: the best of {percents:?}.",
        truth.shape()
    ));
    for (((rule, _), sweep), paper) in RULES.iter().zip(&sweeps).zip(paper) {
        table.at_least(format!("{rule}, keeping {}%", sweep.percent), paper, sweep.snr, "dB");
    }
    for (better, worse) in [(2, 0), (2, 1), (1, 0)] {
        let lead = sweeps[better].snr - sweeps[worse].snr;
        let what = format!("{} beats {}", RULES[better].0, RULES[worse].0);
        table.claim(
            what,
            format!("{:+.2} dB", paper[better] - paper[worse]),
            format!("{lead:+.2} dB"),
            lead > 0.0,
        );
    }
    Ok(table)
}

fn figure(
    title: &str,
    truth: &ArrayD<f32>,
    recorded: &ArrayD<f32>,
    sweeps: &[Sweep],
) -> Result<Figure> {
    let middle_line = |cube: &ArrayD<f32>| -> Result<Array2<f32>> {
        Ok(cube.index_axis(Axis(0), cube.shape()[0] / 2).to_owned().into_dimensionality()?)
    };
    let scale = Image::section("", &middle_line(truth)?, DT);
    let panel = |title: &str, cube: &ArrayD<f32>| -> Result<Image> {
        Ok(Image::section(title, &middle_line(cube)?, DT).scaled_like(&scale))
    };
    let mut curves =
        Curves::new("Choice of percentile", "Coefficients kept (%)", "SNR (dB)").log_x();
    for ((rule, _), sweep) in RULES.iter().zip(sweeps) {
        curves = curves.line(rule, sweep.scores.iter().copied());
    }

    let mut figure = Figure::new(&format!("{title}: the middle line"), 3);
    figure.image(panel("Complete", truth)?).image(panel("Recorded", recorded)?).curves(curves);
    for ((rule, _), sweep) in RULES.iter().zip(sweeps) {
        figure.image(panel(&format!("{rule}: {:.2} dB", sweep.snr), &sweep.restored)?);
    }
    for ((rule, _), sweep) in RULES.iter().zip(sweeps) {
        figure.image(panel(&format!("{rule}: error × 5"), &((truth - &sweep.restored) * 5.0))?);
    }
    Ok(figure)
}
