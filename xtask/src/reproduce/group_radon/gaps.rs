//! Figures 1 to 3, 9 and 10: erratic noise together with missing traces.

use anyhow::Result;
use ndarray::{Axis, Ix2};
use sparseis_core::OperatorExt;
use sparseis_plot::{Curves, Figure, Image};
use sparseis_reconstruct::snr;
use sparseis_solvers::Misfit;

use super::inversion::Inversion;
use super::survey::{EVENTS, Survey, section, without_traces};
use crate::reproduce::{Context, Table};

pub(super) fn energy_map(context: &Context, line: &Survey) -> Result<Table> {
    let mut table = Table::new("The slowness energy map");
    table.note("True slownesses among the three highest peaks of the norm over frequency.");
    let mut figure = Figure::new("Gathers, f-p panels and the norm of each slowness group", 3);
    figure.panel_size(420, 300);
    let clean = section("clean", &line.clean);
    let (hertz, p) = (line.radon.frequencies(), &line.slownesses);
    for (name, data) in [
        ("clean", line.clean.clone()),
        ("75% missing", without_traces(&line.clean, 0.75)),
        ("erratic noise", line.noisy.clone()),
        ("noise and 75% missing", without_traces(&line.noisy, 0.75)),
    ] {
        let panel = line.radon.adjoint(&data)?.mapv(|m| m.norm()).into_dimensionality::<Ix2>()?;
        let norms = panel.map_axis(Axis(1), |group| f64::from(group.dot(&group)).sqrt());
        let is_peak = |&i: &usize| norms[i] > norms[i - 1].max(norms[i + 1]);
        let mut peaks: Vec<usize> = (1..p.len() - 1).filter(is_peak).collect();
        peaks.sort_by(|&a, &b| norms[b].total_cmp(&norms[a]));
        let is_found = |truth: f64| {
            peaks.iter().take(EVENTS.len()).any(|&i| (p[i] - truth).abs() < 2.0 * (p[1] - p[0]))
        };
        let found = EVENTS.iter().filter(|(_, slowness, _)| is_found(slowness[0])).count();
        table.claim(name, EVENTS.len(), found, found == EVENTS.len());

        let map = Image::heat_map("f-p panel", &panel).y_axis(
            "frequency (Hz)",
            hertz[0],
            hertz[1] - hertz[0],
        );
        let curve = p.iter().map(|p| 1e3 * p).zip(norms);
        figure.image(section(name, &data).scaled_like(&clean)).image(line.over_slowness(map));
        figure.curves(Curves::new("energy map", "slowness (s/km)", "norm").line("", curve));
    }
    context.save("group-radon-energy-map", &figure)?;
    Ok(table)
}

pub(super) fn restore(context: &Context, line: &Survey) -> Result<Table> {
    let mut table = Table::new("Erratic noise and missing traces");
    table.note("The same noise, then random traces removed; ℓ1-ℓ1 with groups at its best weight.");
    let mut figure =
        Figure::new("Denoising and interpolation at once (three slices of the cube)", 4);
    let cube = Survey::cube(context.pick(31, 21))?;
    for (name, survey, missing, paper) in
        [("2-D, 75% missing", line, 0.75, 13.5), ("3-D, 90% missing", &cube, 0.9, 13.7)]
    {
        let data = without_traces(&survey.noisy, missing);
        let outcome = Inversion::Grouped(Misfit::L1).best(context, survey, &data)?;
        table.figure(format!("{name}: input"), "", format!("{:.2} dB", snr(&survey.clean, &data)?));
        table.at_least(name, paper, outcome.snr, "dB");
        let clean = section("clean", &survey.clean);
        let others = [
            section(name, &data),
            section(&format!("result: {:.1} dB", outcome.snr), &outcome.gather),
            section("error", &(&survey.clean - &outcome.gather)),
        ];
        figure.image(section("clean", &survey.clean));
        for image in others {
            figure.image(image.scaled_like(&clean));
        }
    }
    context.save("group-radon-gaps", &figure)?;
    Ok(table)
}
