//! Figures 4 to 8: six inversions of the noisy line.

use anyhow::Result;
use sparseis_plot::{Figure, Image};
use sparseis_solvers::Misfit::{L1, L2};

use super::inversion::Inversion::{self, Grouped, Plain, Slices, TauP};
use super::survey::{DT, INPUT_SNR, Survey, section};
use crate::reproduce::{Context, Table};

/// Each with the paper's SNR. The paper's own method is last.
const INVERSIONS: [(&str, Inversion, f64); 6] = [
    ("ℓ2-ℓ1", Plain(L2), 2.35),
    ("ℓ1-ℓ1", Plain(L1), 5.22),
    ("ℓ2-ℓ1 with groups", Grouped(L2), 6.9),
    ("ℓ1-ℓ1 per frequency", Slices, 2.31),
    ("ℓ1-ℓ1 in τ-p", TauP, 6.3),
    ("ℓ1-ℓ1 with groups", Grouped(L1), 14.3),
];

pub(super) fn run(context: &Context, line: &Survey) -> Result<Table> {
    let mut table = Table::new("Erratic noise on three linear events");
    table.note(format!("Bursts on half of the traces make the input SNR {INPUT_SNR} dB."));
    table.note("Each inversion has its best weight, judged by the clean data.");
    let clean = section("clean", &line.clean);
    let mut snrs = [0.0; INVERSIONS.len()];
    let mut figure = Figure::new("Six inversions of the noisy gather", 3);
    figure.panel_size(420, 300);
    for (index, (name, inversion, paper)) in INVERSIONS.into_iter().enumerate() {
        let outcome = inversion.best(context, line, &line.noisy)?;
        snrs[index] = outcome.snr;
        if index + 1 == INVERSIONS.len() {
            table.at_least(name, paper, outcome.snr, "dB");
        } else {
            table.figure(name, format!("{paper} dB"), format!("{:.2} dB", outcome.snr));
        }
        let title = format!("{name}: {:.1} dB", outcome.snr).replace('ℓ', "L");
        figure.image(section(&title, &outcome.gather).scaled_like(&clean));
        figure.image(section("error", &(&line.clean - &outcome.gather)).scaled_like(&clean));
        figure.image(line.over_slowness(Image::section("τ-p panel", &outcome.panel, DT)));
    }
    context.save("group-radon-denoising", &figure)?;

    let [l2, l1, l2_groups, slices, tau_p, l1_groups] = snrs;
    let mut gain = |what: &str, paper: f64, ours: f64| {
        table.claim(what, format!("{paper:+.1} dB"), format!("{ours:+.1} dB"), ours > 0.0);
    };
    gain("an ℓ1 misfit beats ℓ2", 5.22 - 2.35, l1 - l2);
    gain("groups help with an ℓ2 misfit", 6.9 - 2.35, l2_groups - l2);
    gain("groups help with an ℓ1 misfit", 14.3 - 5.22, l1_groups - l1);
    gain("ℓ2 with groups beats ℓ1 without", 6.9 - 5.22, l2_groups - l1);
    gain("τ-p beats inversion per frequency", 6.3 - 2.31, tau_p - slices);
    gain("ℓ1 with groups beats τ-p", 14.3 - 6.3, l1_groups - tau_p);
    Ok(table)
}
