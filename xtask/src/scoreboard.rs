//! `cargo xtask scoreboard`: finds a Python and the command for the package in `xtask/scoreboard`.

use std::path::{Path, PathBuf};
use std::process::{self, Command};

use anyhow::{Context, Result, ensure};

use crate::python;
use crate::shell::{self, root};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("paired").args(["race", "against"]))]
pub(crate) struct Args {
    /// Tables, groups or cases; by default all
    names: Vec<String>,
    /// The folder of the files that docs/data.md lists; a case whose files are absent is skipped
    #[arg(long, value_name = "DIR", required_unless_present = "list")]
    data: Option<PathBuf>,
    /// A sparseis command that is built already; by default a release build is made
    #[arg(long, value_name = "FILE")]
    command: Option<PathBuf>,
    /// A Python that has the packages; by default they are installed under target/scoreboard
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,
    /// Fail if a case is skipped
    #[arg(long)]
    no_skip: bool,
    /// Also print the figure of each file or mask, on standard error
    #[arg(long)]
    each: bool,
    /// Run each job's best public peer too, instead of quoting its recorded score and time
    #[arg(long)]
    race: bool,
    /// Run only the families, in turns with another built command, and compare the processor times
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// Run only the families, on the cases of this seed; only seed 1 has targets
    #[arg(long, value_name = "N", conflicts_with = "race")]
    seed: Option<u32>,
    /// How often the two sides of --race or --against take turns; each keeps its best time
    #[arg(long, default_value_t = 5, requires = "paired", value_parser = clap::value_parser!(u8).range(1..))]
    turns: u8,
    /// Search the peers' settings again, and print entries for xtask/scoreboard/peers/recorded.json
    #[arg(long, conflicts_with_all = ["paired", "seed"])]
    record: bool,
    /// Name the tables, groups and cases, and run none
    #[arg(long)]
    list: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    if let Some(data) = &args.data {
        ensure!(data.is_dir(), "--data {} is no folder", data.display());
    }
    for (flag, file) in [("--command", &args.command), ("--against", &args.against)] {
        if let Some(file) = file {
            ensure!(file.is_file(), "{flag} {} is no file", file.display());
        }
    }
    let python = match &args.python {
        Some(python) => python.clone(),
        None if args.race || args.record => python_with_peers()?,
        None => python::environment("scoreboard", "scoreboard/requirements.txt")?,
    };
    let mut board = args.board(&python);
    if let Some(command) = &args.command {
        board.arg("--command").arg(command);
    } else if !args.list && !args.record {
        // A wrong name is told before the build, which takes minutes.
        exit_unless_passed(args.board(&python).arg("--list").stdout(process::Stdio::null()))?;
        board.arg("--command").arg(release_build()?);
    }
    exit_unless_passed(&mut board)
}

impl Args {
    fn board(&self, python: &Path) -> Command {
        let switches = [
            ("--no-skip", self.no_skip),
            ("--each", self.each),
            ("--race", self.race),
            ("--record", self.record),
            ("--list", self.list),
        ];
        let mut board = Command::new(python);
        board.env("PYTHONPATH", root().join("xtask"));
        board.args(["-B", "-P", "-X", "utf8", "-m", "scoreboard"]).args(&self.names);
        board.arg(format!("--turns={}", self.turns));
        board.args(switches.iter().filter(|switch| switch.1).map(|switch| switch.0));
        board.args(self.seed.map(|seed| format!("--seed={seed}")));
        for (flag, path) in [("--data", &self.data), ("--against", &self.against)] {
            if let Some(path) = path {
                board.arg(flag).arg(path);
            }
        }
        board
    }
}

/// The scoreboard has said what is wrong, so nothing is added.
fn exit_unless_passed(board: &mut Command) -> Result<()> {
    let status = board.status().with_context(|| format!("cannot run {:?}", board.get_program()))?;
    if !status.success() {
        process::exit(status.code().unwrap_or(1));
    }
    Ok(())
}

fn python_with_peers() -> Result<PathBuf> {
    let python = python::environment("scoreboard", "scoreboard/peers/requirements.txt")?;
    // Its C code builds against the NumPy just installed, and uses a name that NumPy 2 has dropped.
    let mut pip = python::install(&python);
    pip.env("CFLAGS", "-w -DNPY_IN_ARRAY=NPY_ARRAY_IN_ARRAY");
    shell::output(pip.args(["--no-build-isolation", "pyseistr==0.0.4.4.2"]))?;
    Ok(python)
}

fn release_build() -> Result<PathBuf> {
    let target = root().join("target");
    let build = ["build", "--release", "--package=sparseis", "--target-dir"];
    shell::run(shell::cargo().args(build).arg(&target).current_dir(root()))?;
    Ok(target.join(format!("release/sparseis{}", std::env::consts::EXE_SUFFIX)))
}
