//! Project tasks, run as `cargo xtask`.

mod bench;
mod reproduce;

use clap::Parser;

/// Project tasks of sparseis.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time our kernels beside their Python peers, on one thread and two
    Bench(bench::Args),
    /// Rerun a paper's experiments, draw its figures, and print our results beside the paper's
    Reproduce(reproduce::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(args) => bench::run(args),
        Task::Reproduce(args) => reproduce::run(&args),
    }
}
