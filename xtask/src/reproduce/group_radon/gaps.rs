//! Figures 1 to 3, 9 and 10: erratic noise together with missing traces.

use anyhow::Result;
use ndarray::{Array1, Array2, ArrayD, Axis, Ix2};
use sparseis_core::OperatorExt;
use sparseis_plot::{Curves, Figure, Image};
use sparseis_reconstruct::snr;
use sparseis_solvers::Misfit;

use super::inversion::Inversion;
use super::survey::{BAD_TRACES, EVENTS, Survey, section, without_traces};
use crate::reproduce::{Context, Spread, Table, draws};

pub(super) fn energy_map(context: &Context, line: &Survey) -> Result<Table> {
    let count = context.pick(20, 2);
    let mut table = Table::new("The slowness energy map");
    table.note("True slownesses among the three highest peaks of the norm over frequency.");
    table.note(format!("There are {count} draws of bad traces and gaps."));
    let mut figure = Figure::new("Gathers, f-p panels and the norm of each slowness group", 3);
    figure.panel_size(420, 300);
    let (clean, hertz) = (section("clean", &line.clean), line.radon.frequencies());
    for (name, is_noisy, missing) in [
        ("clean", false, 0.0),
        ("75% missing", false, 0.75),
        ("erratic noise", true, 0.0),
        ("noise and 75% missing", true, 0.75),
    ] {
        let maps = draws(count, |seed| {
            let data = if is_noisy { &line.noisy(BAD_TRACES, seed)? } else { &line.clean };
            EnergyMap::new(line, without_traces(data, missing, seed))
        })?;
        let found = Spread::of(&maps, |map| map.events_found(&line.slownesses) as f64);
        let holds = found.least() == EVENTS.len() as f64;
        table.claim(name, EVENTS.len(), found, holds).assert_if(!is_noisy || missing == 0.0);

        let EnergyMap { data, panel, norms } = &maps[0];
        let panel = Image::heat_map("f-p panel", panel);
        let panel = panel.y_axis("frequency (Hz)", hertz[0], hertz[1] - hertz[0]);
        let curve = line.slownesses.iter().zip(norms).map(|(p, &norm)| (1e3 * p, norm));
        figure.image(section(name, data).scaled_like(&clean)).image(line.over_slowness(panel));
        figure.curves(Curves::new("energy map", "slowness (s/km)", "norm").line("", curve));
    }
    context.save("group-radon-energy-map", &figure)?;
    Ok(table)
}

/// A gather, the magnitudes of its adjoint f-p panel, and the norm of each slowness in that.
struct EnergyMap {
    data: ArrayD<f32>,
    panel: Array2<f32>,
    norms: Array1<f64>,
}

impl EnergyMap {
    fn new(line: &Survey, data: ArrayD<f32>) -> Result<Self> {
        let panel = line.radon.adjoint(&data)?.mapv(|m| m.norm()).into_dimensionality::<Ix2>()?;
        let norms = panel.map_axis(Axis(1), |group| f64::from(group.dot(&group)).sqrt());
        Ok(Self { data, panel, norms })
    }

    fn events_found(&self, p: &[f64]) -> usize {
        let norms = &self.norms;
        let is_peak = |&i: &usize| norms[i] > norms[i - 1].max(norms[i + 1]);
        let mut peaks: Vec<usize> = (1..p.len() - 1).filter(is_peak).collect();
        peaks.sort_by(|&a, &b| norms[b].total_cmp(&norms[a]));
        let is_found = |truth: f64| {
            peaks.iter().take(EVENTS.len()).any(|&i| (p[i] - truth).abs() < 2.0 * (p[1] - p[0]))
        };
        EVENTS.iter().filter(|(_, slowness, _)| is_found(slowness[0])).count()
    }
}

pub(super) fn restore(context: &Context, line: &Survey) -> Result<Table> {
    let mut table = Table::new("Erratic noise and missing traces");
    table.note("The same bad traces, then random traces removed; ℓ1-ℓ1 with groups at its best.");
    let mut figure =
        Figure::new("Denoising and interpolation at once (three slices of the cube)", 4);
    let cube = Survey::cube(31)?;
    for (name, survey, count, missing, weight, paper) in [
        ("2-D, 75% missing", line, 10, 0.75, 0.125, 13.5),
        ("3-D, 90% missing", &cube, 3, 0.9, 0.022, 13.7),
    ] {
        let draws = draws(count, |seed| {
            let data = without_traces(&survey.noisy(BAD_TRACES, seed)?, missing, seed);
            let outcome = Inversion::Grouped(Misfit::L1).best(context, survey, &data, weight)?;
            Ok((snr(&survey.clean, &data)?, data, outcome))
        })?;
        let snrs = Spread::of(&draws, |(.., outcome)| outcome.snr);
        let input = Spread::of(&draws, |&(snr, ..)| snr);
        table.figure(format!("{name}: input"), "", format!("{input} dB"));
        table.at_least(name, paper, &snrs);
        let range = format!("{:.2} to {:.2} dB", snrs.least(), snrs.most());
        table.figure(format!("{name}: range of {count} draws"), "", range);

        let (_, data, outcome) = &draws[0];
        let clean = section("clean", &survey.clean);
        let others = [
            section(name, data),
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
