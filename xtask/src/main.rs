//! Project tasks, run as `cargo xtask`.

mod bench;
mod compat;
mod consumers;
mod manual;
mod python;
mod reproduce;
mod scoreboard;
mod shell;
mod survey;

use clap::Parser;

/// Project tasks of sparseis.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time our kernels beside their Python peers, on one thread and two
    Bench(bench::Args),
    /// Fail if a public Rust item, flag, Python name or report field of a release is gone or changed
    Compat(compat::Args),
    /// Use each crate from a project of its own, and install the command and the Python package
    Consumers,
    /// Check the links of the manual, and run its shell and Python examples
    Manual(manual::Args),
    /// Score the command on public data, beside its peers, and print the tables of the manual
    Scoreboard(scoreboard::Args),
    /// Write a large synthetic survey, to measure time and memory on
    Survey(survey::Args),
    /// Rerun a paper's experiments, draw its figures, and print our results beside the paper's
    Reproduce(reproduce::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(args) => bench::run(args),
        Task::Compat(args) => compat::run(&args),
        Task::Consumers => consumers::run(),
        Task::Manual(args) => manual::run(&args),
        Task::Scoreboard(args) => scoreboard::run(&args),
        Task::Survey(args) => survey::run(&args),
        Task::Reproduce(args) => reproduce::run(&args),
    }
}
