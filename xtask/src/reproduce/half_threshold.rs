//! The ℓ½ paper: soft, hard and half thresholding of one 3-D Fourier transform.

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use ndarray::{Array2, ArrayD, Axis, Slice};
use sparseis_core::OperatorExt;
use sparseis_core::num_complex::Complex32;
use sparseis_io::{ReadOptions, Reader};
use sparseis_operators::{Fourier, Sampling, SamplingOptions, TraceMask, sampling_mask};
use sparseis_plot::{Curves, Figure, Image};
use sparseis_prox::{Keep, Prox, Threshold};
use sparseis_reconstruct::snr;
use sparseis_solvers::{Problem, Step, ThresholdingOptions, ist};
use sparseis_synth::{Event, Wavelet, gather, regular_axis};

use super::{Context, Spread, Sweep, Table, draws, small_figure};

const DT: f64 = 0.004;
/// The traces along each side at which soft thresholding gives the paper's SNR.
const MATCHED_SIDE: usize = 52;
/// Each with the percentages at which its sweeps start, constant and ramped.
const RULES: [(&str, Threshold, [f64; 2]); 3] = [
    ("soft", Threshold::Soft, [12.5, 25.0]),
    ("hard", Threshold::Hard, [3.125, 12.5]),
    ("half", Threshold::Half, [6.25, 12.5]),
];
const SCHEDULES: [&str; 2] = ["constant", "ramped"];

/// Keeps a percentage of the coefficients, which may rise evenly to its value over some iterations.
struct Percentile {
    rule: Threshold,
    percent: f64,
    ramp: usize,
    applied: AtomicUsize,
}

impl Prox<Complex32> for Percentile {
    fn apply_with(&self, x: &mut [Complex32], weight: f64, scratch: &mut [f32]) {
        let iteration = self.applied.fetch_add(1, Ordering::Relaxed) + 1;
        let share = self.percent / 100.0 * (iteration as f64 / self.ramp as f64).min(1.0);
        let count = (share * x.len() as f64).round() as usize;
        Keep::top(self.rule, count).apply_with(x, weight, scratch);
    }

    fn scratch_len(&self, len: usize) -> usize {
        len
    }
}

/// One mask, and the sweeps of each schedule and rule.
struct Draw {
    recorded: ArrayD<f32>,
    sweeps: [Vec<Sweep<ArrayD<f32>>>; 2],
}

pub(super) fn run(ctx: &Context) -> Result<Vec<Table>> {
    let (side, samples) = ctx.pick((MATCHED_SIDE, 128), (24, 64));
    let axis = regular_axis(side, -5.0 * side as f64, 10.0);
    let length = samples as f64 * DT;
    let events = [
        Event::linear(0.25 * length, &[2.3e-4, 1.1e-4]),
        Event::linear(0.5 * length, &[-0.7e-4, 0.4e-4]).with_amplitude(-0.8),
        Event::linear(0.75 * length, &[-1.4e-4, -2.6e-4]).with_amplitude(0.9),
    ];
    let planes = gather(&[axis.clone(), axis], samples, &Wavelet::ricker(30.0, DT)?, &events)?;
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
    let (masks, iterations, reach) = ctx.pick((3, 100, 2), (1, 40, 0));
    let draws = draws(masks, |seed| draw(truth, seed, iterations, reach))?;
    ctx.save(&format!("half-threshold-{name}"), &figure(truth, &draws[0])?)?;

    let mut table = Table::new(title);
    table.note(format!(
        "A cube of {:?} with half its traces removed at random, in {masks} draws. {iterations} \
         iterations keep a percentage of the Fourier coefficients: a constant one, as in the paper, \
         or one that rises evenly from zero. Each rule has its best, judged by the complete data.",
        truth.shape()
    ));
    for (index, schedule) in SCHEDULES.into_iter().enumerate() {
        let snrs = [0, 1, 2].map(|rule| Spread::of(&draws, |d| d.sweeps[index][rule].score));
        for (rule, (name, ..)) in RULES.iter().enumerate() {
            let percents = Spread::of(&draws, |d| d.sweeps[index][rule].setting);
            let inside = draws.iter().all(|d| d.sweeps[index][rule].is_inside());
            let edge = if inside { "" } else { " (the edge of the sweep)" };
            let (least, most) = (percents.least(), percents.most());
            let what = format!("{schedule}: {name}, keeping {least:.1} to {most:.1}%{edge}");
            if (index, rule) == (0, 0) {
                table.baseline(what, paper[rule], &snrs[rule]);
            } else {
                table.at_least(what, paper[rule], &snrs[rule]);
            }
        }
        for (better, worse) in [(2, 0), (2, 1), (1, 0)] {
            let what = format!("{schedule}: {} beats {}", RULES[better].0, RULES[worse].0);
            let lead = format!("{:+.2} dB", paper[better] - paper[worse]);
            let is_ramped_synthetic = (schedule, name) == ("ramped", "synthetic");
            let asserted = better == 2 && (worse == 1 || is_ramped_synthetic);
            table.lead(what, lead, &snrs[better], &snrs[worse]).assert_if(asserted);
        }
    }
    Ok(table)
}

