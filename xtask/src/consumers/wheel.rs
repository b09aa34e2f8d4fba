//! The Python package, installed by the lines of the manual as they stand.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::builds;
use crate::shell::{self, root};

/// Unoptimised, the package can afford only a tiny gather.
const TRIAL: &str = "
from importlib.resources import files
import numpy as np, sparseis, sparseis.dask

wave = np.sin(0.6 * np.arange(40) - 0.2 * np.arange(10)[:, None])
filled = sparseis.interpolate(wave * (np.arange(10) != 4)[:, None])
assert np.linalg.norm(filled[4] - wave[4]) < 0.5 * np.linalg.norm(wave[4])
assert all((files(sparseis) / name).is_file() for name in ('py.typed', '_native.pyi'))
";

pub(super) fn check(outside: &Path) -> Result<()> {
    let page = fs::read_to_string(root().join("docs/python.md"))?;
    let lines: Vec<_> = page.lines().filter(|line| line.starts_with("pip install ")).collect();
    ensure!(!lines.is_empty(), "the manual has no line for pip");

    let environment = outside.join("python");
    shell::run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    let program = |name: &str| Command::new(environment.join("bin").join(name));
    let maturin = "--profile dev --features python,shared-features ".to_owned()
        + &builds::unoptimised().join(" ");
    // The last line makes a clone. Its files are newer, so its build also serves the checkout.
    for line in lines.into_iter().rev() {
        eprintln!("{line}");
        let mut bash = Command::new("bash");
        bash.args(["-ec", &format!(". \"$0/bin/activate\"; {line}")]).arg(&environment);
        bash.envs([("PIP_QUIET", "1"), ("PIP_COMPILE", "0"), ("MATURIN_PEP517_ARGS", &maturin)]);
        shell::run(bash.envs(builds::folders()).current_dir(root()))?;
        shell::run(program("python").args(["-I", "-c", TRIAL]))?;
        shell::run(program("pip").args(["uninstall", "--quiet", "--yes", "sparseis"]))?;
    }
    Ok(())
}
