//! Sections 6.3 and 6.5: smoothed L1 and the greedy methods, in the paper's numbers of iterations.

use anyhow::Result;
use sparseis_core::LinearOperator;
use sparseis_plot::Image;
use sparseis_prox::Smooth::{Gaussian, LogExp, Root};

use super::DT;
use super::trial::{Method, Run, Trial};
use crate::reproduce::{Context, Spread, Table, small_figure};

const L1_ITERATIONS: usize = 30;
/// How far under basis pursuit smoothed L1 may stay, in decibels.
const NEAR: f64 = 2.0;

pub(super) fn run(ctx: &Context, trials: &[Trial]) -> Result<Table> {
    let on_all = |run: &dyn Fn(&Trial) -> Result<Run>| -> Result<Vec<Run>> {
        trials.iter().map(run).collect()
    };
    let snrs = |runs: &[Run]| Spread::of(runs, |run| run.snr);
    let mut table = Table::new("Smoothed L1 in 30 iterations, and the greedy methods");
    table.note("The same shot and masks. Smoothed L1 is given one narrow width and a line search.");
    table.figure("real numbers in the transform", "649161", 2 * trials[0].curvelet.range_len());

    let pursuit = on_all(&|trial| trial.best(Method::Spgl1, 3000))?;
    let iterations = Spread::of(&pursuit, |run| run.iterations as f64);
    let residual = Spread::of(&pursuit, |run| run.residual).most();
    let ours =
        format!("{} dB in {iterations:.0} iterations, residual {residual:.0e}", snrs(&pursuit));
    table.figure("basis pursuit, converged", "", ours);

    let scale = Image::section("", &trials[0].truth, DT);
    let panel = |name: &str, run: &Run| {
        Image::section(&format!("{name}: {:.1} dB", run.snr), &run.restored, DT).scaled_like(&scale)
    };
    let mut figure = small_figure(4);
    figure.image(Image::section("recorded", &trials[0].zero_filled()?, DT).scaled_like(&scale));
    figure.image(panel("basis pursuit", &pursuit[0]));
    for (name, penalty, paper) in [("L1 root", Root, 22.81), ("L1 log-exp", LogExp, 23.23)] {
        let runs = on_all(&|trial| trial.best(Method::Narrow(penalty), L1_ITERATIONS))?;
        table.at_least(name, paper, &snrs(&runs));
        let lead = snrs(&runs).minus(&snrs(&pursuit));
        let what = format!("{name} is within {NEAR} dB of basis pursuit, or above it");
        table.claim(what, "implied", format!("{lead:+} dB"), lead.least() >= -NEAR).assert();
        let norms: Vec<_> = runs.iter().zip(&pursuit).map(|(a, b)| a.norm / b.norm).collect();
        let norms = Spread::of(&norms, |&ratio| ratio);
        table.figure(format!("{name}: ℓ1 norm over basis pursuit's"), "", format!("{norms:.3}"));
        figure.image(panel(name, &runs[0]));
    }
    ctx.save("smooth-l1", &figure)?;

    for (name, method, iterations) in [("MP", Method::Mp, 50), ("OMP", Method::Omp, 30)] {
        let iterations = ctx.pick(iterations, 10);
        let greedy = snrs(&on_all(&|trial| trial.best(method, iterations))?);
        let smoothed = snrs(&on_all(&|trial| trial.best(Method::Cooled(Gaussian), iterations))?);
        table.figure(format!("{name} in {iterations} iterations"), "", format!("{greedy} dB"));
        table
            .lead(format!("smoothed L0 beats {name} in as many"), "yes", &smoothed, &greedy)
            .assert();
    }
    Ok(table)
}
