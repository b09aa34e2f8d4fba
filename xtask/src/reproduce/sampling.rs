//! Section 6.1 of the compressive-sensing review: which third of the traces to record.

use anyhow::Result;
use ndarray::Array2;
use rayon::prelude::*;
use sparseis_core::{OperatorExt, vector};
use sparseis_operators::Sampling::{self, Jittered, Piecewise, Random, Regular};
use sparseis_operators::{
    Curvelet, CurveletOptions, Restriction, SamplingOptions, largest_gap, sampling_mask,
};
use sparseis_plot::{Figure, Image};
use sparseis_solvers::{Problem, Spgl1Options, spgl1};
use sparseis_synth::six_layer_shot;

use super::{Context, Table};

const SAMPLES: usize = 256;
const DT: f64 = 0.002;
/// Lets SPGL1 reach the data within its iterations.
const STALL: f64 = 0.03;

/// One mask and what was restored from it.
struct Draw {
    recorded: Array2<f32>,
    restored: Array2<f32>,
    snr: f64,
    gap: usize,
}

/// The draws of one design.
struct Summary {
    mean: f64,
    deviation: f64,
    /// The standard error of the mean.
    error: f64,
    worst: f64,
    best: f64,
    gap: usize,
}

impl Summary {
    fn of(draws: &[Draw]) -> Self {
        let (count, snrs) = (draws.len() as f64, || draws.iter().map(|draw| draw.snr));
        let mean = snrs().sum::<f64>() / count;
        let squares: f64 = snrs().map(|snr| (snr - mean).powi(2)).sum();
        let deviation = (squares / (count - 1.0).max(1.0)).sqrt();
        Self {
            mean,
            deviation,
            error: deviation / count.sqrt(),
            worst: snrs().fold(f64::INFINITY, f64::min),
            best: snrs().fold(f64::NEG_INFINITY, f64::max),
            gap: draws.iter().map(|draw| draw.gap).fold(0, usize::max),
        }
    }

    /// The lead over `other` as text, and whether it is more than two standard errors.
    fn lead_over(&self, other: &Self) -> (String, bool) {
        let (lead, error) = (self.mean - other.mean, self.error.hypot(other.error));
        (format!("{lead:+.2} ± {error:.2} dB"), lead > 2.0 * error)
    }
}

pub(super) fn run(ctx: &Context) -> Result<Vec<Table>> {
    let (traces, masks, iterations) = ctx.pick((256, 20, 200), (96, 3, 40));
    let shot = six_layer_shot(traces, SAMPLES)?;
    let curvelet = Curvelet::new(shot.shape(), &CurveletOptions::default())?;
    let study = |scheme: Sampling, masks: u64| -> Result<Summary> {
        let draws = (0..masks).into_par_iter();
        let draws = draws.map(|seed| restore(&shot, &curvelet, scheme, seed, iterations));
        let draws = draws.collect::<Result<Vec<_>>>()?;
        ctx.save(&format!("sampling-{scheme}"), &figure(&shot, scheme, &draws[0]))?;
        Ok(Summary::of(&draws))
    };
    let regular = study(Regular, 1)?;
    let (random, jittered) = (study(Random, masks)?, study(Jittered, masks)?);
    let piecewise = study(Piecewise, masks)?;

    let mut table = Table::new("A third of the traces of the six-layer shot");
    table.note(format!(
        "{traces} × {SAMPLES} samples, restored by at most {iterations} iterations of SPGL1 basis \
         pursuit on curvelets, with {masks} masks for each random design; the paper drew one. A \
         piece holds three of nine traces. A lead holds if it exceeds two standard errors."
    ));
    let designs =
        [(Random, 7.16, &random), (Jittered, 9.30, &jittered), (Piecewise, 9.84, &piecewise)];
    for (scheme, paper, Summary { mean, deviation, worst, best, gap, .. }) in designs {
        table.at_least(format!("{scheme}: mean SNR"), paper, *mean, "dB");
        let spread = format!("± {deviation:.2} dB, from {worst:.2} to {best:.2}");
        table.figure(format!("{scheme}: deviation and range"), "", spread);
        table.figure(format!("{scheme}: largest gap"), "", format!("{gap} traces"));
    }
    table.figure("regular: SNR", "aliased", format!("{:.2} dB", regular.mean));
    for (what, paper, (ours, holds)) in [
        ("jittered beats regular", "yes", jittered.lead_over(&regular)),
        ("jittered beats random", "+2.14 dB", jittered.lead_over(&random)),
        ("piecewise beats random", "+2.68 dB", piecewise.lead_over(&random)),
        ("piecewise beats jittered", "+0.54 dB", piecewise.lead_over(&jittered)),
    ] {
        table.claim(what, paper, ours, holds);
    }
    Ok(vec![table])
}

fn restore(
    shot: &Array2<f32>,
    curvelet: &Curvelet<f32>,
    scheme: Sampling,
    seed: u64,
    iterations: usize,
) -> Result<Draw> {
    let mut design = SamplingOptions::default();
    (design.scheme, design.seed) = (scheme, seed);
    let live = sampling_mask(&[shot.nrows()], shot.nrows() / 3, &design)?;
    let restriction = Restriction::new(&live, SAMPLES)?;
    let recorded = restriction.forward(shot)?;
    let model = curvelet.into_adjoint().then(&restriction)?;
    let mut options = Spgl1Options::default();
    (options.iterations, options.stall) = (iterations, Some(STALL));
    let coefficients = spgl1(Problem::new(&model, &recorded)?, &options)?.x;
    let restored = curvelet.adjoint(&coefficients)?.into_dimensionality()?;
    let norm = |x: &Array2<f32>| vector::norm(x.as_slice().expect("standard layout"));
    Ok(Draw {
        recorded: restriction.adjoint(&recorded)?.into_dimensionality()?,
        snr: 20.0 * (norm(shot) / norm(&(shot - &restored))).log10(),
        gap: largest_gap(&live),
        restored,
    })
}

fn figure(shot: &Array2<f32>, scheme: Sampling, draw: &Draw) -> Figure {
    let mut figure = Figure::new(&format!("{scheme} sampling: {:.2} dB", draw.snr), 3);
    let panels = [("Complete", shot), ("Recorded", &draw.recorded), ("Restored", &draw.restored)];
    let (section, spectrum) = (Image::section("", shot, DT), Image::fk("", shot, DT));
    for (title, data) in panels {
        figure.image(Image::section(title, data, DT).scaled_like(&section));
    }
    for (title, data) in panels {
        figure.image(Image::fk(title, data, DT).scaled_like(&spectrum));
    }
    figure
}
