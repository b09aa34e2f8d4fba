//! `cargo xtask compat`: everything public in the releases is still there.

mod callers;
mod flags;
mod python;
mod reports;
mod rust;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::shell::{self, root};

/// Oldest first. After adding one, run `cargo xtask compat --record`.
const RELEASES: [&str; 2] = ["7595c08", "c0da860"];

/// One line for each thing that a user may rely on.
type Names = BTreeSet<String>;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A `sparseis` that is built already, with --record the last release's [default: build one]
    #[arg(long, value_name = "FILE")]
    command: Option<PathBuf>,
    /// Add the last release's names to the lists in xtask/released, and check nothing
    #[arg(long)]
    record: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let last = RELEASES[RELEASES.len() - 1];
    let checkout = &if args.record { unpack(last)? } else { root().to_owned() };
    let command = match &args.command {
        Some(command) => std::path::absolute(command)?,
        None => build_command(checkout)?,
    };
    let lists = [
        ("rust", rust::names(checkout)?),
        ("flags", flags::names(&command)?),
        ("python", python::names(checkout)?),
        ("reports", reports::names(&command)?),
    ];

    let mut lost = 0;
    for (list, names) in lists {
        let path = root().join(format!("xtask/released/{list}.txt"));
        let held: Names = fs::read_to_string(&path)?.lines().map(String::from).collect();
        if args.record {
            fs::write(path, held.union(&names).map(|n| format!("{n}\n")).collect::<String>())?;
            continue;
        }
        for name in held.difference(&names) {
            eprintln!("{list}: gone or changed: {name}");
            lost += 1;
        }
    }
    ensure!(lost == 0, "this breaks a release: {}", RELEASES.join(" or "));
    if args.record { Ok(()) } else { callers::check() }
}

/// A release's files. They have the time of its commit, so cargo need not check them again.
fn unpack(release: &str) -> Result<PathBuf> {
    let folder = root().join("target/compat").join(release);
    fs::create_dir_all(&folder)?;
    let archive = tempfile::NamedTempFile::new()?;
    let mut git = Command::new("git");
    shell::run(git.args(["archive", release, "-o"]).arg(archive.path()).current_dir(root()))?;
    shell::run(Command::new("tar").arg("-xf").arg(archive.path()).current_dir(&folder))?;
    Ok(folder)
}

fn build_command(checkout: &Path) -> Result<PathBuf> {
    shell::run(cargo(checkout).args(["build", "--quiet", "--package", "sparseis"]))?;
    Ok(checkout.join("target/debug/sparseis"))
}

/// Each checkout builds into its own `target`: cargo would take the release's crates for today's.
fn cargo(checkout: &Path) -> Command {
    let mut cargo = shell::cargo();
    cargo.current_dir(checkout).env("CARGO_TARGET_DIR", checkout.join("target"));
    cargo
}
