//! Sections 6.2 to 6.5 of the compressive-sensing review: smoothed L0 and L1 against IST and SPGL1.

mod trial;

use anyhow::Result;
use sparseis_core::LinearOperator;
use sparseis_io::{ReadOptions, Reader};
use sparseis_plot::{Curves, Figure, Image};
use sparseis_prox::Smooth::{Gaussian, Hyperbolic, LogExp, Rational, Root};
use sparseis_synth::six_layer_shot;

use super::{Context, Table};
use trial::{Method, Run, Trial};

/// How far under the weaker baseline's best the common goal lies, in decibels.
const ALLOWANCE: f64 = 0.5;
/// The paper's ratios are "about" a third and a quarter; this factor above them still counts.
const ABOUT: f64 = 1.2;

const BASELINES: [(&str, Method); 2] = [("IST", Method::Ist), ("SPGL1", Method::Spgl1)];
const SMOOTHED: [(&str, Method); 5] = [
    ("L0 Gaussian", Method::Cooled(Gaussian)),
    ("L0 rational", Method::Cooled(Rational)),
    ("L0 hyperbolic", Method::Cooled(Hyperbolic)),
    ("L1 root", Method::Cooled(Root)),
    ("L1 log-exp", Method::Cooled(LogExp)),
];

pub(super) fn run(ctx: &Context) -> Result<Vec<Table>> {
    // Idle workers spin, which would count as CPU time.
    rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(|| {
        let size = ctx.pick(300, 80);
        let shot = Trial::new(six_layer_shot(size, size)?)?;
        let title = format!("Half of the traces of a {size} × {size} six-layer shot");
        let mut tables = vec![race(ctx, &shot, &title, "synthetic", 0.002, &SMOOTHED, 4)?];
        tables.push(published_l1_and_greedy(ctx, &shot)?);
        if let Some(path) = ctx.field("viking_small.segy") {
            let reader = Reader::open(path, &ReadOptions::default())?;
            let field = Trial::new(reader.read(0..ctx.pick(120, 32))?)?;
            let title = "Half of the traces of a marine shot";
            let mut table = race(ctx, &field, title, "field", 0.004, &SMOOTHED[..2], 3)?;
            table.note("A Viking Graben shot stands in for the paper's, which is not public.");
            tables.push(table);
        }
        Ok(tables)
    })
}

/// Compares the cost of reaching one SNR. The paper claims 1/3 of SPGL1's time and `1/ist_parts` of
/// IST's for smoothed L0.
fn race(
    ctx: &Context,
    trial: &Trial,
    title: &str,
    file: &str,
    dt: f64,
    contenders: &[(&str, Method)],
    ist_parts: u32,
) -> Result<Table> {
    let budgets = ctx.pick(&[8, 11, 15, 20, 27, 36, 48, 64, 85, 113][..], &[6, 12, 24]);
    let most = budgets[budgets.len() - 1];
    let longest = [trial.best(Method::Ist, most)?, trial.best(Method::Spgl1, most)?];
    let goal = longest[0].snr.min(longest[1].snr) - ALLOWANCE;

    let mut table = Table::new(title);
    table.note(format!(
        "The goal is {goal:.2} dB: {ALLOWANCE} dB under the weaker of IST ({:.2} dB) and SPGL1 \
         ({:.2} dB) after {most} iterations on curvelets. Each method gets the best of three settings \
         at each of a rising series of iteration counts, until it reaches the goal. Times are CPU times \
         on one thread; a ratio holds up to {ABOUT} times the paper's.",
        longest[0].snr, longest[1].snr
    ));
    let mut curves = Curves::new("Cost of an SNR", "operator applications", "SNR (dB)").log_x();
    let mut finishers: Vec<(&str, Run)> = Vec::new();
    for &(name, method) in BASELINES.iter().chain(contenders) {
        let mut runs: Vec<Run> = Vec::new();
        for &iterations in budgets {
            if runs.last().is_none_or(|run| run.snr < goal) {
                runs.push(trial.best(method, iterations)?);
            }
        }
        curves = curves.line(name, runs.iter().map(|run| (run.applications as f64, run.snr)));
        finishers.push((name, runs.pop().expect("a budget")));
    }

    for (name, run) in &finishers {
        let short = if run.snr < goal { ", short of the goal" } else { "" };
        table.figure(
            name,
            "",
            format!("{:.2} dB in {} applications{short}", run.snr, run.applications),
        );
    }
    let (baselines, smoothed) = finishers.split_at(BASELINES.len());
    for (name, run) in smoothed {
        for ((other, baseline), parts) in baselines.iter().zip([ist_parts, 3]) {
            let (what, ratio) =
                (format!("{name}: time over {other}'s"), run.cpu_seconds / baseline.cpu_seconds);
            if name.starts_with("L0") {
                let holds = run.snr >= goal && ratio <= ABOUT / f64::from(parts);
                table.claim(what, format!("1/{parts}"), format!("{ratio:.2}"), holds);
            } else {
                table.claim(what, "under 1", format!("{ratio:.2}"), run.snr >= goal && ratio < 1.0);
            }
        }
    }
    ctx.save(&format!("smooth-l0-{file}"), &sections(trial, title, dt, &finishers)?)?;
    ctx.save(
        &format!("smooth-l0-{file}-cost"),
        Figure::new(title, 1).panel_size(760, 520).curves(curves),
    )?;
    Ok(table)
}

fn published_l1_and_greedy(ctx: &Context, trial: &Trial) -> Result<Table> {
    const L1_ITERATIONS: usize = 30;
    let mut table = Table::new("Smoothed L1 in 30 iterations, and the greedy methods");
    table.note(
        "The same shot. As published, the width is fixed and the step comes from a line search; \
         the cooled form lowers the width as smoothed L0 does.",
    );
    for (name, penalty, paper) in [("root", Root, 22.81), ("log-exp", LogExp, 23.23)] {
        for (form, method) in
            [("as published", Method::Narrow(penalty)), ("cooled", Method::Cooled(penalty))]
        {
            table.at_least(
                format!("{name}, {form}"),
                paper,
                trial.best(method, L1_ITERATIONS)?.snr,
                "dB",
            );
        }
    }
    table.figure("real numbers in the transform", "649161", 2 * trial.curvelet.range_len());
    for (name, method, iterations) in
        [("MP", Method::Mp, ctx.pick(50, 10)), ("OMP", Method::Omp, ctx.pick(30, 10))]
    {
        let (run, smoothed) =
            (trial.best(method, iterations)?, trial.best(SMOOTHED[0].1, iterations)?);
        let ours = format!(
            "{:.2} dB, residual {:.0}%; smoothed L0 {:.2} dB",
            run.snr,
            100.0 * run.residual,
            smoothed.snr
        );
        let what = format!("{name} is far behind after {} iterations", run.iterations);
        table.claim(what, "yes", ours, run.snr + 3.0 < smoothed.snr);
    }
    Ok(table)
}

fn sections(trial: &Trial, title: &str, dt: f64, runs: &[(&str, Run)]) -> Result<Figure> {
    let complete = Image::section("", &trial.truth, dt);
    let mut figure = Figure::new(title, 4);
    let mut add = |title: &str, data: &ndarray::Array2<f32>| {
        figure.image(Image::section(title, data, dt).scaled_like(&complete));
    };
    add("Complete", &trial.truth);
    add("Recorded", &trial.zero_filled()?);
    for (name, run) in runs {
        add(&format!("{name}: {:.1} dB", run.snr), &run.restored);
        add(&format!("{name}: error"), &(&trial.truth - &run.restored));
    }
    Ok(figure)
}
