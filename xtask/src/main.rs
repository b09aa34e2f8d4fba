//! Project tasks, run as `cargo xtask`.

mod reproduce;

use clap::Parser;

/// Project tasks of sparseis.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rerun a paper's experiments, draw its figures, and print our results beside the paper's
    Reproduce(reproduce::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Reproduce(args) => reproduce::run(&args),
    }
}