fn draw(truth: &ArrayD<f32>, seed: u64, iterations: usize, reach: i32) -> Result<Draw> {
    let (&samples, grid) = truth.shape().split_last().expect("a cube");
    let mut design = SamplingOptions::default();
    (design.scheme, design.seed) = (Sampling::Random, seed);
    let mask = TraceMask::new(&sampling_mask(grid, grid[0] * grid[1] / 2, &design)?, samples)?;
    let recorded = mask.forward(truth)?;
    let fourier = Fourier::<f32>::new(truth.shape())?;
    let model = (&fourier).into_adjoint().then(&mask)?;
    let mut options = ThresholdingOptions::default();
    (options.iterations, options.tolerance, options.step) = (iterations, 0.0, Step::Fixed(1.0));

    let mut sweeps = [Vec::new(), Vec::new()];
    for (schedule, ramp) in [1, iterations].into_iter().enumerate() {
        for (_, rule, starts) in RULES {
            sweeps[schedule].push(Sweep::new(starts[schedule], 100.0, reach, |percent| {
                let keep = Percentile { rule, percent, ramp, applied: AtomicUsize::new(0) };
                let coefficients = ist(Problem::new(&model, &recorded)?, &keep, &options)?.x;
                let restored = fourier.adjoint(&coefficients)?;
                Ok((snr(truth, &restored)?, restored))
            })?);
        }
    }
    Ok(Draw { recorded, sweeps })
}

/// Figure 3 on the middle line, and the sweeps.
fn figure(truth: &ArrayD<f32>, draw: &Draw) -> Result<Figure> {
    let middle_line = |cube: &ArrayD<f32>| -> Result<Array2<f32>> {
        Ok(cube.index_axis(Axis(0), cube.shape()[0] / 2).to_owned().into_dimensionality()?)
    };
    let scale = Image::section("", &middle_line(truth)?, DT);
    let panel = |title: &str, cube: &ArrayD<f32>| -> Result<Image> {
        Ok(Image::section(title, &middle_line(cube)?, DT).scaled_like(&scale))
    };
    let mut figure = small_figure(3);
    figure.image(panel("recorded", &draw.recorded)?);
    for (schedule, sweeps) in SCHEDULES.iter().zip(&draw.sweeps) {
        let mut curves = Curves::new(schedule, "coefficients kept (%)", "SNR (dB)").log_x();
        for ((rule, ..), sweep) in RULES.iter().zip(sweeps) {
            curves = curves.line(rule, sweep.curve.iter().copied());
        }
        figure.curves(curves);
    }
    for ((rule, ..), sweep) in RULES.iter().zip(&draw.sweeps[0]) {
        let title = format!("{rule}, constant: error × 5");
        figure.image(panel(&title, &((truth - &sweep.outcome) * 5.0))?);
    }
    Ok(figure)
}
