//! `cargo xtask compat`: everything public in the last release is still there.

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

/// After changing it, run `cargo xtask compat --record`.
const RELEASE: &str = "7595c08";

/// One line for each thing that a user may rely on.
type Names = BTreeSet<String>;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A `sparseis` that is built already [default: build one]
    #[arg(long, value_name = "FILE")]
    command: Option<PathBuf>,
    /// Rewrite the lists in xtask/released from the release's commit, and check nothing
    #[arg(long, conflicts_with = "command")]
    record: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let release = unpack_release()?;
    let checkout = if args.record { &release } else { root() };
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
        if args.record {
            fs::write(path, names.into_iter().map(|name| name + "\n").collect::<String>())?;
            continue;
        }
        for name in fs::read_to_string(path)?.lines().filter(|&name| !names.contains(name)) {
            eprintln!("{list}: gone or changed: {name}");
            lost += 1;
        }
    }
    ensure!(lost == 0, "this breaks the release {RELEASE}");
    if args.record { Ok(()) } else { callers::check(&release) }
}

/// The release's files. They are kept, so that cargo need not check them again.
fn unpack_release() -> Result<PathBuf> {
    let folder = root().join("target/compat").join(RELEASE);
    if !folder.join("Cargo.toml").exists() {
        fs::create_dir_all(&folder)?;
        let archive = tempfile::NamedTempFile::new()?;
        let mut git = Command::new("git");
        shell::run(git.args(["archive", RELEASE, "-o"]).arg(archive.path()).current_dir(root()))?;
        shell::run(Command::new("tar").arg("-xf").arg(archive.path()).current_dir(&folder))?;
    }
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
