//! `cargo xtask reproduce`: each experiment is a module with a `run` function.

mod context;
mod group_radon;
mod half_threshold;
mod sampling;
mod smooth_l0;
mod spread;
mod sweep;
mod table;
mod tsmf;

use anyhow::{Context as _, Result, ensure};
use clap::builder::PossibleValuesParser;

use context::{Context, draws, small_figure};
use spread::Spread;
use sweep::Sweep;
use table::Table;

type Experiment = fn(&Context) -> Result<Vec<Table>>;

const EXPERIMENTS: &[(&str, Experiment)] = &[
    ("sampling", sampling::run),
    ("smooth-l0", smooth_l0::run),
    ("half-threshold", half_threshold::run),
    ("group-radon", group_radon::run),
    ("tsmf", tsmf::run),
];

const ALL: &str = "all";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The experiment
    #[arg(value_parser = names())]
    name: String,
    #[command(flatten)]
    context: Context,
}

fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(EXPERIMENTS.iter().map(|&(name, _)| name).chain([ALL]))
}

/// Prints the tables as Markdown. A claim that does not hold is a finding, not a failure, unless a
/// quick run asserts it.
pub(crate) fn run(Args { name: wanted, context }: &Args) -> Result<()> {
    context.prepare()?;
    println!(
        "Figures are means ± standard deviations over the draws, and a lead holds if it exceeds two \
         standard errors. `--quick` asserts the verdicts marked †.\n"
    );
    let mut regressions = Vec::new();
    for (name, experiment) in EXPERIMENTS.iter().filter(|(name, _)| wanted == ALL || wanted == name)
    {
        println!("## {name}\n");
        if context.quick {
            println!("A quick run at reduced size: its figures do not compare with the paper's.\n");
        }
        for table in experiment(context).with_context(|| format!("{name} failed"))? {
            println!("{table}");
            regressions.extend(table.regressions());
        }
    }
    ensure!(
        !context.quick || regressions.is_empty(),
        "these verdicts no longer hold:\n{}",
        regressions.join("\n")
    );
    Ok(())
}
