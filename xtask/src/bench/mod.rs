//! `cargo xtask bench`: our kernels beside their peers, on the same input in the same run.

mod peers;
mod works;

use std::env;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;

use crate::shell;
use peers::{Peers, Timing};

/// One comparison, made with the threads of the current pool.
struct Row {
    work: String,
    ours: f64,
    peer: Timing,
}

impl Row {
    fn improve(&mut self, other: Self) {
        self.ours = self.ours.min(other.ours);
        if other.peer.seconds < self.peer.seconds {
            self.peer = other.peer;
        }
    }
}

type Work = fn(&Peers) -> Result<Vec<Row>>;

/// Each work with the least ratio of the peer's time to ours that we aim for on two threads.
const WORKS: &[(&str, Work, f64)] = &[
    ("curvelet", works::curvelet, 4.0),
    ("radon", works::radon, 50.0),
    ("fft", works::fft, 1.0),
    ("threshold", works::threshold, 1.0 / 1.5),
    ("spgl1", works::spgl1, 5.0),
    ("segy", works::segy, 1.0),
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The benchmarks; by default all
    #[arg(value_parser = PossibleValuesParser::new(WORKS.iter().map(|work| work.0)))]
    names: Vec<String>,
    /// How often the two sides take turns; each keeps its best time
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..))]
    rounds: u8,
    /// A Python that has the peers; by default they are installed from PyPI under target/bench
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,
}

/// Prints the comparisons as a Markdown table. A missed target is a finding, not a failure.
pub(crate) fn run(Args { names, rounds, python }: Args) -> Result<()> {
    if env!("XTASK_PROFILE") != "release" {
        return rerun_optimised();
    }
    let peers = Peers::new(python)?;
    println!("| work | threads | ours | peer | its time | ratio | target |");
    println!("| --- | ---: | ---: | --- | ---: | ---: | --- |");
    for &(name, measure, target) in WORKS {
        if !names.is_empty() && !names.iter().any(|wanted| wanted == name) {
            continue;
        }
        for threads in [1, 2] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            let round =
                || pool.install(|| measure(&peers)).with_context(|| format!("{name} failed"));
            let mut rows = round()?;
            for _ in 1..rounds {
                rows.iter_mut().zip(round()?).for_each(|(best, row)| best.improve(row));
            }
            for Row { work, ours, peer } in rows {
                let ratio = peer.seconds / ours;
                let verdict = if ratio >= target { "met" } else { "**missed**" };
                let aim =
                    if threads == 2 { format!("{target:.2}×, {verdict}") } else { "".into() };
                let [ours, theirs] = [ours, peer.seconds].map(|seconds| 1e3 * seconds);
                println!(
                    "| {work} | {threads} | {ours:.2} ms | {} | {theirs:.2} ms | {ratio:.2}× | {aim} |",
                    peer.engine
                );
            }
        }
    }
    Ok(())
}

fn rerun_optimised() -> Result<()> {
    let mut cargo = shell::cargo();
    cargo.args([
        "run",
        "--release",
        "--quiet",
        "--manifest-path",
        env!("CARGO_MANIFEST_PATH"),
        "--",
    ]);
    shell::run(cargo.args(env::args_os().skip(1)))
}

/// The least time of at least two runs, repeated for half a second: the rule of `peers.py` too.
fn best_seconds(mut run: impl FnMut() -> Result<()>) -> Result<f64> {
    let (mut best, mut total, mut runs) = (f64::INFINITY, 0.0, 0);
    while runs < 2 || total < 0.5 {
        let start = Instant::now();
        run()?;
        let seconds = start.elapsed().as_secs_f64();
        (best, total, runs) = (best.min(seconds), total + seconds, runs + 1);
    }
    Ok(best)
}
