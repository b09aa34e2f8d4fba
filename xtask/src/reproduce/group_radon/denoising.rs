//! Figures 4 to 8: inversions of the noisy line.

use anyhow::Result;
use sparseis_plot::{Figure, Image};
use sparseis_solvers::Misfit::{L1, L2};

use super::inversion::Inversion::{self, Grouped, Plain, SelfStopped, Slices, TauP};
use super::survey::{BAD_TRACES, BURSTS, DT, Noise, Survey, section};
use crate::reproduce::{Context, Spread, Table, draws, small_figure};

/// An inversion with its name, the paper's SNR and the first weight to try.
type Entry = (&'static str, Inversion, f64, f64);

const PLAIN_L2: Entry = ("ℓ2-ℓ1", Plain(L2), 2.35, 0.35);
const PLAIN_L1: Entry = ("ℓ1-ℓ1", Plain(L1), 5.22, 0.25);
const GROUPED_L2: Entry = ("ℓ2-ℓ1 with groups", Grouped(L2), 6.9, 0.125);
const GROUPED_L1: Entry = ("ℓ1-ℓ1 with groups", Grouped(L1), 14.3, 0.0625);
const SLICES: Entry = ("ℓ1-ℓ1 per frequency", Slices, 2.31, 0.5);
const TAU_P: Entry = ("ℓ1-ℓ1 in τ-p", TauP, 6.3, 0.25);

/// The SNRs of one inversion over the draws.
struct Score {
    name: &'static str,
    paper: f64,
    ours: Spread,
}

pub(super) fn run(context: &Context, line: &Survey) -> Result<[Table; 2]> {
    let lead = |table: &mut Table, better: &Score, worse: &Score, asserted: bool| {
        let what = format!("{} beats {}", better.name, worse.name);
        let paper = format!("{:+.2} dB", better.paper - worse.paper);
        table.lead(what, paper, &better.ours, &worse.ours).assert_if(asserted);
    };
    let figure = |table: &mut Table, Score { name, paper, ours }: &Score| {
        table.figure(name, format!("{paper} dB"), format!("{ours} dB"));
    };

    let entries = [PLAIN_L2, PLAIN_L1, GROUPED_L2, GROUPED_L1, SLICES, TAU_P];
    let (mut traces, [l2, l1, l2_groups, l1_groups, slices, tau_p]) =
        invert(context, line, "bad-traces", BAD_TRACES, entries)?;
    traces.baseline(l2.name, l2.paper, &l2.ours).assert();
    traces.baseline(l1.name, l1.paper, &l1.ours).assert();
    figure(&mut traces, &slices);
    figure(&mut traces, &tau_p);
    traces.at_least(l2_groups.name, l2_groups.paper, &l2_groups.ours);
    traces.at_least(l1_groups.name, l1_groups.paper, &l1_groups.ours).assert();
    if !context.quick {
        let snrs = draws(count(context), |seed| {
            Ok(SelfStopped.best(context, line, &line.noisy(BAD_TRACES, seed)?, GROUPED_L1.3)?.snr)
        })?;
        let ours = format!("{} dB", Spread::of(&snrs, |&snr| snr));
        traces.figure("the same, finding the number of groups by itself", "", ours);
    }
    lead(&mut traces, &l1, &l2, true);
    lead(&mut traces, &l2_groups, &l2, true);
    lead(&mut traces, &l1_groups, &l1, true);
    lead(&mut traces, &l2_groups, &l1, false);
    lead(&mut traces, &l1_groups, &slices, true);
    lead(&mut traces, &l1_groups, &tau_p, false);

    let (mut bursts, [l2, slices, tau_p, l1_groups]) =
        invert(context, line, "bursts", BURSTS, [PLAIN_L2, SLICES, TAU_P, GROUPED_L1])?;
    bursts.baseline(l2.name, l2.paper, &l2.ours);
    bursts.baseline(slices.name, slices.paper, &slices.ours);
    bursts.baseline(tau_p.name, tau_p.paper, &tau_p.ours).assert();
    bursts.at_least(l1_groups.name, l1_groups.paper, &l1_groups.ours);
    lead(&mut bursts, &tau_p, &slices, true);
    lead(&mut bursts, &l1_groups, &tau_p, false);
    Ok([traces, bursts])
}

fn count(context: &Context) -> u64 {
    context.pick(5, 1)
}

/// Runs the inversions on each draw of the noise, draws the first, and begins the table.
fn invert<const N: usize>(
    context: &Context,
    line: &Survey,
    name: &str,
    noise: Noise,
    entries: [Entry; N],
) -> Result<(Table, [Score; N])> {
    let draws = draws(count(context), |seed| {
        let data = line.noisy(noise, seed)?;
        let outcomes = entries
            .iter()
            .map(|&(_, inversion, _, weight)| inversion.best(context, line, &data, weight));
        outcomes.collect::<Result<Vec<_>>>()
    })?;

    let clean = section("clean", &line.clean);
    let mut gathers = small_figure(N / 2 + 1);
    gathers
        .image(clean.clone())
        .image(section("noisy", &line.noisy(noise, 0)?).scaled_like(&clean));
    let mut panels = Figure::new("τ-p panels", N / 2);
    panels.panel_size(420, 300);
    for ((name, ..), outcome) in entries.iter().zip(&draws[0]) {
        let title = format!("{name}: {:.1} dB", outcome.snr).replace('ℓ', "L");
        gathers.image(section(&title, &outcome.gather).scaled_like(&clean));
        panels.image(line.over_slowness(Image::section(&title, &outcome.panel, DT)));
    }
    context.save(&format!("group-radon-{name}"), &gathers)?;
    context.save(&format!("group-radon-{name}-panels"), &panels)?;

    let mut table = Table::new(format!("Three linear events under {}", name.replace('-', " ")));
    table.note(format!(
        "{} draws of `{:?}` at an SNR of {} dB.",
        draws.len(),
        noise.kind,
        noise.snr
    ));
    table
        .note("Each inversion has its best weight and number of groups, judged by the clean data.");
    let score = |index: usize| {
        let (name, _, paper, _) = entries[index];
        Score { name, paper, ours: Spread::of(&draws, |outcomes| outcomes[index].snr) }
    };
    Ok((table, std::array::from_fn(score)))
}
